// Logs print the names of sense codes, so the codes are looked up from them.
import { additionalSenseTable } from '../../protocol/additional-sense-table.js';
import { decodeSense, type Sense } from '../../protocol/sense.js';
import { additionalSenseText, describeSense, senseKeyName } from '../../protocol/sense-text.js';
import type { Facts } from './event.js';

/** A log, or the part of it that was pasted, may lack even the key. */
export type PartialSense = Partial<Sense> & { description: string };

type Codes = Pick<Sense, 'asc' | 'ascq'>;

export const keyNames = Array.from({ length: 16 }, (_, key) => senseKeyName(key).toLowerCase());

/** Codes whose qualifier is a number, which the kernel adds in brackets. */
const numbered: readonly (readonly [start: RegExp, asc: number])[] = [
  [/^(ram|diagnostic) failure/i, 0x40],
  [/^data path failure/i, 0x41],
  [/^power-on or self-test failure/i, 0x42],
  [/^tagged overlapped commands/i, 0x4d],
  [/^decompression exception/i, 0x70],
];

let codesByName: Map<string, number> | undefined;

export function codesOf(words: string): Codes | undefined {
  const [, number] = /\((?:[a-z ]+ )?([\da-f]{1,2})\)$/i.exec(words) ?? [];
  const [, asc] = numbered.find(([start]) => start.test(words)) ?? [];
  if (number && asc) return { asc, ascq: Number.parseInt(number, 16) };

  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, '');
  codesByName ??= new Map(
    additionalSenseTable
      .split('\n')
      .map((line) => [plain(line.slice(5)), Number.parseInt(line.slice(0, 4), 16)]),
  );
  const code = codesByName.get(plain(words)) ?? codesByName.get(plain(words.split('(')[0] ?? ''));
  return code === undefined ? undefined : { asc: code >> 8, ascq: code & 0xff };
}

export function senseOf(facts: Facts): PartialSense | undefined {
  const { sense: fields, senseWords: words, senseBytes: bytes = [] } = facts;
  const whole = bytes.length >= 8 ? decodeSense(Uint8Array.from(bytes)) : null;
  if (!fields) return whole ?? undefined;
  const { key, asc, ascq = 0 } = fields;
  if (whole && whole.key === key) return whole;
  if (key === undefined)
    return { ...fields, description: words ?? additionalSenseText(asc ?? 0, ascq) };
  const description = words ? `${senseKeyName(key)}: ${words}` : describeSense(key, asc, ascq);
  return { ...fields, description };
}
