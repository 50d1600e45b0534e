import { closeSync, constants, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { errorCode, ScsiError, UsageError } from '../../protocol/errors.js';

const ZEROS = Buffer.alloc(64 * 1024);
/** No file system makes smaller holes. */
const HOLE_BYTES = 512;

/** Opens a regular file that exists, and says what is wrong with any other. */
export function openImageFile(path: string, writable: boolean, missingHint: string): number {
  const notAFile = (): Error => new UsageError(`the image ${path} is not a regular file`);
  let fd: number;
  try {
    // Without O_NONBLOCK, opening a pipe would wait for a writer.
    fd = openSync(path, (writable ? constants.O_RDWR : constants.O_RDONLY) | constants.O_NONBLOCK);
  } catch (cause) {
    const code = errorCode(cause) ?? 'EIO';
    if (code === 'EISDIR') throw notAFile();
    if (code === 'ENOENT') {
      throw new ScsiError(code, `the image ${path} is missing`, { hint: missingHint, cause });
    }
    const purpose = writable ? 'writing' : 'reading';
    throw new ScsiError(code, `cannot open the image ${path} for ${purpose} (${code})`, {
      hint: 'Check its path and its permissions.',
      cause,
    });
  }
  if (fstatSync(fd).isFile()) return fd;
  closeSync(fd);
  throw notAFile();
}

/** Returns how many bytes there were: fewer than asked only at the end of the file. */
export function readAt(fd: number, into: Uint8Array, position: number): number {
  let done = 0;
  while (done < into.length) {
    const count = readSync(fd, into, done, into.length - done, position + done);
    if (count === 0) break;
    done += count;
  }
  return done;
}

export function writeAt(fd: number, data: Uint8Array, position: number): void {
  for (let done = 0; done < data.length; ) {
    done += writeSync(fd, data, done, data.length - done, position + done);
  }
}

/** For up to 64 KiB. */
export function isZero(data: Uint8Array): boolean {
  return ZEROS.subarray(0, data.length).equals(data);
}

/** Makes a range zero in place. It writes only over data, so a sparse file stays sparse. */
export function zeroRange(fd: number, start: number, length: number): void {
  const scratch = new Uint8Array(ZEROS.length);
  for (let done = 0; done < length; done += scratch.length) {
    const piece = scratch.subarray(0, readAt(fd, scratch.subarray(0, length - done), start + done));
    if (!isZero(piece)) zeroData(fd, piece, start + done);
  }
}

/** `piece` is what the file holds at `position`. Its sectors of zeros may be holes, and are left. */
function zeroData(fd: number, piece: Uint8Array, position: number): void {
  let from = 0;
  const zeroUpTo = (to: number): void => writeAt(fd, ZEROS.subarray(from, to), position + from);
  for (let at = -(position % HOLE_BYTES); at < piece.length; at += HOLE_BYTES) {
    const sectorStart = Math.max(at, 0);
    if (!isZero(piece.subarray(sectorStart, at + HOLE_BYTES))) continue;
    zeroUpTo(sectorStart);
    from = at + HOLE_BYTES;
  }
  zeroUpTo(piece.length);
}
