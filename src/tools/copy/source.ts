// Where the data of a write comes from.
import * as fs from 'node:fs';
import { Socket } from 'node:net';
import { promisify } from 'node:util';
import { fileError } from '../../files/file-error.js';
import { refuseSgNode } from '../../files/sg-node.js';
import { ScsiError } from '../../protocol/errors.js';
import { unlessAborted } from './extent.js';

/** A path, a descriptor of a file or a block device (which stays open), or a stream. */
export type Input = string | number | AsyncIterable<Uint8Array>;

export interface Source {
  readonly name: string;
  /** Known exactly when the source can be read twice. */
  readonly size: number | undefined;
  /** Falls short of the buffer only at the end. Without a size, offsets must follow each other. */
  fill(buffer: Uint8Array, offset: number, signal?: AbortSignal): Promise<number>;
  close(): void;
}

const read = promisify(fs.read);
const SYSFS_SECTOR = 512;

export function openSource(input: Input): Source {
  if (typeof input === 'object') return streamSource('the input', input, () => {});
  if (typeof input === 'number') return fileSource('the input', input, () => {});
  try {
    const stats = fs.statSync(input);
    refuseSgNode(input, stats);
    if (stats.isDirectory()) throw new ScsiError('EISDIR', `cannot read ${input}: it is a folder`);
    // A call that blocked on a FIFO could not be interrupted, so none does.
    const fd = fs.openSync(input, stats.isFIFO() ? fs.constants.O_NONBLOCK : 'r');
    if (!stats.isFIFO()) return fileSource(input, fd, () => fs.closeSync(fd));
    const pipe = new Socket({ fd, writable: false });
    return streamSource(input, pipe, () => pipe.destroy());
  } catch (error) {
    throw fileError(error, `read ${input}`);
  }
}

function fileSource(name: string, fd: number, close: () => void): Source {
  const length = lengthOf(fs.fstatSync(fd));
  // An inherited descriptor may have been read from already.
  const start = kernelNumber(`/proc/self/fdinfo/${fd}`) ?? 0;
  const size = length === undefined ? undefined : Math.max(0, length - start);
  const fill = async (buffer: Uint8Array, offset: number): Promise<number> => {
    let at = 0;
    try {
      while (at < buffer.length) {
        const position = size === undefined ? null : start + offset + at;
        const { bytesRead } = await read(fd, buffer, at, buffer.length - at, position);
        if (bytesRead === 0) break;
        at += bytesRead;
      }
    } catch (error) {
      throw fileError(error, `read ${name}`);
    }
    return at;
  };
  return { name, size, fill, close };
}

function streamSource(name: string, stream: AsyncIterable<Uint8Array>, close: () => void): Source {
  const pieces = stream[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array();
  const fill = async (buffer: Uint8Array): Promise<number> => {
    let at = 0;
    while (at < buffer.length) {
      if (rest.length === 0) {
        const { done, value } = await pieces.next();
        if (done) break;
        rest = value;
      }
      const part = rest.subarray(0, buffer.length - at);
      buffer.set(part, at);
      at += part.length;
      rest = rest.subarray(part.length);
    }
    return at;
  };
  return {
    name,
    size: undefined,
    fill: (buffer, _offset, signal) =>
      unlessAborted(fill(buffer), signal).catch((error) => {
        throw fileError(error, `read ${name}`);
      }),
    close,
  };
}

function lengthOf(stats: fs.Stats): number | undefined {
  if (stats.isFile()) return stats.size;
  if (!stats.isBlockDevice()) return undefined;
  const major = (stats.rdev >>> 8) & 0xfff;
  const minor = (stats.rdev & 0xff) | ((stats.rdev >>> 12) & 0xfff00);
  const sectors = kernelNumber(`/sys/dev/block/${major}:${minor}/size`);
  return sectors && sectors * SYSFS_SECTOR;
}

/** The first number in one of Linux's files, for what Node has no `lseek` to tell. */
function kernelNumber(path: string): number | undefined {
  if (!fs.existsSync(path)) return undefined;
  const [digits] = /\d+/.exec(fs.readFileSync(path, 'latin1')) ?? [];
  return digits === undefined ? undefined : Number(digits);
}
