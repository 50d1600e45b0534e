// Buffers between a tape and a file or pipe, since a drive that is kept waiting must stop and back up.
import type { Sink } from '../../files/output-file.js';
import { UsageError } from '../../protocol/errors.js';
import { unlessAborted } from '../copy/extent.js';
import type { Source } from '../copy/source.js';

export interface TapeCopyOptions {
  /** Bytes held between the drive and the file or pipe; else 32 MiB. */
  bufferSize?: number;
  signal?: AbortSignal;
  /** In bytes. `total` is absent where the length is unknown. */
  onProgress?(progress: { done: number; total?: number }): void;
}

const PIECE = 1 << 20;
const USUAL_BUFFER = 32 * PIECE;
const MAX_BUFFER = 16 * 1024 * PIECE;

export function checkBufferSize({ bufferSize = USUAL_BUFFER }: TapeCopyOptions): number {
  if (Number.isInteger(bufferSize) && bufferSize >= PIECE && bufferSize <= MAX_BUFFER)
    return bufferSize;
  throw new UsageError(`the buffer must be from 1 MiB to 16 GiB, not ${bufferSize} bytes`);
}

/** Cuts the source into blocks, while more of it is being read. A block is valid until the next. */
export async function* blocksAhead(
  source: Source,
  blockSize: number,
  options: TapeCopyOptions,
): AsyncGenerator<Uint8Array> {
  const size = Math.ceil(PIECE / blockSize) * blockSize;
  const finished = new AbortController();
  const pieces: Promise<Uint8Array>[] = [];
  let offset = 0;
  let last: Promise<Uint8Array> | undefined;
  const readInto = (buffer: Uint8Array): void => {
    const fill = async (earlier?: Uint8Array): Promise<Uint8Array> => {
      finished.signal.throwIfAborted();
      if (earlier && earlier.length < size) return new Uint8Array();
      const length = await source.fill(buffer, offset, finished.signal);
      offset += length;
      return buffer.subarray(0, length);
    };
    last = last ? last.then(fill) : fill();
    // Avoids an unhandled rejection. The error is thrown when this piece is awaited.
    last.catch(() => {});
    pieces.push(last);
  };
  const room = Math.min(checkBufferSize(options), source.size ?? MAX_BUFFER);
  do readInto(new Uint8Array(size));
  while (pieces.length * size < room);
  try {
    for (let next = pieces.shift(); next; next = pieces.shift()) {
      const piece = await unlessAborted(next, options.signal);
      for (let at = 0; at < piece.length; at += blockSize) yield piece.subarray(at, at + blockSize);
      if (piece.length < size) return;
      readInto(piece);
    }
  } finally {
    finished.abort();
    await last?.catch(() => {});
  }
}

/** Gives `job` a sink that waits only when the buffer is full. What it took is passed on even if the job fails. */
export async function writingBehind<Result>(
  sink: Sink,
  options: TapeCopyOptions,
  job: (write: Sink) => Promise<Result>,
): Promise<Result> {
  const most = Math.floor(checkBufferSize(options) / PIECE);
  const leaving: Promise<Uint8Array>[] = [];
  let last: Promise<unknown> = Promise.resolve();
  let failed = false;
  let piece: Uint8Array = new Uint8Array(PIECE);
  let length = 0;
  const passOn = (): void => {
    const [buffer, data] = [piece, piece.subarray(0, length)];
    const gone = last.then(() => sink(data)).then(() => buffer);
    gone.catch(() => {
      failed = true;
    });
    leaving.push(gone);
    last = gone;
    length = 0;
  };
  const write: Sink = async (data) => {
    if (failed) await last;
    for (let at = 0; at < data.length; ) {
      const part = data.subarray(at, at + PIECE - length);
      piece.set(part, length);
      length += part.length;
      at += part.length;
      if (length < PIECE) return;
      passOn();
      const oldest = leaving.length < most ? undefined : leaving.shift();
      piece = oldest ? await unlessAborted(oldest, options.signal) : new Uint8Array(PIECE);
    }
  };
  try {
    return await job(write);
  } finally {
    if (length > 0) passOn();
    await unlessAborted(last, options.signal);
  }
}
