// What ATA's data structures share: 512 bytes, little-endian numbers and a checksum.
import { MalformedError } from '../errors.js';

export const SECTOR = 512;

/** A little-endian number of up to 6 bytes. */
export function littleAt(bytes: Uint8Array, start: number, size: number): number {
  return bytes.subarray(start, start + size).reduceRight((value, byte) => value * 256 + byte, 0);
}

export function requireSector(bytes: Uint8Array, what: string): void {
  if (bytes.length < SECTOR)
    throw new MalformedError(`${what} has ${bytes.length} bytes, not ${SECTOR}`);
}

export function hasValidChecksum(bytes: Uint8Array): boolean {
  return bytes.subarray(0, SECTOR).reduce((sum, byte) => sum + byte, 0) % 256 === 0;
}

/** `count` entries of `size` bytes, from `start` on. */
export function slots(bytes: Uint8Array, start: number, size: number, count: number): Uint8Array[] {
  return Array.from({ length: count }, (_, index) =>
    bytes.subarray(start + index * size, start + (index + 1) * size),
  );
}
