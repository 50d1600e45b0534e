import { UsageError } from './errors.js';

export type FieldValue = boolean | number | bigint;

/** A run of bits. `offset` counts from the top bit of byte 0. */
export interface Field<Value extends FieldValue = FieldValue> {
  readonly offset: number;
  readonly width: number;
  /** Also what an omitted field is sent as. Its type is the field's type. */
  readonly default: Value;
  readonly min: number;
  readonly max: number | bigint;
  /** The lowest byte comes first. Left out, the field is big-endian. */
  readonly littleEndian?: boolean;
}

export interface Range {
  min?: number;
  /** One more than the bits can hold is sent as 0, as READ(6) does with 256 blocks. */
  max?: number;
  default?: number;
}

export type Fields = Readonly<Record<string, Field>>;

export type FieldValues<F extends Fields> = { [Name in keyof F]: F[Name]['default'] };

export type FieldInputs<F extends Fields> = {
  [Name in keyof F]?:
    | (F[Name]['default'] extends bigint ? bigint | number : F[Name]['default'])
    | undefined;
};

/** A flag. Bits are numbered as in the standards: 7 is the highest. */
export function bit(byte: number, position: number, initially = false): Field<boolean> {
  return { ...bits(byte, position, 1), default: initially };
}

/** A number of `width` bits, 1 to 48, that starts at bit `highest` and may run on into later bytes. */
export function bits(
  byte: number,
  highest: number,
  width: number,
  range: Range = {},
): Field<number> {
  if (!isWithin(byte, 0, 2 ** 24) || !isWithin(highest, 0, 7) || !isWithin(width, 1, 48)) {
    throw new UsageError(
      `there is no field of ${width} bits from bit ${highest} of byte ${byte}: ` +
        'bits run from 7 to 0, and a number has 1 to 48 of them',
    );
  }
  const { min = 0, max = 2 ** width - 1 } = range;
  if (!isWithin(min, 0, max) || !isWithin(max, min, 2 ** width - (min > 0 ? 0 : 1))) {
    throw new UsageError(`the range ${min} to ${max} does not fit in ${width} bits`);
  }
  return { offset: byte * 8 + 7 - highest, width, min, max, default: range.default ?? 0 };
}

/** A number of `size` whole bytes, 1 to 6. */
export function uint(byte: number, size = 1, range: Range = {}): Field<number> {
  return bits(byte, 7, size * 8, range);
}

/** A number of eight bytes. */
export function uint64(byte: number): Field<bigint> {
  return { ...uint(byte), width: 64, max: 2n ** 64n - 1n, default: 0n };
}

/** The same field with its lowest byte first, as in `littleEndian(uint(4, 2))`. */
export function littleEndian<Value extends number | bigint>(field: Field<Value>): Field<Value> {
  if (field?.offset % 8 !== 0 || field.width % 8 !== 0)
    throw new UsageError('littleEndian takes a field of whole bytes, such as uint(4, 2)');
  return { ...field, littleEndian: true };
}

/** For a little-endian field's bytes, once they are cut out and reversed. */
function bigEndianAtZero<Value extends FieldValue>(field: Field<Value>): Field<Value> {
  return { ...field, offset: 0, littleEndian: false };
}

export function isWithin(value: number, min: number, max: number): boolean {
  return Number.isInteger(value) && value >= min && value <= max;
}

/** The index of the first byte after the field. */
export function fieldEnd({ offset, width }: Field): number {
  return Math.ceil((offset + width) / 8);
}

/** Bytes past the end of `bytes` read as zero. */
export function readField<Value extends FieldValue>(bytes: Uint8Array, field: Field<Value>): Value {
  const { offset, width } = field;
  if (field.littleEndian) {
    const reversed = new Uint8Array(width / 8);
    reversed.set(bytes.subarray(offset / 8, fieldEnd(field)));
    return readField(reversed.reverse(), bigEndianAtZero(field));
  }
  if (typeof field.default === 'bigint') {
    const high = BigInt(readBits(bytes, offset, 32));
    return ((high << 32n) | BigInt(readBits(bytes, offset + 32, 32))) as Value;
  }
  const value = readBits(bytes, offset, width);
  if (typeof field.default === 'boolean') return (value === 1) as Value;
  return (value === 0 && field.min > 0 && field.max === 2 ** width ? field.max : value) as Value;
}

