// ATA's data comes in sectors of 512 bytes, with the lowest byte of a number first.
import { bigEndian } from '../layout.js';

export const SECTOR_BYTES = 512;

export function littleEndian(value: number, size: number): number[] {
  return bigEndian(value, size).reverse();
}

/** Zeros, but for the bytes given by offset. */
export function sector(parts: Readonly<Record<number, readonly number[]>>): Uint8Array {
  const bytes = new Uint8Array(SECTOR_BYTES);
  for (const [offset, part] of Object.entries(parts)) bytes.set(part, Number(offset));
  return bytes;
}

/** Sets the last byte so that all add up to zero. */
export function withChecksum(bytes: Uint8Array): Uint8Array {
  bytes[SECTOR_BYTES - 1] = -bytes.subarray(0, -1).reduce((sum, byte) => sum + byte, 0);
  return bytes;
}
