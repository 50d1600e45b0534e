// The text of the gate's policy. docs/gate.md has the grammar.
import { MAX_CDB_LENGTH, MIN_CDB_LENGTH } from '../protocol/define.js';
import { type Direction, effects } from '../protocol/effect.js';
import { MalformedError } from '../protocol/errors.js';
import { hexBytes } from '../protocol/hex.js';
import type { BitRange, BytePattern, DeviceMatch, Rule } from './rule.js';

export const MAX_POLICY_BYTES = 1 << 20;
export const MAX_ID = 2 ** 32 - 2;
export const MAX_TRANSFER = 2 ** 31 - 1;
const TOOL_NAME = /^[a-z0-9][a-z0-9-]{0,31}$/;

const HEADER = 'scsi-gate-policy 1';
const MAX_RULES = 4096;
const MAX_LINE = 4096;
export const MAX_RANGES = 16;
export const MAX_PATTERN_BYTES = 512;
const directions: readonly Direction[] = ['none', 'in', 'out'];

/** Throws for rules that the gate would refuse, since one bad line voids the whole policy. */
export function formatPolicy(rules: readonly Rule[]): string {
  return checked([HEADER, ...rules.map(formatRule)]);
}

/** A valid policy changed to hold just these rules. Its comments, and rules that stay, keep their places. */
export function revisePolicy(text: string, rules: readonly Rule[]): string {
  const missing = new Set(rules.map(formatRule));
  const kept = text
    .split('\n')
    .slice(0, -1)
    .filter((line) => !line.startsWith('allow') || missing.delete(line));
  return checked([...kept, ...missing]);
}

function checked(lines: readonly string[]): string {
  const text = `${lines.join('\n')}\n`;
  parsePolicy(text, 'the new policy');
  return text;
}

export function formatRule(rule: Rule): string {
  const { who, device } = rule;
  const text = (value: string | undefined): string | undefined =>
    value === undefined ? undefined : Buffer.from(value, 'latin1').toString('hex');
  const words = Object.entries({
    tool: rule.tool,
    ...who,
    type: device.type,
    removable: device.removable === undefined ? undefined : Number(device.removable),
    vendor: text(device.vendor),
    product: text(device.product),
    serial: text(device.serial),
    wwn: device.wwn,
    effect: rule.effect,
    unmounted: Number(rule.unmounted),
    dir: rule.direction,
    max: rule.maxTransfer,
    cdb: formatPattern(rule.cdb),
    data: rule.data && formatPattern(rule.data),
  }).flatMap(([key, value]) => (value === undefined ? [] : `${key}=${value}`));
  return `allow ${words.join(' ')}`;
}

function formatPattern({ value, mask, ranges }: BytePattern): string {
  return [
    `${hexBytes(value, '')}/${hexBytes(mask, '')}`,
    ...ranges.map(({ offset, width, min, max }) => `range=${offset}:${width}:${min}:${max}`),
  ].join(' ');
}

/** `source` names the text in errors. */
export function parsePolicy(text: string, source = 'the policy'): Rule[] {
  if (text.length > MAX_POLICY_BYTES) throw new MalformedError(`${source} is larger than 1 MiB`);
  const rules: Rule[] = [];
  const lines = text.split('\n');
  for (const [index, line] of lines.entries()) {
    const refuse = (reason: string): never => {
      throw new MalformedError(`${source}, line ${index + 1}: ${reason}`);
    };
    if (line.length > MAX_LINE) refuse(`it is longer than ${MAX_LINE} bytes`);
    if (/[^ -~]/.test(line)) refuse('it holds a byte that is not printable ASCII');
    if (index === 0 && line !== HEADER) refuse(`it must be "${HEADER}"`);
    if (index === lines.length - 1 && line !== '') refuse('it has no end, so may be cut short');
    if (index === 0 || line === '' || line.startsWith('#')) continue;
    if (rules.length === MAX_RULES) refuse(`there are more than ${MAX_RULES} rules`);
    rules.push(parseRule(new Words(line, refuse)));
  }
  return rules;
}

