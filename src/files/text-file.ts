// The one place that reads text which people wrote, however their editor saved it.
import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { MalformedError } from '../protocol/errors.js';
import { fileError } from './file-error.js';

/** The text of a file of at most `limit` bytes, with LF for every line end and no byte-order mark. */
export async function readTextFile(path: string, limit: number): Promise<string> {
  const bytes = await readStart(path, limit + 1);
  if (bytes.length > limit) {
    throw new MalformedError(`${path} is over the limit of ${limit} bytes`, {
      hint: 'Check that it is the file that you meant.',
    });
  }
  const text = decodeText(bytes);
  if (text === undefined) {
    throw new MalformedError(`${path} is not text in UTF-8, UTF-16 or Latin-1`, {
      hint: 'Check that it is the file that you meant, and save it as UTF-8.',
    });
  }
  return text;
}

/** @internal The same for bytes from elsewhere. Undefined if they are not text. */
export function decodeText(bytes: Uint8Array): string | undefined {
  // A copy, since UTF-16 may be swapped in place.
  const text = decode(Buffer.from(bytes));
  if (text === undefined || text.includes('\0')) return undefined;
  // DOS editors end a file with Ctrl-Z.
  const end = text.endsWith('\x1a') ? -1 : undefined;
  return text
    .slice(0, end)
    .replace(/^\ufeff+/, '')
    .replace(/\r\r\n|\r\n?/g, '\n');
}

/** Counts what arrives, because a FIFO or a device has no size and may have no end. */
async function readStart(path: string, length: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of createReadStream(path, { end: length - 1 })) chunks.push(chunk);
  } catch (error) {
    throw fileError(error, `read ${path}`);
  }
  return Buffer.concat(chunks);
}

function decode(bytes: Buffer): string | undefined {
  const order = utf16Order(bytes);
  if (order) {
    if (bytes.length % 2 === 1) return undefined;
    return (order === 'big' ? bytes.swap16() : bytes).toString('utf16le');
  }
  const body = bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
  return body.toString(isUtf8(body) ? 'utf8' : 'latin1');
}

/** @internal Without a mark, UTF-16 shows in the zero half of each ASCII character. */
export function utf16Order(bytes: Buffer): 'big' | 'little' | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'feff') return 'big';
  if (mark === 'fffe') return 'little';
  const mostlyZero = (parity: number): boolean =>
    bytes.filter((byte, at) => byte === 0 && at % 2 === parity).length > bytes.length / 8;
  if (mostlyZero(0)) return 'big';
  return mostlyZero(1) ? 'little' : undefined;
}
