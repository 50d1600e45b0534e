import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { errorCode, MalformedError, ScsiError } from '../../../protocol/errors.js';

/** What a file holds, as stored or decoded. */
export abstract class ImageBytes {
  abstract readonly path: string;
  abstract readonly size: number;

  abstract read(position: number, into: Uint8Array): void;

  /** Up to `length` bytes: fewer at the end of the file. */
  peek(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(Math.max(0, Math.min(length, this.size - position)));
    this.read(position, bytes);
    return bytes;
  }

  text(position: number, length: number): string {
    return this.peek(position, length).toString('latin1');
  }
}

/** A file that is read in place. */
export class DiscImageFile extends ImageBytes {
  readonly path: string;
  readonly size: number;
  #fd: number | undefined;

  constructor(path: string) {
    super();
    this.path = path;
    this.#fd = open(path);
    const stats = fstatSync(this.#fd);
    this.size = stats.size;
    if (stats.isFile()) return;
    this.close();
    throw stats.isDirectory()
      ? new ScsiError('EISDIR', `${path} is a folder`, { hint: 'Name the .cue or .iso in it.' })
      : new ScsiError('EINVAL', `${path} is not an ordinary file`);
  }

  read(position: number, into: Uint8Array): void {
    if (this.#fd === undefined) throw new ScsiError('EBADF', `the image ${this.path} is closed`);
    for (let done = 0; done < into.length; ) {
      const count = readSync(this.#fd, into, done, into.length - done, position + done);
      if (count === 0) {
        throw new MalformedError(`the image ${this.path} has shrunk`, {
          hint: 'Restore it, then insert the disc again.',
        });
      }
      done += count;
    }
  }

  close(): void {
    if (this.#fd !== undefined) closeSync(this.#fd);
    this.#fd = undefined;
  }
}

/** The part of a file that holds sectors. */
export interface SectorSource {
  readonly file: ImageBytes;
  readonly start: number;
  readonly end: number;
  /** Of its audio samples. */
  readonly bigEndian: boolean;
}

export function wholeFile(file: ImageBytes, bigEndian = false): SectorSource {
  return { file, start: 0, end: file.size, bigEndian };
}

function open(path: string): number {
  try {
    // Without O_NONBLOCK, opening a named pipe waits for a writer.
    return openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (cause) {
    const code = errorCode(cause) ?? 'EIO';
    if (code !== 'ENOENT') {
      const why = code === 'EACCES' ? 'permission denied' : code;
      throw new ScsiError(code, `the image ${path} cannot be read: ${why}`, { cause });
    }
    throw new ScsiError(code, `the image ${path} is missing`, {
      hint: 'Check the name. If the file has moved, put it back or insert it from its new place.',
      cause,
    });
  }
}
