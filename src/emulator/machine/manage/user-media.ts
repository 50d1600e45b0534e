// Checks what a user offers as a medium, and describes it for the machine to store.

import { closeSync, fstatSync } from 'node:fs';
import { resolve } from 'node:path';
import { MalformedError, UsageError } from '../../../protocol/errors.js';
import { tapObjectAt } from '../../../protocol/tap.js';
import { openImageFile, readAt } from '../../media/image-file.js';
import type { ImageMedium, Medium } from '../../media/medium.js';
import { DEFAULT_TAPE_BYTES } from '../../media/tape.js';
import { CD_BLOCK_SIZE } from '../../targets/cd/drive.js';
import { BLOCK_SIZES } from '../../targets/operations/format.js';
import { MAX_BLOCKS, openDiscImage } from '../media.js';
import { TAPE_CAPACITY_UNIT } from '../tape.js';
import { type UnitTypeName, unitTypes } from '../unit-types.js';

const CONTAINERS = {
  qcow: 'QFI\xfb',
  VMDK: 'KDMV',
  VHDX: 'vhdxfile',
  VHD: 'conectix',
  VDI: '<<< Oracle VM',
  CHD: 'MComprHD',
};

export interface MediumOptions {
  /** Lets the image be changed. Left out, it is write-protected. */
  writable?: boolean | undefined;
  blockSize?: number | undefined;
  /** In bytes, rounded down to whole blocks. Of an image, how much of its start to use. Of a tape, its capacity. */
  size?: number | undefined;
}

/** The block size that the options ask for, once they are known to suit the type. */
export function checkOptions(type: UnitTypeName, options: MediumOptions, usual = 512): number {
  const { blockSize, size, writable } = options;
  if (unitTypes[type].takes === 'disc') {
    if (writable) throw new UsageError('a CD-ROM cannot be writable');
    if (size !== undefined) throw new UsageError('a CD takes its size from its image');
    if (blockSize === undefined || blockSize === CD_BLOCK_SIZE) return CD_BLOCK_SIZE;
    throw new UsageError(`a CD-ROM has ${CD_BLOCK_SIZE}-byte blocks, not ${blockSize}`);
  }
  if (type === 'tape' && blockSize !== undefined) {
    throw new UsageError('a tape has blocks of any size', {
      hint: 'Set a fixed size on the drive with `scsi tape setblk`.',
    });
  }
  const { blockSizes = BLOCK_SIZES } = unitTypes[type];
  if (blockSize === undefined || blockSizes.includes(blockSize)) return blockSize ?? usual;
  throw new UsageError(`the block size must be one of ${blockSizes.join(', ')}, not ${blockSize}`);
}

export function blocksIn(size: number, blockSize: number): number {
  const blocks = Math.floor(size / blockSize);
  if (blocks >= 1 && blocks <= MAX_BLOCKS) return blocks;
  throw new UsageError(
    `the size must be from one to ${MAX_BLOCKS} blocks of ${blockSize} bytes, not ${size} bytes`,
  );
}

export async function userMedium(
  type: UnitTypeName,
  image: string,
  blockSize: number,
  options: MediumOptions,
): Promise<Medium> {
  if (typeof image !== 'string' || !/^[^\0]+$/.test(image)) {
    throw new UsageError('the image must be the name of a file');
  }
  const path = resolve(image);
  if (type === 'tape') return tapeMedium(path, options);
  if (unitTypes[type].takes !== 'disc') return rawMedium(path, blockSize, options);
  const disc = await openDiscImage(path);
  disc.close?.();
  return { kind: 'disc-image', path, blocks: disc.leadOut };
}

/** The size is the tape's capacity. Left out, there is room to add to the image. */
function tapeMedium(path: string, { size, writable = false }: MediumOptions): ImageMedium {
  const fd = openImageFile(path, writable, 'Check its name, or make a blank tape with `touch`.');
  try {
    const first = tapObjectAt((into, position) => readAt(fd, into, position), 0, path);
    // Any short file could pass for a torn first record, and a write would destroy it.
    if (first.kind === 'end' && first.torn && !/\.tap$/i.test(path)) {
      throw new MalformedError(`${path} is not a SIMH tape image: it has no whole record`);
    }
    const bytes = fstatSync(fd).size;
    const blocks = blocksIn(size ?? Math.max(DEFAULT_TAPE_BYTES, 2 * bytes), TAPE_CAPACITY_UNIT);
    if (blocks * TAPE_CAPACITY_UNIT < bytes) {
      throw new UsageError(`the image ${path} has ${bytes} bytes, too many for a tape of ${size}`, {
        hint: 'Give a greater size, or none.',
      });
    }
    return { kind: 'image', path, blocks, writeProtected: !writable };
  } finally {
    closeSync(fd);
  }
}

/** What keeps a drive from reading a tape's image to its end, if anything. */
export function tapeFlaw(path: string): string | undefined {
  const fd = openImageFile(path, false, 'Check its name.');
  try {
    for (let offset = 0; ; ) {
      const object = tapObjectAt((into, position) => readAt(fd, into, position), offset, path);
      if (object.kind !== 'end') offset = object.next;
      else if (!object.torn) return undefined;
      else return `${path} is cut off in the record at byte ${offset}, so the tape ends before it`;
    }
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    return `${error.message}, so the tape cannot be read beyond it`;
  } finally {
    closeSync(fd);
  }
}

function rawMedium(path: string, blockSize: number, options: MediumOptions): ImageMedium {
  const { size, writable = false } = options;
  const bytes = rawLength(path, writable);
  if (bytes < Math.max(size ?? 0, blockSize)) {
    const wanted = size === undefined ? `one block of ${blockSize}` : `the size of ${size}`;
    throw new MalformedError(`the image ${path} has ${bytes} bytes, less than ${wanted}`, {
      hint: 'An image is never resized. Grow it first, with `truncate -s SIZE`.',
    });
  }
  if (size === undefined && bytes % blockSize !== 0) {
    throw new MalformedError(
      `the image ${path} has ${bytes} bytes, which is not a whole number of ${blockSize}-byte blocks`,
      {
        hint: `Give its --block-size, or leave its end out with --size ${bytes - (bytes % blockSize)}.`,
      },
    );
  }
  const blocks = blocksIn(size ?? bytes, blockSize);
  return { kind: 'image', path, blocks, blockSize, writeProtected: !writable };
}

/** Written to as raw blocks, a container would be ruined. */
function rawLength(path: string, writable: boolean): number {
  const fd = openImageFile(path, writable, 'Check its name, or make one with `truncate -s SIZE`.');
  try {
    const start = Buffer.alloc(16);
    readAt(fd, start, 0);
    const [format] =
      Object.entries(CONTAINERS).find(([, magic]) => start.toString('latin1').startsWith(magic)) ??
      [];
    if (!format && !/\.cue$/i.test(path)) return fstatSync(fd).size;
    if (!format) {
      throw new MalformedError(`${path} is a CUE sheet, not an image of blocks`, {
        hint: 'Put it in a CD-ROM drive.',
      });
    }
    const command =
      format === 'CHD' ? 'chdman extracthd -i IN -o OUT' : 'qemu-img convert -O raw IN OUT';
    throw new MalformedError(`${path} is a ${format} file, not a raw image`, {
      hint: `Convert it with \`${command}\`.`,
    });
  } finally {
    closeSync(fd);
  }
}