function parseRule(words: Words): Rule {
  const tool = words.take('tool');
  if (!TOOL_NAME.test(tool)) words.refuse(`"${tool}" is not a tool's name`);
  const who = words.has('uid')
    ? { uid: words.number('uid', MAX_ID) }
    : { gid: words.number('gid', MAX_ID) };
  const text = (key: string, least: number, most: number): string =>
    String.fromCharCode(...words.hex(words.take(key), least, most));
  const device: DeviceMatch = {
    ...(words.has('type') && { type: words.number('type', 31) }),
    ...(words.has('removable') && { removable: words.number('removable', 1) === 1 }),
    ...(words.has('vendor') && { vendor: text('vendor', 0, 8) }),
    ...(words.has('product') && { product: text('product', 0, 16) }),
    ...(words.has('serial') && { serial: text('serial', 1, 251) }),
    ...(words.has('wwn') && { wwn: hexBytes(words.hex(words.take('wwn'), 8, 16), '') }),
  };
  const rule: Rule = {
    tool,
    who,
    device,
    effect: words.choice('effect', effects),
    unmounted: words.number('unmounted', 1) === 1,
    direction: words.choice('dir', directions),
    maxTransfer: words.number('max', MAX_TRANSFER),
    cdb: parsePattern(words, 'cdb', MIN_CDB_LENGTH, MAX_CDB_LENGTH),
    ...(words.has('data') && { data: parsePattern(words, 'data', 1, MAX_PATTERN_BYTES) }),
  };
  if (rule.data && rule.direction !== 'out') words.refuse('data= needs dir=out');
  words.end();
  return rule;
}

function parsePattern(words: Words, key: string, least: number, most: number): BytePattern {
  const parts = words.take(key).split('/');
  const [value, mask] = parts.map((part) => words.hex(part, least, most));
  if (!value || !mask || parts.length > 2 || value.length !== mask.length) {
    return words.refuse(`${key}= needs a value and a mask of one length`);
  }
  if (value.some((byte, index) => byte & ~(mask[index] ?? 0))) {
    words.refuse(`${key}= sets a bit outside its mask`);
  }
  const ranges: BitRange[] = [];
  while (words.has('range')) {
    const range = words.take('range');
    const numbers = range.split(':').map((part) => words.whole(part));
    const [offset = 0n, width = 0n, min = 0n, max = 0n] = numbers;
    const inside = width >= 1n && width <= 64n && offset + width <= value.length * 8;
    if (numbers.length !== 4 || !inside || min > max || max >> width > 0n) {
      words.refuse(`range=${range} does not fit its pattern`);
    }
    if (ranges.length === MAX_RANGES) words.refuse(`${key}= has more than ${MAX_RANGES} ranges`);
    ranges.push({ offset: Number(offset), width: Number(width), min, max });
  }
  return { value, mask, ranges };
}

/** The `key=value` words of one rule, taken in order. */
class Words {
  readonly refuse: (reason: string) => never;
  readonly #words: string[];

  constructor(line: string, refuse: (reason: string) => never) {
    this.refuse = refuse;
    this.#words = line.split(' ');
    if (this.#words.shift() !== 'allow') refuse('a rule must start with "allow"');
  }

  has(key: string): boolean {
    return this.#words[0]?.startsWith(`${key}=`) ?? false;
  }

  take(key: string): string {
    if (!this.has(key)) this.refuse(`expected ${key}=, not "${this.#words[0] ?? ''}"`);
    return (this.#words.shift() ?? '').slice(key.length + 1);
  }

  end(): void {
    if (this.#words.length > 0) this.refuse(`"${this.#words[0]}" does not belong there`);
  }

  choice<Choice extends string>(key: string, choices: readonly Choice[]): Choice {
    const word = this.take(key);
    return (
      choices.find((choice) => choice === word) ??
      this.refuse(`${key}= must be one of ${choices.join(', ')}`)
    );
  }

  number(key: string, max: number): number {
    const value = this.whole(this.take(key));
    return value <= max ? Number(value) : this.refuse(`${key}= must be at most ${max}`);
  }

  whole(text: string): bigint {
    return /^(0|[1-9]\d{0,19})$/.test(text)
      ? BigInt(text)
      : this.refuse(`"${text}" is not a decimal number`);
  }

  hex(text: string, least: number, most: number): Uint8Array {
    if (!/^([0-9a-f]{2})*$/.test(text) || text.length < least * 2 || text.length > most * 2) {
      this.refuse(`"${text}" is not ${least} to ${most} bytes of lower-case hex`);
    }
    return Uint8Array.from(Buffer.from(text, 'hex'));
  }
}
