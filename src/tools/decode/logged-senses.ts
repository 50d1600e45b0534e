import { additionalSenseTable } from '../../protocol/additional-sense-table.js';
import { decodeSense, type Sense } from '../../protocol/sense.js';
import { additionalSenseText, describeSense, senseKeyName } from '../../protocol/sense-text.js';
import { type LogPlace, logLines, trailingBytes } from './kernel-log.js';

/** A log, or the part of it that was pasted, may lack even the key. */
export type PartialSense = Partial<Sense> & { description: string };

type Codes = Pick<Sense, 'asc' | 'ascq'>;

interface Message {
  place: LogPlace;
  fields: Partial<Sense>;
  /** Additional sense whose words are not in our table. */
  words?: string;
  /** The sense data itself, which old kernels add. */
  bytes?: number[];
  complete?: boolean;
}

const keyNames = Array.from({ length: 16 }, (_, key) => senseKeyName(key).toLowerCase());
const KEY = new RegExp(`sense key ?[:=]? ?(?:0x([\\da-f])\\b|(${keyNames.join('|')}))`, 'i');
const CODES = /\bASC=0x([\da-f]{1,2}),? ?(?:<<vendor>> ?)?ASCQ=0x([\da-f]{1,2}?)(?:ASC|\b)/i;
const WORDS = /\bAdd(?:\.|itional) sense(?::| indicates) ?(.+)/i;
const INFORMATION = /\bInfo fld=(0x[\da-f]{1,16})\b/i;

/** Codes whose qualifier is a number, which the kernel adds in brackets. */
const numbered: readonly (readonly [start: RegExp, asc: number])[] = [
  [/^(ram|diagnostic) failure/i, 0x40],
  [/^data path failure/i, 0x41],
  [/^power-on or self-test failure/i, 0x42],
  [/^tagged overlapped commands/i, 0x4d],
  [/^decompression exception/i, 0x70],
];

/** Every sense in a kernel log. The kernel prints names, so the codes are looked up from them. */
export function loggedSenses(log: string): { place: LogPlace; sense: PartialSense }[] {
  const messages: Message[] = [];
  const latest = new Map<string, Message>();
  for (const { text, place, thread } of logLines(log)) {
    const start = (fields: Partial<Sense>): Message => {
      const message = { place, fields };
      messages.push(message);
      latest.set(thread, message);
      return message;
    };
    const header = headerIn(text);
    const open = header ? start(header) : latest.get(thread);
    const additional = additionalIn(text);
    const [, information] = INFORMATION.exec(text) ?? [];
    if (additional) {
      const message = open && !open.complete ? open : start({});
      Object.assign(message.fields, additional.codes);
      Object.assign(message, { words: additional.words, complete: true });
    } else if (open && information) {
      open.fields.information = BigInt(information);
    } else if (open && !open.complete) {
      if (text.endsWith('(in hex):')) open.bytes = [];
      else open.bytes?.push(...trailingBytes(text));
    }
  }
  return messages.map((message) => ({ place: message.place, sense: senseOf(message) }));
}

function headerIn(text: string): Partial<Sense> | undefined {
  const [found, digit, name = ''] = KEY.exec(text) ?? [];
  if (!found) return undefined;
  return {
    ...(/\bdescriptor\b/i.test(text) && { format: 'descriptor' }),
    deferred: /\bdeferred\b/i.test(text),
    key: digit ? Number.parseInt(digit, 16) : keyNames.indexOf(name.toLowerCase()),
  };
}

function additionalIn(text: string): { codes?: Codes; words?: string } | undefined {
  const [, asc, ascq] = CODES.exec(text) ?? [];
  if (asc && ascq)
    return { codes: { asc: Number.parseInt(asc, 16), ascq: Number.parseInt(ascq, 16) } };
  const [, words] = WORDS.exec(text) ?? [];
  if (!words) return undefined;
  const codes = codesOf(words);
  return codes ? { codes } : { words };
}

let codesByName: Map<string, number> | undefined;

function codesOf(words: string): Codes | undefined {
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

function senseOf({ fields, words, bytes = [] }: Message): PartialSense {
  const { key, asc, ascq = 0 } = fields;
  const whole = bytes.length >= 8 ? decodeSense(Uint8Array.from(bytes)) : null;
  if (whole && whole.key === key) return whole;
  if (key === undefined)
    return { ...fields, description: words ?? additionalSenseText(asc ?? 0, ascq) };
  const description = words ? `${senseKeyName(key)}: ${words}` : describeSense(key, asc, ascq);
  return { ...fields, description };
}
