import { Parser } from 'binary-parser';
import { type Field, fieldEnd, readField, uint } from '../fields.js';

/** ASCII padded with spaces or NULs. */
export interface Text {
  readonly start: number;
  readonly length: number;
}

export type Layout = Readonly<Record<string, Field | Text>>;

/** Every key is optional, because a reply may stop anywhere. */
export type Decoded<L extends Layout> = {
  -readonly [Name in keyof L]?: L[Name] extends Field ? L[Name]['default'] : string;
};

export function text(start: number, length: number): Text {
  return { start, length };
}

/** Latin-1 keeps each byte that a device sent, and cannot fail. */
export function decodeText(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/^ +|(?<![ \0])[ \0]+$/g, '');
}

/** Makes a decoder that yields the fields that arrived whole, and leaves the others out. */
export function layoutDecoder<L extends Layout>(layout: L): (reply: Uint8Array) => Decoded<L> {
  const parts = Object.entries(layout).map(([name, part]) => ({ name, part, end: endOf(part) }));
  const size = Math.max(0, ...parts.map(({ end }) => end));
  let parser: Parser | undefined;
  return (reply) => {
    parser ??= parts.reduce((whole, { name, part }) => append(whole, name, part), new Parser());
    const padded = new Uint8Array(size);
    padded.set(reply.subarray(0, size));
    const parsed: Record<string, unknown> = parser.parse(padded);
    const arrived = parts.filter(({ end }) => end <= reply.length);
    return Object.fromEntries(arrived.map(({ name }) => [name, parsed[name]])) as Decoded<L>;
  };
}

function endOf(part: Field | Text): number {
  return 'start' in part ? part.start + part.length : fieldEnd(part);
}

const wholeNumbers: Record<number, 'uint8' | 'uint16be' | 'uint32be' | 'uint64be'> = {
  8: 'uint8',
  16: 'uint16be',
  32: 'uint32be',
  64: 'uint64be',
};

/** Each part is read from the start of the reply, so a layout may list them in any order. */
function append(parser: Parser, name: string, part: Field | Text): Parser {
  const start = 'start' in part ? part.start : part.offset >> 3;
  const length = endOf(part) - start;
  const whole = 'start' in part || part.offset % 8 ? undefined : wholeNumbers[part.width];
  parser.seek(start);
  if (whole) parser[whole](name);
  else parser.buffer(name, { length, formatter: converter(part) });
  return parser.seek(-endOf(part));
}

function converter(part: Field | Text): (bytes: Uint8Array) => unknown {
  if ('start' in part) return decodeText;
  const field = { ...part, offset: part.offset % 8 };
  return (bytes) => readField(bytes, field);
}

/** A `layoutDecoder` for a reply that starts with its own length, in `size` bytes. */
export function countedDecoder<L extends Layout>(
  size: number,
  layout: L,
): (reply: Uint8Array) => Decoded<L> {
  const decode = layoutDecoder(layout);
  return (reply) => decode(upToLength(reply, uint(0, size)));
}

/** Drops the padding that some devices send past a reply's own length field. */
export function upToLength(
  reply: Uint8Array,
  length: Field<number>,
  from = fieldEnd(length),
): Uint8Array {
  return reply.length < fieldEnd(length)
    ? reply
    : reply.subarray(0, from + readField(reply, length));
}

/** The whole records of one size that follow a header. */
export function records(reply: Uint8Array, start: number, size: number): Uint8Array[] {
  const count = Math.max(0, Math.floor((reply.length - start) / size));
  return Array.from({ length: count }, (_, index) =>
    reply.subarray(start + index * size, start + (index + 1) * size),
  );
}
