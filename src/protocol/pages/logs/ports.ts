// The protocol-specific port page, which only SAS defines.

import { bit, bits, uint, uint64 } from '../../fields.js';
import { hexDigits } from '../../hex.js';
import { layoutDecoder, records } from '../../replies/layout.js';
import type { PageFields } from '../page.js';
import { SAS } from '../page.js';
import {
  type LogTable,
  list,
  meaning,
  parameterCode,
  parameters,
  shaped,
  UNREADABLE,
} from './parameters.js';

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
  0: 'no event',
  1: 'invalid dwords',
  2: 'running disparity errors',
  3: 'losses of dword synchronization',
  4: 'phy reset problems',
  5: 'elasticity buffer overflows',
  6: 'received ERROR',
  7: 'invalid SPL packets',
  8: 'losses of SPL packet synchronization',
  32: 'received address frame errors',
  33: 'transmitted abandon-class OPEN_REJECT',
  34: 'received abandon-class OPEN_REJECT',
  35: 'transmitted retry-class OPEN_REJECT',
  36: 'received retry-class OPEN_REJECT',
  37: 'received AIP (waiting on partial)',
  38: 'received AIP (waiting on connection)',
  39: 'transmitted BREAK',
  40: 'received BREAK',
  41: 'break timeouts',
  42: 'connections',
  43: 'peak transmitted pathway blocked count',
  44: 'peak transmitted arbitration wait time',
  45: 'peak arbitration time',
  46: 'peak connection time',
  47: 'persistent connections',
  64: 'transmitted SSP frames',
  65: 'received SSP frames',
  66: 'transmitted SSP frame errors',
  67: 'received SSP frame errors',
  68: 'transmitted CREDIT_BLOCKED',
  69: 'received CREDIT_BLOCKED',
  80: 'transmitted SATA frames',
  81: 'received SATA frames',
  82: 'SATA flow control buffer overflows',
  96: 'transmitted SMP frames',
  97: 'received SMP frames',
  99: 'received SMP frame errors',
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
  return value === undefined ? undefined : `0x${hexDigits(value, 16)}`;
}

function phy(descriptor: Uint8Array): PageFields {
  const { identifier, linkRate, reason, attachedDeviceType, attachedReason, eventCount, ...rest } =
    decodePhy(descriptor);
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
    events:
      eventCount === undefined
        ? undefined
        : records(descriptor, FIRST_EVENT, EVENT_SIZE).slice(0, eventCount).map(event),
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
    page: 0x18,
    subpage: 0,
    name: 'ports',
    aliases: ['psp'],
    title: 'SAS ports',
    decode: parameters({ ports: list(0, 0xffff, port) }),
  },
] as const satisfies LogTable[];
