import { UsageError } from '../../../protocol/errors.js';

export const PHYSICAL_BLOCK_SIZES = [512, 1024, 2048, 4096, 8192, 16384, 32768, 65536];

/** How a SCSI disk left the factory. */
export interface DiskOptions {
  /** The type of protection information, 0 to 3, until a format changes it. */
  protection?: number | undefined;
  /** In bytes. Left out, that of a logical block. */
  physicalBlockSize?: number | undefined;
  /** It has two target port groups, whose states a host may set. */
  alua?: boolean | undefined;
}

/** The options that were given, once they are known to suit the unit. */
export function checkDiskOptions(
  type: string,
  blockSize: number,
  { protection, physicalBlockSize, alua }: DiskOptions,
): DiskOptions {
  if (type !== 'disk' && (protection ?? physicalBlockSize) !== undefined) {
    throw new UsageError('only the type disk takes a protection type or a physical block size');
  }
  if (type !== 'disk' && alua) throw new UsageError('only the type disk has target port groups');
  if (protection !== undefined && ![0, 1, 2, 3].includes(protection)) {
    throw new UsageError(`the protection type must be 0, 1, 2 or 3, not ${protection}`);
  }
  const sizes = PHYSICAL_BLOCK_SIZES.filter((size) => blocksExponent(size, blockSize) >= 0);
  if (physicalBlockSize !== undefined && !sizes.includes(physicalBlockSize)) {
    throw new UsageError(
      `with ${blockSize}-byte blocks, the physical block size must be one of ${sizes.join(', ')}, not ${physicalBlockSize}`,
    );
  }
  return {
    ...(alua && { alua: true }),
    ...(protection !== undefined && { protection }),
    ...(physicalBlockSize !== undefined && { physicalBlockSize }),
  };
}

/** Logical blocks in a physical one, as a power of 2. Rounded, so that 520 bytes count as 512. */
export function blocksExponent(physicalBlockSize: number, blockSize: number): number {
  return Math.round(Math.log2(physicalBlockSize / blockSize));
}
