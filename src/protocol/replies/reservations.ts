import { bit, bits, readField, uint, uint64 } from '../fields.js';
import { hexBytes } from '../hex.js';
import { ReservationType } from '../reservation.js';
import { type Decoded, decodeText, layoutDecoder, records, upToLength } from './layout.js';

const HEADER_BYTES = 8;
const STATUS_BYTES = 24;
const Protocol = { fibreChannel: 0, parallel: 1, iscsi: 5, sas: 6 } as const;

const listLength = uint(4, 4);
const decodeHeader = layoutDecoder({ generation: uint(0, 4) });
const listed = (reply: Uint8Array): Uint8Array => upToLength(reply, listLength);

export interface KeyList {
  generation?: number;
  /** How many the device has; `keys` is shorter if the allocation was. */
  count?: number;
  keys: bigint[];
}

export function decodeKeys(reply: Uint8Array): KeyList {
  const count = Math.floor(readField(reply, listLength) / 8);
  return {
    ...decodeHeader(reply),
    ...(reply.length >= HEADER_BYTES && { count }),
    keys: records(listed(reply), HEADER_BYTES, 8).map((key) => readField(key, uint64(0))),
  };
}

const reservation = { key: uint64(8), scope: bits(21, 7, 4), type: bits(21, 3, 4) };
const decodeHeld = layoutDecoder(reservation);

export interface ReservationReport {
  generation?: number;
  /** Null if there is none. The key is 0 when all registrants hold it. */
  reservation?: Decoded<typeof reservation> | null;
}

export function decodeReservation(reply: Uint8Array): ReservationReport {
  if (reply.length < HEADER_BYTES) return decodeHeader(reply);
  const held = readField(reply, listLength) > 0;
  return { ...decodeHeader(reply), reservation: held ? decodeHeld(listed(reply)) : null };
}

const capabilities = {
  compatibleReservationHandling: bit(2, 4),
  canSpecifyInitiatorPorts: bit(2, 3),
  canUseAllTargetPorts: bit(2, 2),
  canPersistThroughPowerLoss: bit(2, 0),
  allowCommands: bits(3, 6, 3),
  persistsThroughPowerLoss: bit(3, 0),
};
const decodeFlags = layoutDecoder({ ...capabilities, maskValid: bit(3, 7), mask: uint(4, 2) });

export interface ReservationCapabilities extends Decoded<typeof capabilities> {
  /** Absent if the device does not say. */
  types?: number[];
}

export function decodeCapabilities(reply: Uint8Array): ReservationCapabilities {
  const { maskValid, mask, ...flags } = decodeFlags(reply);
  if (!maskValid || mask === undefined) return flags;
  // Bit N of the mask stands for type N, but its low byte comes first.
  const types = Object.values(ReservationType).filter((type) => mask & (1 << (type ^ 8)));
  return { ...flags, types };
}

const registrant = {
  key: uint64(0),
  allTargetPorts: bit(12, 1),
  holder: bit(12, 0),
  scope: bits(13, 7, 4),
  type: bits(13, 3, 4),
  targetPort: uint(18, 2),
};
const idLength = uint(20, 4);
const decodeRegistrant = layoutDecoder(registrant);

/** Only a holder has a scope and a type. */
export interface Registrant extends Decoded<typeof registrant> {
  /** In hex. */
  transportId?: string;
  /** An iSCSI or Fibre Channel port's name, a SAS address, or an ID on a parallel bus. */
  initiator?: string;
}

export interface FullStatus {
  generation?: number;
  registrants: Registrant[];
}

export function decodeFullStatus(reply: Uint8Array): FullStatus {
  const registrants: Registrant[] = [];
  for (let rest = listed(reply).subarray(HEADER_BYTES); rest.length >= STATUS_BYTES; ) {
    const end = STATUS_BYTES + readField(rest, idLength);
    const { scope, type, ...always } = decodeRegistrant(rest);
    registrants.push({
      ...always,
      ...(always.holder && { scope, type }),
      ...(end <= rest.length && decodeTransportId(rest.subarray(STATUS_BYTES, end))),
    });
    rest = rest.subarray(end);
  }
  return { ...decodeHeader(reply), registrants };
}

function decodeTransportId(id: Uint8Array): Pick<Registrant, 'transportId' | 'initiator'> {
  const protocol = id.length >= 4 ? readField(id, bits(0, 3, 4)) : undefined;
  const nameAt = (at: number): object | false =>
    id.length >= at + 8 && { initiator: `0x${hexBytes(id.subarray(at, at + 8), '')}` };
  return {
    transportId: hexBytes(id, ''),
    ...(protocol === Protocol.sas && nameAt(4)),
    ...(protocol === Protocol.fibreChannel && nameAt(8)),
    ...(protocol === Protocol.iscsi && { initiator: decodeText(id.subarray(4)) }),
    ...(protocol === Protocol.parallel && { initiator: String(readField(id, uint(2, 2))) }),
  };
}
