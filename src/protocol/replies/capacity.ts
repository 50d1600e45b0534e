import { bit, bits, uint, uint64 } from '../fields.js';
import { type Decoded, layoutDecoder } from './layout.js';

const short = { lastLba: uint(0, 4), blockSize: uint(4, 4) };

const long = {
  lastLba: uint64(0),
  blockSize: uint(8, 4),
  protectionType: bits(12, 3, 3),
  protectionEnabled: bit(12, 0),
  protectionIntervalExponent: bits(13, 7, 4),
  /** A physical block holds 2 to this power of logical ones. */
  physicalBlockExponent: bits(13, 3, 4),
  thinProvisioned: bit(14, 7),
  unmappedReadsZero: bit(14, 6),
  lowestAlignedLba: bits(14, 5, 14),
};

export interface CapacityReply extends Decoded<typeof long> {
  /** Absent from a READ CAPACITY(10) that says to ask READ CAPACITY(16). */
  blocks?: bigint;
}

const decodeShort = layoutDecoder(short);
const decodeLong = layoutDecoder(long);

export function decodeCapacity10(reply: Uint8Array): CapacityReply {
  const { lastLba, ...rest } = decodeShort(reply);
  if (lastLba === undefined) return rest;
  const last = { lastLba: BigInt(lastLba), ...rest };
  return lastLba === 0xffffffff ? last : { blocks: last.lastLba + 1n, ...last };
}

export function decodeCapacity16(reply: Uint8Array): CapacityReply {
  const fields = decodeLong(reply);
  return fields.lastLba === undefined ? fields : { blocks: fields.lastLba + 1n, ...fields };
}
