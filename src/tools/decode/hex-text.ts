// Bytes written as hex: the --inhex format of sg3_utils, and dumps with offsets.

import { MalformedError } from '../../protocol/errors.js';
import { hexDigits, hexNumber } from '../../protocol/hex.js';

/** The most bytes in one input. A dump's `*` could otherwise stand for gigabytes. */
export const MAX_BYTES = 1 << 20;

const HINT = 'Write each byte in hex, as in `70 00 05`, and start a comment with #.';

/** sg3_utils sets a short offset far from its bytes; hexdump, od and xxd write a long one. */
const OFFSET = /^(?:([\da-f]{2,4}) {3,}|([\da-f]{8}|[\da-f]{6}) +|([\da-f]{4,8}): +)(?=\S)/i;
const PAIRS = /^[\da-f]{2}(?: {1,2}[\da-f]{2}(?!\S)){0,15}(?!\S)/i;
const XXD_GROUPS = /^[\da-f]{4}(?: [\da-f]{4}(?!\S)){0,7}(?: [\da-f]{2})?(?!\S)/i;

interface DumpRow {
  offset: number;
  bytes: Uint8Array;
}

/** `source` names the text in errors. */
export function parseHex(text: string, source: string): Uint8Array {
  const lines = text.split('\n').map((line) => line.trim());
  const isDump = lines.some((line, index) => startsDump(line, lines[index + 1] ?? ''));
  const read = isDump ? dumpReader() : plainBytes;
  let length = 0;
  const chunks = lines.map((line, index) => {
    try {
      const bytes = read(line);
      length += bytes.length;
      checkLength(length);
      return bytes;
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      const place = lines.length > 1 ? `${source}, line ${index + 1}` : source;
      throw new MalformedError(`${place}: ${error.message}`, { hint: error.hint });
    }
  });
  return Uint8Array.from(Buffer.concat(chunks));
}

function checkLength(length: number): void {
  if (length > MAX_BYTES) throw new MalformedError(`over the limit of ${MAX_BYTES} bytes`);
}

function plainBytes(line: string): Uint8Array {
  const data = withoutComment(line);
  if (data.endsWith(':') && isProse(data)) return new Uint8Array();
  // An empty place between two separators is a lost byte, which would shift all the rest.
  if (/[,:]\s*[,:]/.test(data)) {
    throw new MalformedError('there is an empty place between separators', { hint: HINT });
  }
  const words = data.split(/[\s,:]+|(?<=\w)-(?=\w)/).filter(Boolean);
  const bare = (word: string): string => word.replace(/^0x/i, '');
  const dropsZeros = words.some((word) => bare(word).length === 1);
  const runs = words.map((word) => {
    const digits = bare(word);
    const refuse = (fault: string): never => {
      const shown = word.length > 24 ? `${word.slice(0, 24)}…` : word;
      throw new MalformedError(`"${shown}" ${fault}`, { hint: HINT });
    };
    if (!/^[\da-f]+$/i.test(digits)) refuse('is not hex');
    if (digits.length > 1 && digits.length % 2 === 1) refuse('is not a whole number of bytes');
    if (digits.length > 2 && dropsZeros) refuse('is more than a byte');
    return digits.padStart(2, '0');
  });
  return Buffer.from(runs.join(''), 'hex');
}

function withoutComment(line: string): string {
  return (line.split('#', 1)[0] ?? '').trim();
}

/** Such as the headings that sg3_utils prints over its dumps. */
function isProse(line: string): boolean {
  return /[g-z][a-z]{2}|[a-z]{2}[g-z]/i.test(line) && !/(?:\b[\da-f]{2}[ ,]+){3}/i.test(line);
}

function dumpRow(line: string): DumpRow | undefined {
  const [lead, short, long, xxd] = OFFSET.exec(line) ?? [];
  if (!lead) return undefined;
  const rest = line.slice(lead.length);
  const [digits] = PAIRS.exec(rest) ?? ((xxd && XXD_GROUPS.exec(rest)) || []);
  if (!digits) return undefined;
  const bytes = Buffer.from(digits.replaceAll(' ', ''), 'hex');
  // What follows can only be a comment, or a character for each byte, perhaps between bars.
  const after = rest.slice(digits.length);
  const isAscii = after.startsWith('  ') && after.trim().length <= bytes.length + 2;
  if (!isAscii && withoutComment(after) !== '') return undefined;
  return { offset: Number.parseInt(short ?? long ?? xxd ?? '', 16), bytes };
}

function startsDump(line: string, next: string): boolean {
  const row = dumpRow(line);
  if (row?.offset !== 0 || row.bytes.length < 2) return false;
  // Before a single space, zeros may as well be data, unless the next line goes on counting.
  return !/^0+ \S/.test(line) || next.startsWith(offsetAfter(line, row.bytes.length));
}

function offsetAfter(line: string, length: number): string {
  return hexDigits(length, line.indexOf(' '));
}

/** Offsets must count the bytes before them, and start again at 0 with each reply. */
function dumpReader(): (line: string) => Uint8Array {
  let expected = 0;
  let previous: Uint8Array = new Uint8Array();
  let repeats = false;
  return (line) => {
    const isEnd = /^([\da-f]{6}|[\da-f]{8})$/i.test(line);
    const row = isEnd
      ? { offset: Number.parseInt(line, 16), bytes: new Uint8Array() }
      : dumpRow(line);
    if (!row) {
      if (line === '*') repeats = previous.length > 0;
      else if (withoutComment(line) !== '' && (OFFSET.test(line) || !isProse(line))) {
        throw new MalformedError('this is not a row of the dump: an offset, then bytes in hex', {
          hint: 'Mend the row, or take the offsets and the ASCII off every row.',
        });
      }
      return new Uint8Array();
    }
    const gap = row.offset === 0 ? 0 : row.offset - expected;
    if (gap !== 0 && !(repeats && gap > 0 && gap % previous.length === 0)) {
      throw new MalformedError(
        `the offset is ${hexNumber(row.offset)}, but ${hexNumber(expected)} bytes came before it`,
        { hint: 'A row, or part of the row before, may have been lost in copying.' },
      );
    }
    checkLength(gap);
    const bytes = gap > 0 ? Buffer.concat([Buffer.alloc(gap, previous), row.bytes]) : row.bytes;
    expected = row.offset + row.bytes.length;
    previous = row.bytes;
    repeats = false;
    return bytes;
  };
}
