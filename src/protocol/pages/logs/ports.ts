// The protocol-specific port page, which only SAS defines.
import { bit, bits, uint, uint64 } from '../../fields.js';
import { layoutDecoder, records } from '../../replies/layout.js';
import type { PageFields } from '../page.js';
import { type LogTable, list, meaning, parameterCode, parameters, shaped, UNREADABLE } from './parameters.js';

const SAS = 6;
const FIRST_PHY = 8;
/** Before SAS-2 a phy's descriptor had this size, and did not state it. */
const OLD_PHY_SIZE = 48;
const FIRST_EVENT = 52;
const EVENT_SIZE = 12;

const deviceTypes = { 0: 'none', 1: 'SAS or SATA device', 2: 'expander', 3: 'fanout expander' };

const reasons = {
  0: 'unknown',
  1: 'power on',
  2: 'hard reset',
  3: 'SMP PHY CONTROL',
  4: 'loss of dword synchronization',
  5: 'multiplexing mix-up',
  6: 'I_T nexus loss timer expired',
  7: 'break timer expired',
  8: 'phy test stopped',
  9: 'expander with reduced functions',
};

const linkRates = {
  0: 'unknown',
  1: 'phy disabled',
  2: 'speed negotiation failed',
  3: 'SATA spin-up hold',
  4: 'port selector',
  5: 'reset in progress',
  6: 'unsupported phy attached',
  8: '1.5 Gb/s',
  9: '3 Gb/s',
  10: '6 Gb/s',
  11: '12 Gb/s',
  12: '22.5 Gb/s',
};

const eventSources = {
  0x00: 'no event',
  0x01: 'invalid dwords',
  0x02: 'running disparity errors',
  0x03: 'losses of dword synchronization',
  0x04: 'phy reset problems',
  0x05: 'elasticity buffer overflows',
  0x06: 'received ERROR',
  0x07: 'invalid SPL packets',
  0x08: 'losses of SPL packet synchronization',
  0x20: 'received address frame errors',
  0x21: 'transmitted abandon-class OPEN_REJECT',
  0x22: 'received abandon-class OPEN_REJECT',
  0x23: 'transmitted retry-class OPEN_REJECT',
  0x24: 'received retry-class OPEN_REJECT',
  0x25: 'received AIP (waiting on partial)',
  0x26: 'received AIP (waiting on connection)',
  0x27: 'transmitted BREAK',
  0x28: 'received BREAK',
  0x29: 'break timeouts',
  0x2a: 'connections',
  0x2b: 'peak transmitted pathway blocked count',
  0x2c: 'peak transmitted arbitration wait time',
  0x2d: 'peak arbitration time',
  0x2e: 'peak connection time',
  0x2f: 'persistent connections',
  0x40: 'transmitted SSP frames',
  0x41: 'received SSP frames',
  0x42: 'transmitted SSP frame errors',
  0x43: 'received SSP frame errors',
  0x44: 'transmitted CREDIT_BLOCKED',
  0x45: 'received CREDIT_BLOCKED',
  0x50: 'transmitted SATA frames',
  0x51: 'received SATA frames',
  0x52: 'SATA flow control buffer overflows',
  0x60: 'transmitted SMP frames',
  0x61: 'received SMP frames',
  0x63: 'received SMP frame errors',
};

const Peak = { pathwayBlocked: 0x2b, arbitrationWait: 0x2c, arbitration: 0x2d, connection: 0x2e };

const decodeEvent = layoutDecoder({ source: uint(3), value: uint(4, 4), threshold: uint(8, 4) });

/** The wait time has 15 bits: microseconds, or with the next bit set, milliseconds past 33. */
function waitMicroseconds(value: number): number {
  const time = value & 0x7fff;
  return value & 0x8000 ? (33 + time) * 1000 : time;
}

function event(descriptor: Uint8Array): PageFields {
  const { source = 0, value = 0, threshold = 0 } = decodeEvent(descriptor);
  const named = { source, sourceText: meaning(eventSources, source) };
  switch (source) {
    case Peak.pathwayBlocked:
      return { ...named, value: value & 0xff, threshold: threshold & 0xff };
    case Peak.arbitrationWait:
      return { ...named, value: waitMicroseconds(value), threshold: waitMicroseconds(threshold) };
    case Peak.arbitration:
    case Peak.connection:
      return { ...named, value, threshold };
    default:
      return { ...named, value, threshold: source in eventSources ? undefined : threshold };
  }
}

const decodePhy = layoutDecoder({
  identifier: uint(1),
  attachedDeviceType: bits(4, 6, 3),
  attachedReason: bits(4, 3, 4),
  reason: bits(5, 7, 4),
  linkRate: bits(5, 3, 4),
  attachedSspInitiator: bit(6, 3),
  attachedStpInitiator: bit(6, 2),
  attachedSmpInitiator: bit(6, 1),
  attachedSspTarget: bit(7, 3),
  attachedStpTarget: bit(7, 2),
  attachedSmpTarget: bit(7, 1),
  sasAddress: uint64(8),
  attachedSasAddress: uint64(16),
  attachedPhy: uint(24),
  invalidDwords: uint(32, 4),
  disparityErrors: uint(36, 4),
  dwordSyncLosses: uint(40, 4),
  resetProblems: uint(44, 4),
  eventCount: uint(51),
});

function address(value: bigint | undefined): string | undefined {
  return value === undefined ? undefined : `0x${value.toString(16).padStart(16, '0')}`;
}

function phy(descriptor: Uint8Array): PageFields {
  const { identifier, linkRate, reason, attachedDeviceType, attachedReason, eventCount, ...rest } = decodePhy(descriptor);
  return {
    identifier,
    linkRate,
    linkRateText: meaning(linkRates, linkRate),
    reason,
    reasonText: meaning(reasons, reason),
    attachedDeviceType,
    attachedDeviceTypeText: meaning(deviceTypes, attachedDeviceType),
    attachedReason,
    attachedReasonText: meaning(reasons, attachedReason),
    ...rest,
    sasAddress: address(rest.sasAddress),
    attachedSasAddress: address(rest.attachedSasAddress),
    events: eventCount === undefined ? undefined : records(descriptor, FIRST_EVENT, EVENT_SIZE).slice(0, eventCount).map(event),
  };
}

const port = shaped(
  { relativePort: parameterCode, protocol: bits(4, 3, 4), generation: uint(6), phyCount: uint(7) },
  ({ protocol, ...fields }, parameter) => {
    if (protocol !== SAS) return UNREADABLE;
    const phys: PageFields[] = [];
    for (let at = FIRST_PHY; at < parameter.length && phys.length !== fields.phyCount; ) {
      const size = Math.max(OLD_PHY_SIZE, 4 + (parameter[at + 3] ?? 0));
      phys.push(phy(parameter.subarray(at, at + size)));
      at += size;
    }
    return { ...fields, phys };
  },
);

export const portPages = [
  {
    page: 0x18, subpage: 0, name: 'ports', aliases: ['psp'], title: 'SAS ports',
    decode: parameters({ ports: list(0, 0xffff, port) }),
  },
] as const satisfies LogTable[];
