import { Parser } from 'binary-parser';
import { UsageError } from '../errors.js';
import { type Field, fieldEnd, isWithin, readField, uint } from '../fields.js';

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

/** Text of `length` bytes, from byte `start`. It is decoded without its padding. */
export function text(start: number, length: number): Text {
  if (!isWithin(start, 0, 2 ** 24) || !isWithin(length, 0, 2 ** 24)) {
    throw new UsageError(
      `there is no text of ${length} bytes from byte ${start}: both run from 0 to ${2 ** 24}`,
    );
  }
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
  if (typeof layout !== 'object' || layout === null)
    throw new UsageError('a layout is an object of fields, such as { hours: uint(0, 4) }');
  const parts = Object.entries(layout).map(([name, part], index) => {
    if (typeof part !== 'object' || part === null || !Number.isInteger(endOf(part)))
      throw new UsageError(`"${name}" in a layout must come from bit, bits, uint, uint64 or text`);
    // binary-parser puts its keys into generated code, where a user's name might not be valid.
    return { name, key: `part${index}`, part, end: endOf(part) };
  });
  const size = Math.max(0, ...parts.map(({ end }) => end));
  let parser: Parser | undefined;
  return (reply) => {
    if (!(reply instanceof Uint8Array))
      throw new UsageError('a reply to decode must be a Buffer or a Uint8Array');
    parser ??= parts.reduce((whole, { key, part }) => append(whole, key, part), new Parser());
    const padded = new Uint8Array(size);
    padded.set(reply.subarray(0, size));
    const parsed: Record<string, unknown> = parser.parse(padded);
    const arrived = parts.filter(({ end }) => end <= reply.length);
    return Object.fromEntries(arrived.map(({ name, key }) => [name, parsed[key]])) as Decoded<L>;
  };
}

function endOf(part: Field | Text): number {
  return 'start' in part ? part.start + part.length : fieldEnd(part);
}

/** binary-parser's own reader for the field, if it has one. */
function readerOf({ offset, width, littleEndian }: Field): Reader | undefined {
  if (offset % 8 !== 0) return undefined;
  if (width === 8) return 'uint8';
  if (width !== 16 && width !== 32 && width !== 64) return undefined;
  return `uint${width}${littleEndian ? 'le' : 'be'}`;
}

type Reader = 'uint8' | `uint${16 | 32 | 64}${'le' | 'be'}`;

/** Each part is read from the start of the reply, so a layout may list them in any order. */
function append(parser: Parser, name: string, part: Field | Text): Parser {
  const start = 'start' in part ? part.start : part.offset >> 3;
  const length = endOf(part) - start;
  const whole = 'start' in part ? undefined : readerOf(part);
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
