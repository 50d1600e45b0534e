import { bit, bits, uint } from '../fields.js';
import { layoutDecoder, upToLength } from './layout.js';

/** In seconds. One that the unit does not state is absent. */
export interface CommandTimeouts {
  nominalTimeout?: number;
  recommendedTimeout?: number;
}

export interface ListedCommand extends CommandTimeouts {
  opcode: number;
  serviceAction?: number;
  cdbLength: number;
}

export interface CommandList {
  /** The bytes in the whole reply, of which fewer may have come. */
  size?: number;
  commands: ListedCommand[];
}

export interface CommandUsage extends CommandTimeouts {
  support: 'unknown' | 'unsupported' | 'standard' | 'vendor';
  cdbLength?: number;
  /** The opcode, any service action, and a 1 for each other bit of the CDB that the unit reads. */
  usage?: Uint8Array;
}

const HEADER = 4;
const DESCRIPTOR = 8;
const TIMEOUTS = 12;
const supportLevels: Record<number, CommandUsage['support']> = {
  1: 'unsupported',
  3: 'standard',
  5: 'vendor',
};

const listLength = uint(0, 4);
const decodeListHeader = layoutDecoder({ listLength });
const decodeDescriptor = layoutDecoder({
  opcode: uint(0),
  serviceAction: uint(2, 2),
  hasTimeouts: bit(5, 1),
  hasServiceAction: bit(5, 0),
  cdbLength: uint(6, 2),
});
const decodeUsageHeader = layoutDecoder({
  hasTimeouts: bit(1, 7),
  support: bits(1, 2, 3),
  cdbLength: uint(2, 2),
});
const decodeSeconds = layoutDecoder({ nominal: uint(4, 4), recommended: uint(8, 4) });

function decodeTimeouts(descriptor: Uint8Array): CommandTimeouts {
  const { nominal, recommended } = decodeSeconds(descriptor);
  return {
    ...(nominal && { nominalTimeout: nominal }),
    ...(recommended && { recommendedTimeout: recommended }),
  };
}

export function decodeCommandList(reply: Uint8Array): CommandList {
  const { listLength: length } = decodeListHeader(reply);
  const data = upToLength(reply, listLength);
  const commands: ListedCommand[] = [];
  for (let at = HEADER; at + DESCRIPTOR <= data.length; ) {
    const { opcode = 0, cdbLength = 0, ...entry } = decodeDescriptor(data.subarray(at));
    at += DESCRIPTOR;
    commands.push({
      opcode,
      ...(entry.hasServiceAction && { serviceAction: entry.serviceAction ?? 0 }),
      cdbLength,
      ...(entry.hasTimeouts && decodeTimeouts(data.subarray(at))),
    });
    if (entry.hasTimeouts) at += TIMEOUTS;
  }
  return { ...(length !== undefined && { size: HEADER + length }), commands };
}

export function decodeCommandUsage(reply: Uint8Array): CommandUsage {
  const { hasTimeouts, support: code = 0, cdbLength } = decodeUsageHeader(reply);
  const support = supportLevels[code] ?? 'unknown';
  if (!cdbLength || support === 'unknown' || support === 'unsupported') return { support };
  return {
    support,
    cdbLength,
    usage: reply.slice(HEADER, HEADER + cdbLength),
    ...(hasTimeouts && decodeTimeouts(reply.subarray(HEADER + cdbLength))),
  };
}
