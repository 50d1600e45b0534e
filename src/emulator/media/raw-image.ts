import {
  closeSync,
  fdatasyncSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  writeSync,
} from 'node:fs';
import { errorCode, MalformedError, ScsiError } from '../../protocol/errors.js';
import type { BlockStore } from './block-store.js';

/** A file of blocks, used in place. An empty file is a blank medium, and is grown, sparsely. */
export function openRawImage(path: string, blockSize: number, blocks: number): BlockStore {
  const bytes = blockSize * blocks;
  const fd = openImage(path, bytes);
  return {
    blockSize,
    blocks,
    read(lba, into) {
      for (let done = 0; done < into.length; ) {
        const count = readSync(fd, into, done, into.length - done, lba * blockSize + done);
        if (count === 0) throw new MalformedError(`the image ${path} has shrunk`);
        done += count;
      }
    },
    write(lba, data) {
      for (let done = 0; done < data.length; ) {
        done += writeSync(fd, data, done, data.length - done, lba * blockSize + done);
      }
    },
    flush: () => fdatasyncSync(fd),
    clear() {
      // Killed between the two, it leaves an empty file, which the next open grows.
      ftruncateSync(fd, 0);
      ftruncateSync(fd, bytes);
    },
    close: () => closeSync(fd),
  };
}

function openImage(path: string, bytes: number): number {
  let fd: number;
  try {
    fd = openSync(path, 'r+');
  } catch (cause) {
    if (errorCode(cause) !== 'ENOENT') throw cause;
    throw new ScsiError('ENOENT', `the image ${path} is missing`, {
      hint: 'Put it back, or make an empty file there for a blank medium.',
      cause,
    });
  }
  try {
    const { size } = fstatSync(fd);
    if (size === 0) ftruncateSync(fd, bytes);
    else if (size < bytes) {
      throw new MalformedError(`the image ${path} has shrunk from ${bytes} to ${size} bytes`, {
        hint: 'Restore it, or empty the file for a blank medium.',
      });
    }
    return fd;
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}
