import { bits, uint, uint64 } from '../fields.js';
import { layoutDecoder, records, upToLength } from './layout.js';

/** Neighbouring blocks in one state. A unit that cannot tell may also say `mapped`. */
export interface LbaStatus {
  lba: bigint;
  blocks: number;
  status: 'mapped' | 'deallocated' | 'anchored' | 'unknown';
}

const statuses = ['mapped', 'deallocated', 'anchored', 'mapped'] as const;
const decodeDescriptor = layoutDecoder({
  lba: uint64(0),
  blocks: uint(8, 4),
  code: bits(12, 3, 4),
});

export function decodeLbaStatus(reply: Uint8Array): LbaStatus[] {
  return records(upToLength(reply, uint(0, 4)), 8, 16).map((record) => {
    const { lba = 0n, blocks = 0, code = 0 } = decodeDescriptor(record);
    return { lba, blocks, status: statuses[code] ?? 'unknown' };
  });
}
