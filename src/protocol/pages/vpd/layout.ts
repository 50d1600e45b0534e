// The pieces that the tables of VPD pages are made of.
import { type Field, readField } from '../../fields.js';
import { hexNumber } from '../../hex.js';
import { type Layout, layoutDecoder, records } from '../../replies/layout.js';
import type { PageFields, PageName, PageValue } from '../page.js';

export const HEADER = 4;

export type Decoder = (bytes: Uint8Array) => PageFields;

export interface VpdPage extends Omit<PageName, 'subpage'> {
  /** From 0xb0 on, a code means one thing to each command set. */
  readonly deviceTypes?: readonly number[];
  readonly decode: Decoder;
}

export type Meanings = Readonly<Record<number, string>>;

export function meaning(names: Meanings, code: number): string {
  return names[code] ?? `reserved (${hexNumber(code)})`;
}

/** A layout's decoder. Each field in `meanings` is followed by its words, as NAMEText. */
export function fields(layout: Layout, meanings: Record<string, Meanings> = {}): Decoder {
  const decode = layoutDecoder(layout);
  return (bytes) =>
    Object.fromEntries(
      Object.entries(decode(bytes)).flatMap(([name, value]) => {
        const names = meanings[name];
        const entry = [name, value];
        return names ? [entry, [`${name}Text`, meaning(names, Number(value))]] : [entry];
      }),
    );
}

/** The whole descriptors in `bytes`. Each has a header that ends with the `length` of the rest. */
export function descriptors(bytes: Uint8Array, length: Field<number>): Uint8Array[] {
  const header = (length.offset + length.width) / 8;
  const found: Uint8Array[] = [];
  for (let rest = bytes; rest.length >= header; ) {
    const size = header + readField(rest, length);
    if (size > rest.length) break;
    found.push(rest.subarray(0, size));
    rest = rest.subarray(size);
  }
  return found;
}

/** What follows the parts that parsed, unless it is padding. */
export function undecoded(rest: Uint8Array): PageFields {
  return rest.some(Boolean) ? { undecoded: rest } : {};
}

/** The items of a list under `name`, and any bytes left over. They have one size, or state theirs. */
export function list(
  name: string,
  bytes: Uint8Array,
  size: number | Field<number>,
  decode: (item: Uint8Array) => PageValue,
): PageFields {
  const found = typeof size === 'number' ? records(bytes, 0, size) : descriptors(bytes, size);
  const parsed = found.reduce((sum, each) => sum + each.length, 0);
  return { [name]: found.map(decode), ...undecoded(bytes.subarray(parsed)) };
}
