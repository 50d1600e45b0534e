// The operational keys: RFC 7143, section 13.
import { MAX_LENGTH, numberIn, type Terms } from '../../iscsi/terms.js';
import { limits } from './limits.js';

/** Gives the outcome of an offer, or undefined if the offer is not valid. */
type NegotiationRule = (offer: string) => string | number | undefined;

const firstOf =
  (...ours: string[]): NegotiationRule =>
  (offer) =>
    offer.split(',').find((value) => ours.includes(value));

const atMost =
  (ours: number, min: number, max: number): NegotiationRule =>
  (offer) => {
    const value = numberIn(offer, min, max);
    return value === undefined ? undefined : Math.min(value, ours);
  };

const eitherWay: NegotiationRule = (offer) =>
  offer === 'Yes' || offer === 'No' ? offer : undefined;

const always =
  (ours: 'Yes' | 'No'): NegotiationRule =>
  (offer) =>
    eitherWay(offer) && ours;

const rules = new Map<string, NegotiationRule>(
  Object.entries({
    AuthMethod: firstOf('None'),
    HeaderDigest: firstOf('None', 'CRC32C'),
    DataDigest: firstOf('None', 'CRC32C'),
    MaxConnections: atMost(1, 1, 65535),
    InitialR2T: eitherWay,
    ImmediateData: eitherWay,
    MaxRecvDataSegmentLength: atMost(limits.segment, 512, MAX_LENGTH),
    MaxBurstLength: atMost(limits.burst, 512, MAX_LENGTH),
    FirstBurstLength: atMost(limits.firstBurst, 512, MAX_LENGTH),
    DefaultTime2Wait: atMost(3600, 0, 3600),
    DefaultTime2Retain: atMost(0, 0, 3600),
    MaxOutstandingR2T: atMost(1, 1, 65535),
    DataPDUInOrder: always('Yes'),
    DataSequenceInOrder: always('Yes'),
    ErrorRecoveryLevel: atMost(0, 0, 2),
    TaskReporting: firstOf('RFC3720'),
    iSCSIProtocolLevel: atMost(1, 0, 31),
    // Markers are obsolete, but older initiators still offer them.
    IFMarker: always('No'),
    OFMarker: always('No'),
    IFMarkInt: () => undefined,
    OFMarkInt: () => undefined,
  } satisfies Record<string, NegotiationRule>),
);

export const isOperational = (key: string): boolean => rules.has(key);

/** Notes the outcome of one offer in `terms`, and gives the answer to it. */
export function negotiate(terms: Terms, key: string, offer: string): string {
  const rule = rules.get(key);
  if (!rule) return 'NotUnderstood';
  let outcome = rule(offer);
  if (outcome === undefined) return 'Reject';
  if (key === 'FirstBurstLength') outcome = Math.min(Number(outcome), terms.MaxBurstLength);
  if (key in terms) Object.assign(terms, { [key]: outcome });
  // Each side declares its own.
  return String(key === 'MaxRecvDataSegmentLength' ? limits.segment : outcome);
}
