import { bit, bits, uint, uint64 } from '../fields.js';
import { layoutDecoder, records } from './layout.js';

const types = {
  1: 'conventional',
  2: 'sequential-required',
  3: 'sequential-preferred',
  4: 'sequential-or-before-required',
  5: 'gap',
} as const;
const conditions = {
  0: 'no-write-pointer',
  1: 'empty',
  2: 'implicitly-open',
  3: 'explicitly-open',
  4: 'closed',
  5: 'inactive',
  13: 'read-only',
  14: 'full',
  15: 'offline',
} as const;

export interface Zone {
  /** In blocks, as are `length` and `writePointer`. */
  start: bigint;
  length: bigint;
  type: (typeof types)[keyof typeof types] | 'reserved';
  condition: (typeof conditions)[keyof typeof conditions] | 'reserved';
  /** The next block to write. Only an empty, open or closed zone has one. */
  writePointer?: bigint;
  resetRecommended: boolean;
}

export interface ZoneList {
  /** How many zones the reply's header counts, which may be more than it holds. */
  total?: number;
  lastLba?: bigint;
  zones: Zone[];
}

/** The header has the same size as a descriptor. */
export const ZONE_BYTES = 64;

const decodeHeader = layoutDecoder({ listBytes: uint(0, 4), lastLba: uint64(8) });
const decodeDescriptor = layoutDecoder({
  type: bits(0, 3, 4),
  condition: bits(1, 7, 4),
  resetRecommended: bit(1, 0),
  length: uint64(8),
  start: uint64(16),
  writePointer: uint64(24),
});

export function decodeZones(reply: Uint8Array): ZoneList {
  const { listBytes, ...header } = decodeHeader(reply);
  if (listBytes === undefined) return { zones: [] };
  const total = Math.floor(listBytes / ZONE_BYTES);
  const zones = records(reply, ZONE_BYTES, ZONE_BYTES).slice(0, total).map(decodeZone);
  return { total, ...header, zones };
}

function decodeZone(record: Uint8Array): Zone {
  const { type = 0, condition = 0, start = 0n, length = 0n, ...rest } = decodeDescriptor(record);
  return {
    start,
    length,
    type: types[type as keyof typeof types] ?? 'reserved',
    condition: conditions[condition as keyof typeof conditions] ?? 'reserved',
    ...(condition >= 1 && condition <= 4 && { writePointer: rest.writePointer ?? 0n }),
    resetRecommended: rest.resetRecommended ?? false,
  };
}
