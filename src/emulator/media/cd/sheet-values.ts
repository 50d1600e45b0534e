import { MalformedError } from '../../../protocol/errors.js';
import type { SectorFormat } from './sector.js';

const formats = new Map<string, SectorFormat>([
  ['AUDIO', { mode: 0, bytes: 2352 }],
  ['CDG', { mode: 0, bytes: 2448 }],
  ['MODE1_RAW', { mode: 1, bytes: 2352 }],
  ['MODE2_RAW', { mode: 2, bytes: 2352 }],
]);
for (const [name, mode, sizes] of [
  ['AUDIO', 0, [2352, 2448]],
  ['CDG', 0, [2448]],
  ['MODE1', 1, [2048, 2352, 2448]],
  ['MODE2', 2, [2048, 2324, 2336, 2352, 2448]],
  ['CDI', 2, [2336, 2352]],
] as const) {
  for (const bytes of sizes) formats.set(`${name}/${bytes}`, { mode, bytes });
}

/** SCMS and DATA are not among the control bits that a sheet sets. */
const flagBits = new Map(Object.entries({ PRE: 1, DCP: 2, '4CH': 8, SCMS: 0, DATA: 0 }));

const FILE_TYPE = /(?<=[\s"'”“»’])(BINARY|MOTOROLA|WAVE?|AIFF?|MP3|FLAC|APE|WV|OGG|BIN|ISO)$/i;

export function fail(cause: string, hint?: string): never {
  throw new MalformedError(cause, hint ? { hint } : {});
}

/** A value from a sheet, fit for a message. */
export function shown(text: string): string {
  const clean = text.replace(/\p{Cc}/gu, '?');
  return `"${clean.length > 40 ? `${clean.slice(0, 40)}…` : clean}"`;
}

/** Sheets have no escapes: quotes inside the outer pair are part of the text. */
export function unquote(text: string): string {
  const paired = /^["“”„«](.*)["“”»]$/s.exec(text) ?? /^['‘](.*)['’]$/s.exec(text);
  return paired?.[1] ?? (text.split('"').length === 2 ? text.replace(/^"|"$/, '') : text);
}

export function withoutComment(text: string): string {
  const from = text.lastIndexOf('"') + 1;
  return (text.slice(0, from) + text.slice(from).replace(/(;|\/\/|#|\sREM\b).*/is, '')).trim();
}

export function parseFile(text: string): { name: string; type: string } {
  const value = /^".*"/s.test(text) ? withoutComment(text) : text;
  const type = (FILE_TYPE.exec(value) ?? /(?<=^".*"\s+)\w+$/s.exec(value))?.[0] ?? '';
  const name = unquote(value.slice(0, value.length - type.length).trim());
  if (!name.trim() || name.includes('\0')) fail('FILE has no usable name');
  return { name, type: type.toUpperCase() };
}

/** The number that follows TRACK or INDEX, and what comes after it. */
export function parseNumbered(keyword: string, text: string, least: number): [number, string] {
  const [, digits, rest = ''] = /^(\d+)(?:\s+(.*))?$/s.exec(text) ?? [];
  const number = Number(digits);
  if (number >= least && number <= 99) return [number, rest];
  return fail(`${keyword} needs a number from ${least} to 99 first, but has ${shown(text)}`);
}

export function parseFormat(text: string): SectorFormat {
  return (
    formats.get(unquote(text).replace(/\s/g, '').toUpperCase()) ??
    fail(
      `${shown(text)} is not a track mode`,
      'The usual ones are AUDIO, MODE1/2048, MODE1/2352, MODE2/2336 and MODE2/2352.',
    )
  );
}

export function parseTime(text: string): number {
  const match = /^(\d{1,4}) ?: ?(\d\d?) ?: ?(\d\d?)$/.exec(unquote(text));
  if (!match) fail(`${shown(text)} is not a time`, 'Write minutes:seconds:frames, as in 03:25:74.');
  const [minutes = 0, seconds = 0, frames = 0] = match.slice(1).map(Number);
  if (seconds > 59) fail(`the time ${text} has ${seconds} seconds; the most is 59`);
  if (frames > 74) fail(`the time ${text} has ${frames} frames; the most is 74`);
  return (minutes * 60 + seconds) * 75 + frames;
}

export function parseFlags(text: string): number {
  let flags = 0;
  for (const word of text.toUpperCase().match(/[^\s,"]+/g) ?? []) {
    flags |= flagBits.get(word) ?? fail(`${shown(word)} is not a flag: DCP, 4CH, PRE or SCMS`);
  }
  return flags;
}

/** Undefined for the zeros or the blank that a ripper writes when the disc has no code. */
function parseCode(text: string, form: RegExp, name: string): string | undefined {
  const code = unquote(text).replace(/[\s-]/g, '').toUpperCase();
  if (/^0*$/.test(code)) return undefined;
  return form.test(code)
    ? code
    : fail(`${shown(text)} is not ${name}`, 'Correct or delete the line.');
}

/** A 12-digit UPC is the same number with a zero in front. */
export function parseCatalog(text: string): string | undefined {
  return parseCode(text, /^\d{12,13}$/, 'a CATALOG number of 13 digits')?.padStart(13, '0');
}

export function parseIsrc(text: string): string | undefined {
  return parseCode(text, /^[A-Z\d]{5}\d{7}$/, 'an ISRC: 5 letters or digits, then 7 digits');
}
