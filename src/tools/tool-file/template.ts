// The bytes of a CDB or of its data, and the fields placed in them.
import { parseCdb } from '../../protocol/cdb-text.js';
import { UsageError } from '../../protocol/errors.js';
import {
  bits,
  type Field,
  fieldEnd,
  littleEndian,
  readField,
  uint64,
  writeField,
} from '../../protocol/fields.js';
import type { Template } from './model.js';
import { isPayload, MAX_DATA_LENGTH, type Numbers, type Payloads } from './parameters.js';
import type { Scope } from './scope.js';
import { quote, type Value } from './source.js';

const MAX_FIELDS = 64;
const LONG_DATA_CHARACTERS = 1024;

/** `bit` alone is one bit; `byte` alone is a whole byte. */
export function readPlace(place: {
  byte: Value;
  bit?: Value;
  width?: Value;
  endian?: Value;
}): Field {
  const byte = place.byte.integer(0, MAX_DATA_LENGTH - 1);
  const highest = place.bit?.integer(0, 7) ?? 7;
  const width = place.width?.integer(1, 64) ?? (place.bit ? 1 : 8);
  if (width < 8 && place.width && !place.bit) {
    place.width.fail(
      `a field of ${width} bits needs "bit", to say where in the byte it starts`,
      `The width counts bits. For ${width} bytes, write ${width * 8}.`,
    );
  }
  const field: Field<number | bigint> =
    width === 64 && highest === 7
      ? uint64(byte)
      : (place.width ?? place.byte).blame(() => bits(byte, highest, width));
  if (place.endian?.oneOf(['big', 'little']) !== 'little') return field;
  if (highest !== 7 || width % 8 !== 0)
    place.endian.fail('a little-endian field must be whole bytes');
  return littleEndian(field);
}

export function readBytes(kind: 'CDB' | 'data', hex: Value): Uint8Array {
  const bytes = hex.blame(() => (kind === 'CDB' ? parseCdb(hex.text()) : parseData(hex.text())));
  if (bytes.length === 0) hex.fail(`the ${kind} has no bytes`);
  return bytes;
}

/** Writes the constant fields into `bytes`. */
export function readTemplate(
  kind: 'CDB' | 'data',
  bytes: Uint8Array,
  fields: Value | undefined,
  scope: Scope,
): Template {
  const taken = new Uint8Array(bytes.length);
  const slots = (fields?.list(0, MAX_FIELDS) ?? []).flatMap((entry: Value) => {
    const given = entry.keys(['byte'], ['bit', 'width', 'parameter', 'value'], ['endian']);
    const parameter = given.parameter && scope.parameter(given.parameter);
    const payload = parameter && isPayload(parameter);
    if (payload) {
      if (kind === 'CDB')
        entry.fail(`${parameter.name} is ${parameter.type}, so it can go only in the data`);
      entry.keys(['byte', 'parameter'], []);
    }
    const field = { ...readPlace(given), ...(payload && { width: parameter.max * 8 }) };
    const isSet = (within: Uint8Array): boolean =>
      payload
        ? within.subarray(field.offset / 8, fieldEnd(field)).some(Boolean)
        : Boolean(readField(within, field));
    if (kind === 'CDB' && field.offset < 8) {
      entry.fail('a field may not touch byte 0, the opcode', 'Write one step for each command.');
    }
    if (fieldEnd(field) > bytes.length) {
      entry.fail(
        `the field ends in byte ${fieldEnd(field) - 1}, but the ${kind} ends in byte ${bytes.length - 1}`,
      );
    }
    if (isSet(taken)) entry.fail('the field overlaps an earlier one');
    if (isSet(bytes)) {
      entry.fail(
        `the field covers bits that are set in the ${kind}`,
        'Write zeros where a field goes.',
      );
    }
    if (payload) {
      taken.fill(0xff, field.offset / 8, fieldEnd(field));
      return [{ parameter, field }];
    }
    writeField(taken, field, field.max);

    const largest = Math.min(Number(field.max), Number.MAX_SAFE_INTEGER);
    if (given.value && !given.parameter) {
      writeField(bytes, field, given.value.integer(0, largest));
      return [];
    }
    if (given.value || !parameter) entry.fail('a field needs either "parameter" or "value"');
    if (parameter.max > largest) {
      entry.fail(
        `${parameter.name} can be ${parameter.max}, but its field holds at most ${largest}`,
      );
    }
    return [{ parameter, field }];
  });
  return { bytes, slots };
}

/** Typed as a CDB is, except that data too long for one must be plain pairs of digits. */
function parseData(text: string): Uint8Array {
  if (text.length > LONG_DATA_CHARACTERS) {
    const wrong = text.split(/\s+/).find((word) => word.length % 2 || /[^0-9a-f]/i.test(word));
    if (wrong) throw new UsageError(`${quote(wrong)} in the data is not pairs of hex digits`);
    return Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));
  }
  try {
    return parseCdb(text);
  } catch (error) {
    if (error instanceof UsageError) error.message = error.message.replace('the CDB', 'the data');
    throw error;
  }
}

/** A parameter that `numbers` leaves out takes its least value, and absent bytes stay zero. */
export function fill(
  { bytes, slots }: Template,
  numbers: Numbers,
  payloads?: Payloads,
): Uint8Array {
  const filled = bytes.slice();
  for (const { parameter, field } of slots) {
    if (isPayload(parameter)) filled.set(payloads?.get(parameter) ?? [], field.offset / 8);
    else writeField(filled, field, numbers.get(parameter) ?? parameter.min);
  }
  return filled;
}
