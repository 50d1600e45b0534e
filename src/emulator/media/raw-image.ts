import { spawnSync } from 'node:child_process';
import { closeSync, fdatasyncSync, fstatSync, ftruncateSync } from 'node:fs';
import { MalformedError, ScsiError } from '../../protocol/errors.js';
import type { BlockStore } from './block-store.js';
import { openImageFile, readAt, writeAt, zeroRange } from './image-file.js';

/** From here on, the space that comes back is worth starting a program for. */
const PUNCH_FROM_BYTES = 1024 * 1024;

export const LOST_IMAGE_HINT =
  'Put it back as it was, or give the unit up with `scsi emu detach`, or its medium with `scsi emu insert` or `scsi emu remove`.';

export interface RawImage {
  readonly path: string;
  /** What the machine calls it, if not its path. */
  readonly name?: string;
  readonly blockSize: number;
  readonly blocks: number;
  readonly writeProtected: boolean;
  /** The machine made it: empty, it is a blank medium, and is grown. A user's is never resized. */
  readonly own: boolean;
}

/** A file of blocks, used in place. */
export function openRawImage(image: RawImage): BlockStore {
  const { path, name = path, writeProtected, own } = image;
  let { blockSize, blocks } = image;
  const bytes = blockSize * blocks;
  const hint = own
    ? 'Put it back, or make an empty file there for a blank medium.'
    : LOST_IMAGE_HINT;
  let opened: number | undefined = openImageFile(path, own || !writeProtected, hint);
  // A command can outlast a swap, and by then the descriptor's number may be another file's.
  const fd = (): number => {
    if (opened === undefined) throw new ScsiError('EBADF', `the image ${path} was taken out`);
    return opened;
  };
  const shrunk = (): Error =>
    new MalformedError(
      `the image ${path} has shrunk from ${bytes} to ${fstatSync(fd()).size} bytes`,
      { hint },
    );
  // A write past the end would grow the file again, and what was lost would read as zeros.
  const whole = (): number => {
    if (fstatSync(fd()).size < bytes) throw shrunk();
    return fd();
  };
  const close = (): void => {
    if (opened !== undefined) closeSync(opened);
    opened = undefined;
  };
  try {
    if (own && fstatSync(fd()).size === 0) grow(fd(), path, bytes);
    whole();
  } catch (error) {
    close();
    throw error;
  }
  return {
    get blockSize() {
      return blockSize;
    },
    get blocks() {
      return blocks;
    },
    layout: {
      name,
      bytes,
      setBlockSize(size = image.blockSize) {
        blockSize = size;
        blocks = Math.floor(bytes / size);
      },
    },
    writeProtected,
    read(lba, into) {
      if (readAt(fd(), into, lba * blockSize) < into.length) throw shrunk();
    },
    write: (lba, data) => writeAt(whole(), data, lba * blockSize),
    flush: () => fdatasyncSync(fd()),
    erase(lba, count) {
      const [start, length] = [lba * blockSize, count * blockSize];
      if (own && count === blocks) {
        // Killed between the two, it leaves an empty file, which the next open grows.
        ftruncateSync(fd(), 0);
        grow(fd(), path, bytes);
      } else if (length < PUNCH_FROM_BYTES || !punchHole(whole(), start, length)) {
        zeroRange(whole(), start, length);
      }
    },
    isHollow: () => fstatSync(whole()).blocks === 0,
    close,
  };
}

function grow(fd: number, path: string, bytes: number): void {
  try {
    ftruncateSync(fd, bytes);
  } catch (cause) {
    throw new ScsiError('EFBIG', `the image ${path} cannot be made ${bytes} bytes long`, {
      hint: 'Choose a smaller size, or a file system that holds larger files.',
      cause,
    });
  }
}

/** Node has no call for this. False where util-linux or the file system cannot do it. */
function punchHole(fd: number, start: number, length: number): boolean {
  const words = ['--punch-hole', '-o', `${start}`, '-l', `${length}`, '/proc/self/fd/3'];
  return spawnSync('fallocate', words, { stdio: ['ignore', 'ignore', 'ignore', fd] }).status === 0;
}
