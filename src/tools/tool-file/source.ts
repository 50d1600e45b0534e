// YAML or JSON as values that know their line. Every scalar stays text until its key says what it
// is, so `1e00`, `010` and `no` are never turned into something else.

import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { MalformedError, UsageError } from '../../protocol/errors.js';
import { nearest } from '../shared/nearest.js';

interface Origin {
  path: string;
  lines: LineCounter;
  version: number;
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export function parseSource(path: string, text: string): Value {
  const lines = new LineCounter();
  const { contents, errors } = parseDocument(text, {
    schema: 'failsafe',
    lineCounter: lines,
    prettyErrors: false,
    uniqueKeys: false,
  });
  const at = (node: unknown, offset: number): Value =>
    new Value({ path, lines, version: 1 }, node, 'the file', offset);
  const [error] = errors;
  if (error) {
    const reason = error.code === 'MULTIPLE_DOCS' ? 'a second document starts' : error.message;
    const message = `this is not one YAML or JSON document: ${reason.slice(0, 200)}`;
    at(null, error.pos[0]).fail(message, pasteHint(text));
  }
  if (!contents) return at(null, 0).fail('the file is empty');
  return at(contents, contents.range[0]);
}

/** What comes along with text copied from a web page, and which the parser's words do not name. */
function pasteHint(text: string): string | undefined {
  if (/^```/m.test(text)) return 'Remove the lines that start with ```.';
  const line = text.split('\n').findIndex((each) => each.includes('\u00a0')) + 1;
  return line ? `Line ${line} has a no-break space. Replace it with a plain one.` : undefined;
}

export class Value {
  /** How a message names it. */
  readonly label: string;
  readonly #origin: Origin;
  readonly #node: unknown;
  readonly #offset: number;

  constructor(origin: Origin, node: unknown, label: string, offset: number) {
    this.#origin = origin;
    this.#node = node;
    this.label = label;
    this.#offset = offset;
    if (isAlias(node)) this.fail('aliases are not allowed', 'Write the value out in full.');
    if (isNode(node) && node.tag) this.fail('tags are not allowed', 'Write the value alone.');
  }

  get line(): number {
    return this.#origin.lines.linePos(this.#offset).line;
  }

  /** Of the whole file. */
  get version(): number {
    return this.#origin.version;
  }

  set version(version: number) {
    this.#origin.version = version;
  }

  get isText(): boolean {
    return isScalar(this.#node);
  }

  fail(reason: string, hint?: string): never {
    throw new MalformedError(`${this.#origin.path}:${this.line}: ${reason}`, { hint });
  }

  /** Reports here what a shared helper refuses. */
  blame<Result>(job: () => Result): Result {
    try {
      return job();
    } catch (error) {
      if (error instanceof UsageError) this.fail(error.message, error.hint);
      throw error;
    }
  }

  text(): string {
    const node = this.#node;
    if (node !== null && !isScalar(node)) {
      this.fail(`${this.label} must be one value, not a list or a mapping`);
    }
    return String(node?.value ?? '').trim() || this.fail(`${this.label} has no value`);
  }

  expected(what: string, hint?: string): never {
    this.fail(`${this.label} must be ${what}, not ${quote(this.text())}`, hint);
  }

  integer(min: number, max: number): number {
    const text = this.text();
    if (/^0\d+$/.test(text)) {
      this.expected('a number with no leading zero', 'Write it in decimal, or in hex after 0x.');
    }
    const value = /^(\d+|-[1-9]\d*|0x[0-9a-f]+)$/i.test(text) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    this.expected(`a whole number from ${min} to ${max}`);
  }

  boolean(): boolean {
    const text = this.text().toLowerCase();
    if (text !== 'true' && text !== 'false') this.expected('true or false');
    return text === 'true';
  }

  milliseconds(min: number, max: number): number {
    const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?) ?(ms|s|m|h)?$/.exec(this.text()) ?? [];
    const value = Math.round(Number(amount) * (UNIT_MS[unit] ?? 0));
    if (value >= min && value <= max) return value;
    this.expected(`a time such as 20, 1.5s or 10m, from ${min} ms to ${max / 1000} s`);
  }

  oneOf<Word extends string>(words: readonly Word[]): Word {
    const text = this.text();
    return (
      words.find((word) => word === text) ??
      this.expected(`one of ${words.join(', ')}`, suggestion(text, words))
    );
  }

  list(min: number, max: number): Value[] {
    const node = this.#node;
    if (!isSeq(node)) this.fail(`${this.label} must be a list`, 'Start each entry with "- ".');
    this.#count(node.items.length, min, max);
    return node.items.map((item) => this.#child(item, `an entry of ${this.label}`, item));
  }

  /** A list, or one value that stands for a list of it. */
  oneOrMore(max: number): Value[] {
    return isSeq(this.#node) ? this.list(1, max) : [this];
  }

  /** A mapping whose keys the author chooses. Each value is labelled with its key. */
  entries(min: number, max: number): Value[] {
    const node = this.#node;
    if (!isMap(node)) this.fail(`${this.label} must be a mapping of keys to values`);
    this.#count(node.items.length, min, max);
    const found = new Map<string, Value>();
    for (const { key, value } of node.items) {
      const name = this.#child(key, 'a key', key).text();
      const entry = this.#child(value, name, key);
      const first = found.get(name);
      if (first) entry.fail(`${quote(name)} is given twice, first on line ${first.line}`);
      found.set(name, entry);
    }
    return [...found.values()];
  }

  /** A mapping with these keys and no others. Those in `second` need version 2. */
  keys<Needed extends string, Optional extends string>(
    needed: readonly Needed[],
    optional: readonly Optional[],
    second: readonly Optional[] = [],
  ): Record<Needed, Value> & Partial<Record<Optional, Value>> {
    const known: readonly string[] = [...needed, ...optional, ...(this.version > 1 ? second : [])];
    const entries = this.entries(0, Number.POSITIVE_INFINITY);
    for (const entry of entries.filter(({ label }) => !known.includes(label))) {
      entry.fail(
        `unknown key ${quote(entry.label)} in ${this.label}`,
        second.some((key) => key === entry.label)
          ? 'It needs "version: 2".'
          : (suggestion(entry.label, known) ?? `The keys here are ${known.join(', ')}.`),
      );
    }
    const values = Object.fromEntries(entries.map((entry) => [entry.label, entry]));
    for (const key of needed) if (!values[key]) this.fail(`${this.label} needs the key "${key}"`);
    return values as Record<Needed, Value> & Partial<Record<Optional, Value>>;
  }

  #count(count: number, min: number, max: number): void {
    if (count < min) this.fail(`${this.label} is empty`);
    if (count > max) this.fail(`${this.label} has ${count} entries, and the limit is ${max}`);
  }

  #child(node: unknown, label: string, place: unknown): Value {
    const offset = (isNode(place) ? place.range?.[0] : undefined) ?? this.#offset;
    return new Value(this.#origin, node, label, offset);
  }
}

export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

export function suggestion(typed: string, words: readonly string[]): string | undefined {
  const [best] = nearest(typed, words);
  return best === undefined ? undefined : `Did you mean "${best}"?`;
}