export function writeField(bytes: Uint8Array, field: Field, value: FieldValue): void {
  const { offset, width } = field;
  if (field.littleEndian) {
    const own = bytes.subarray(offset / 8, fieldEnd(field));
    writeField(own, bigEndianAtZero(field), value);
    own.reverse();
  } else if (width <= 48) {
    writeBits(bytes, offset, width, Number(value));
  } else {
    writeBits(bytes, offset, 32, Number(BigInt(value) >> 32n));
    writeBits(bytes, offset + 32, 32, Number(BigInt(value) & 0xffffffffn));
  }
}

function readBits(bytes: Uint8Array, offset: number, width: number): number {
  let value = 0;
  for (let at = offset, end = offset + width; at < end; ) {
    const count = Math.min(8 - (at & 7), end - at);
    const part = ((bytes[at >> 3] ?? 0) >> (8 - (at & 7) - count)) & ((1 << count) - 1);
    value = value * (1 << count) + part;
    at += count;
  }
  return value;
}

function writeBits(bytes: Uint8Array, offset: number, width: number, value: number): void {
  let rest = value;
  for (let end = offset + width; end > offset; ) {
    const shift = -end & 7;
    const count = Math.min(8 - shift, end - offset);
    const index = (end - 1) >> 3;
    const mask = ((1 << count) - 1) << shift;
    bytes[index] = ((bytes[index] ?? 0) & ~mask) | ((rest << shift) & mask);
    rest = Math.floor(rest / (1 << count));
    end -= count;
  }
}

export function readFields<F extends Fields>(bytes: Uint8Array, fields: F): FieldValues<F> {
  const values: Record<string, FieldValue> = {};
  for (const name in fields) values[name] = readField(bytes, fields[name] as Field);
  return values as FieldValues<F>;
}

/** Writes checked values, and defaults for those left out. `owner` names the layout in errors. */
export function writeFields<F extends Fields>(
  bytes: Uint8Array,
  fields: F,
  values: FieldInputs<F>,
  owner: string,
): void {
  for (const name of Object.keys(values)) {
    if (!Object.hasOwn(fields, name)) {
      const known = Object.keys(fields).join(', ') || 'none';
      throw new UsageError(`${owner} has no field "${name}" (its fields: ${known})`);
    }
  }
  for (const name in fields) {
    const field = fields[name] as Field;
    const value: unknown = values[name];
    writeChecked(bytes, field, value === undefined ? field.default : value, name, owner);
  }
}

/** Writes one value, or throws if the field cannot hold it. */
export function writeChecked(
  bytes: Uint8Array,
  field: Field,
  value: unknown,
  name: string,
  owner: string,
): void {
  if (!fits(field, value)) {
    const given = typeof value === 'string' ? JSON.stringify(value) : String(value);
    throw new UsageError(`${owner}: ${name} must be ${describeRange(field, value)}, not ${given}`);
  }
  writeField(bytes, field, value);
}

function fits(field: Field, value: unknown): value is FieldValue {
  if (typeof field.default === 'boolean') return typeof value === 'boolean';
  const whole =
    typeof value === 'bigint' || (typeof value === 'number' && Number.isSafeInteger(value));
  return whole && value >= field.min && value <= field.max;
}

function describeRange(field: Field, value: unknown): string {
  if (typeof field.default === 'boolean') return 'true or false';
  const inexact = field.width > 53 && typeof value === 'number' && value > Number.MAX_SAFE_INTEGER;
  return `${inexact ? 'a bigint' : 'a whole number'} from ${field.min} to ${field.max}`;
}
