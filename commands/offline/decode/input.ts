// Where every `decode` verb gets its bytes.
import { existsSync } from 'node:fs';
import { readInput } from '../../../src/cli/files.js';
import { notice, type Report } from '../../../src/cli/output.js';
import { decodeText, readTextFile } from '../../../src/files/text-file.js';
import { MalformedError, UsageError } from '../../../src/protocol/errors.js';
import { MAX_BYTES, parseHex } from '../../../src/tools/decode/hex-text.js';
import type { LogPlace } from '../../../src/tools/decode/kernel-log.js';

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

interface InputArguments {
  input?: string | readonly string[] | undefined;
  inhex?: string | undefined;
  infile?: string | undefined;
}

export type DecodeInput = { source: string } & (
  | { text: string; bytes?: undefined }
  | { text?: undefined; bytes: Uint8Array }
);

export async function takeInput({
  input = [],
  inhex,
  infile,
}: InputArguments): Promise<DecodeInput> {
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
  const bytes = await read(first, MAX_TEXT_BYTES);
  const text = asText(bytes);
  return { source: nameOf(first), ...(text === undefined ? { bytes } : { text }) };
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
  return bytesOf(await takeInput(args));
}

/** Says why a log in which nothing was found is not hex either. */
export function refuseLog({ source, text = '' }: DecodeInput, wanted: string): void {
  if (!/^[^#\n]*(\b\d+:\d+:\d+:\d+: |\[ *\d+\.\d+\] |kernel: )/m.test(text.slice(0, 4096))) return;
  throw new MalformedError(`the log in ${source} has no ${wanted}`, {
    hint: '`decode sense` reads the "Sense Key" and "Add. Sense" lines, and `decode cdb` the "CDB" lines.',
  });
}

/** The first entry's keys are at the top, so a script reads one line as it reads bytes. */
export function logReport(entries: readonly { place: LogPlace; report: Report }[]): Report {
  const json = entries.map(({ place, report }) => ({ ...report.json, ...place }));
  const heading = ({ line, address, device }: LogPlace): string =>
    entries.length > 1 ? `${[`Line ${line}`, address, device].filter(Boolean).join(', ')}\n` : '';
  return {
    json: { ...json[0], entries: json },
    text: () => entries.map(({ place, report }) => heading(place) + report.text()).join('\n\n'),
  };
}

function isPath(word: string): boolean {
  if (word === '-') return true;
  if (/^[\da-fx\s,:]*$/i.test(word)) return false;
  return existsSync(word) || /^\S*[./]\S*$/.test(word);
}

function nameOf(path: string): string {
  return path === '-' ? 'standard input' : path;
}

async function read(path: string, limit: number): Promise<Uint8Array> {
  if (path === '-' && process.stdin.isTTY) notice('paste the text, then press Ctrl-D');
  const bytes = await readInput(path, limit + 1);
  if (bytes.length > limit) throw tooLarge(nameOf(path), limit);
  return bytes;
}

function tooLarge(source: string, limit: number): MalformedError {
  return new MalformedError(`${source} is over the limit of ${limit} bytes`, {
    hint: 'Check that it is what you meant. Of a long log, give only the lines that matter.',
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
