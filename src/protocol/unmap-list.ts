import { unmap } from './commands/provisioning.js';
import type { Command } from './define.js';
import { UsageError } from './errors.js';
import { readField, readFields, uint, uint64, writeFields } from './fields.js';
import { records } from './replies/layout.js';

export interface BlockRange {
  readonly lba: number | bigint;
  readonly blocks: number;
}

export const UNMAP_HEADER_BYTES = 8;
export const UNMAP_DESCRIPTOR_BYTES = 16;
const MAX_RANGES = Math.floor((0xffff - UNMAP_HEADER_BYTES) / UNMAP_DESCRIPTOR_BYTES);

const header = { dataLength: uint(0, 2), descriptorsLength: uint(2, 2) };
const descriptor = { lba: uint64(0), blocks: uint(8, 4) };

/** An UNMAP of these blocks. A disk's Block Limits page says how many it takes at once. */
export function unmapRanges(ranges: readonly BlockRange[]): Command<Uint8Array> {
  if (!Array.isArray(ranges) || ranges.length > MAX_RANGES) {
    throw new UsageError(`UNMAP takes a list of at most ${MAX_RANGES} ranges`);
  }
  const descriptorsLength = ranges.length * UNMAP_DESCRIPTOR_BYTES;
  const list = new Uint8Array(UNMAP_HEADER_BYTES + descriptorsLength);
  writeFields(list, header, { dataLength: list.length - 2, descriptorsLength }, 'UNMAP');
  records(list, UNMAP_HEADER_BYTES, UNMAP_DESCRIPTOR_BYTES).forEach((record, index) => {
    const { lba, blocks } = ranges[index] ?? {};
    // Left to its default, a forgotten address would discard the start of the disk.
    if (lba === undefined || blocks === undefined) {
      throw new UsageError(`range ${index} of UNMAP needs both lba and blocks`);
    }
    writeFields(record, descriptor, { lba, blocks }, `range ${index} of UNMAP`);
  });
  return unmap({ parameterListLength: list.length }, list);
}

/** The ranges in a parameter list. As SBC says, a last one that is cut short is ignored. */
export function parseUnmapList(list: Uint8Array): { lba: number; blocks: number }[] {
  const end = UNMAP_HEADER_BYTES + readField(list, header.descriptorsLength);
  return records(list.subarray(0, end), UNMAP_HEADER_BYTES, UNMAP_DESCRIPTOR_BYTES).map(
    (record) => {
      const { lba, blocks } = readFields(record, descriptor);
      return { lba: Number(lba), blocks };
    },
  );
}
