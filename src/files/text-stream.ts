// Text of any size, a piece at a time.
import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { errorCode, errorMessage, MalformedError } from '../protocol/errors.js';
import { fileError } from './file-error.js';
import { utf16Order } from './text-file.js';

export type ByteStream = AsyncIterable<Uint8Array>;

const SAMPLE_LENGTH = 4096;
/** In hex: xz, zstd, bzip2, zip, and a journal of systemd. */
const PACKED = /^(?:fd377a58|28b52ffd|425a683.3141|504b0304|4c504b5348485248)/;

/** At least the first `length` bytes, if there are so many, and the whole stream again. */
export async function peek(
  stream: ByteStream,
  length: number,
): Promise<{ head: Buffer; whole: ByteStream }> {
  const iterator = stream[Symbol.asyncIterator]();
  const chunks: Uint8Array[] = [];
  for (let total = 0; total < length; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    chunks.push(value);
    total += value.length;
  }
  async function* whole(): ByteStream {
    try {
      yield* chunks.splice(0);
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head: Buffer.concat(chunks), whole: whole() };
}

/** The bytes of a file or a stream, unpacked if they are gzipped. */
export async function* unpackedBytes(source: string | ByteStream, name: string): ByteStream {
  try {
    const stream = typeof source === 'string' ? createReadStream(source) : source;
    const { head, whole } = await peek(stream, 3);
    if (head.toString('hex', 0, 3) !== '1f8b08') return yield* whole;
    const { createGunzip } = await import('node:zlib');
    // An error on either side destroys the last stream, and so is thrown here.
    yield* pipeline(Readable.from(whole), createGunzip({ chunkSize: 1 << 16 }), () => {});
  } catch (error) {
    if (!errorCode(error)?.startsWith('Z_')) throw fileError(error, `read ${name}`);
    throw new MalformedError(`${name} is a damaged gzip file: ${errorMessage(error)}`, {
      hint: 'To read the part before the damage, pipe it through zcat.',
    });
  }
}

/** Zeros do not make it binary, since a crash leaves runs of them in a log. */
export async function* textPieces(stream: ByteStream, name: string): AsyncIterable<string> {
  const { head, whole } = await peek(stream, SAMPLE_LENGTH);
  const sample = head.subarray(0, SAMPLE_LENGTH);
  // A run of zeros would pass for UTF-16.
  const order = sample.includes('\0\0\0\0') ? undefined : utf16Order(sample);
  const wide = order && new TextDecoder(order === 'big' ? 'utf-16be' : 'utf-16le');
  const narrow = new StringDecoder('utf8');
  const controls = sample.filter((byte) => (byte > 0 && byte < 7) || (byte > 13 && byte < 26));
  const isBinary =
    PACKED.test(sample.toString('hex', 0, 8)) || (!wide && controls.length > sample.length / 50);
  for await (const chunk of whole) {
    if (isBinary) {
      throw new MalformedError(`${name} is not text, or gzipped text`, {
        hint: 'Unpack it first. For a journal of systemd, use `journalctl -k --file FILE`.',
      });
    }
    yield wide ? wide.decode(chunk, { stream: true }) : narrow.write(chunk);
  }
}
