// Where every `decode` verb gets its bytes.
import { existsSync } from 'node:fs';
import { readInput } from '../../../src/cli/files.js';
import { notice } from '../../../src/cli/output.js';
import { decodeText, readTextFile } from '../../../src/files/text-file.js';
import { type ByteStream, peek, unpackedBytes } from '../../../src/files/text-stream.js';
import { MalformedError, UsageError } from '../../../src/protocol/errors.js';
import { MAX_BYTES, parseHex } from '../../../src/tools/decode/hex-text.js';

const MAX_TEXT_BYTES = 8 << 20;
const ARGUMENTS = 'the arguments';

export const positionals = {
  input: {
    type: 'string',
    value: 'FILE',
    array: true,
    describe: 'Bytes in hex, or a file of hex or binary; else standard input',
  },
} as const;

export const options = {
  inhex: {
    type: 'string',
    value: 'FILE',
    requiresArg: true,
    describe: "A text file, in sg3_utils' format",
  },
  infile: { type: 'string', value: 'FILE', requiresArg: true, describe: 'A binary file' },
} as const;

export interface InputArguments {
  input?: string | readonly string[] | undefined;
  inhex?: string | undefined;
  infile?: string | undefined;
}

export type DecodeInput = { source: string } & (
  | { text: string; bytes?: undefined }
  | { text?: undefined; bytes: Uint8Array }
);

/** Too long to hold, so it can only be a log. */
interface LongInput {
  source: string;
  stream: ByteStream;
}

export async function takeInput({
  input = [],
  inhex,
  infile,
}: InputArguments): Promise<DecodeInput | LongInput> {
  const words = [input].flat();
  if ([words[0], inhex, infile].filter((given) => given !== undefined).length > 1) {
    throw new UsageError('give only one of arguments, --inhex and --infile');
  }
  if (infile !== undefined) return { source: nameOf(infile), bytes: await read(infile, MAX_BYTES) };
  if (inhex !== undefined && inhex !== '-') {
    return { source: inhex, text: await readTextFile(inhex, MAX_TEXT_BYTES) };
  }
  const [first = '-'] = words;
  if (words.length > 1 || !isPath(first))
    return { source: ARGUMENTS, text: withLineFeeds(words.join(' ')) };
  const source = nameOf(first);
  promptIfTerminal(first);
  const unpacked = unpackedBytes(first === '-' ? process.stdin : first, source);
  const { head: bytes, whole } = await peek(unpacked, MAX_TEXT_BYTES + 1);
  if (bytes.length > MAX_TEXT_BYTES) {
    if (bytes.includes('\n') || bytes.includes('\r')) return { source, stream: whole };
    throw tooLarge(source, MAX_TEXT_BYTES);
  }
  const text = asText(bytes);
  return { source, ...(text === undefined ? { bytes } : { text }) };
}

export function bytesOf({ source, text, bytes }: DecodeInput): Uint8Array {
  try {
    const data = bytes ?? parseHex(text, source);
    if (data.length > MAX_BYTES) throw tooLarge(source, MAX_BYTES);
    if (data.length > 0) return data;
    throw new MalformedError(`there are no bytes in ${source}`, {
      hint: 'Give them in hex as arguments or on standard input, or name a file.',
    });
  } catch (error) {
    if (source !== ARGUMENTS || !(error instanceof MalformedError)) throw error;
    throw new UsageError(error.message, { hint: error.hint });
  }
}

export async function takeBytes(args: InputArguments): Promise<Uint8Array> {
  const input = await takeInput(args);
  if ('stream' in input) throw tooLarge(input.source, MAX_TEXT_BYTES);
  return bytesOf(input);
}

function isPath(word: string): boolean {
  if (word === '-') return true;
  if (/^[\da-fx\s,:]*$/i.test(word)) return false;
  if (existsSync(word)) return true;
  // `05/24/00` is a sense.
  return !/^[\da-fxh]{1,4}(\/[\da-fxh]{1,4}){2}$/i.test(word) && /^\S*[./]\S*$/.test(word);
}

function nameOf(path: string): string {
  return path === '-' ? 'standard input' : path;
}

function promptIfTerminal(path: string): void {
  if (path === '-' && process.stdin.isTTY) notice('paste the text, then press Ctrl-D');
}

async function read(path: string, limit: number): Promise<Uint8Array> {
  promptIfTerminal(path);
  const bytes = await readInput(path, limit + 1);
  if (bytes.length > limit) throw tooLarge(nameOf(path), limit);
  return bytes;
}

function tooLarge(source: string, limit: number): MalformedError {
  return new MalformedError(`${source} is over the limit of ${limit} bytes`, {
    hint: 'Check that it is what you meant.',
  });
}

/** Undefined for binary: every reply and CDB has zeros or other control characters. */
function asText(bytes: Uint8Array): string | undefined {
  const text = decodeText(bytes);
  // Escape colours a log. Bytes from 80h are a Windows editor's quotes and dashes.
  if (text === undefined || /[^\P{Cc}\s\x80-\x9f]/u.test(text.replaceAll('\x1b[', '')))
    return undefined;
  // Read as UTF-16, a reply that is mostly zeros can pass for letters, but seldom for hex digits.
  return bytes.includes(0) && !/[\da-f]{2}|\d\s\d/i.test(text) ? undefined : text;
}

function withLineFeeds(text: string): string {
  return text.replace(/\r\r\n|\r\n?/g, '\n');
}
