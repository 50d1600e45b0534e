// The bytes of a CDB or of its data, and the fields placed in them.
import { parseCdb } from '../../protocol/cdb-text.js';
import { UsageError } from '../../protocol/errors.js';
import {
  bits,
  type Field,
  fieldEnd,
  readField,
  uint64,
  writeField,
} from '../../protocol/fields.js';
import type { Parameter, Template } from './model.js';
import type { Numbers } from './parameters.js';
import { quote, suggestion, type Value } from './source.js';

export const MAX_DATA_LENGTH = 2 ** 24;
const MAX_FIELDS = 64;
const LONG_DATA_CHARACTERS = 1024;

/** `bit` alone is one bit; `byte` alone is a whole byte. */
export function readPlace(place: { byte: Value; bit?: Value; width?: Value }): Field {
  const byte = place.byte.integer(0, MAX_DATA_LENGTH - 1);
  const highest = place.bit?.integer(0, 7) ?? 7;
  const width = place.width?.integer(1, 64) ?? (place.bit ? 1 : 8);
  if (width < 8 && place.width && !place.bit) {
    place.width.fail(
      `a field of ${width} bits needs "bit", to say where in the byte it starts`,
      `The width counts bits. For ${width} bytes, write ${width * 8}.`,
    );
  }
  if (width === 64 && highest === 7) return uint64(byte);
  return (place.width ?? place.byte).blame(() => bits(byte, highest, width));
}

export function readTemplate(
  kind: 'CDB' | 'data',
  hex: Value,
  fields: Value | undefined,
  parameters: readonly Parameter[],
): Template {
  const bytes = hex.blame(() => (kind === 'CDB' ? parseCdb(hex.text()) : parseData(hex.text())));
  if (bytes.length === 0) hex.fail(`the ${kind} has no bytes`);
  const taken = new Uint8Array(bytes.length);
  const slots = (fields?.list(0, MAX_FIELDS) ?? []).flatMap((entry: Value) => {
    const given = entry.keys(['byte'], ['bit', 'width', 'parameter', 'value']);
    const field = readPlace(given);
    if (kind === 'CDB' && field.offset < 8) {
      entry.fail('a field may not touch byte 0, the opcode', 'Write one step for each command.');
    }
    if (fieldEnd(field) > bytes.length) {
      entry.fail(
        `the field ends in byte ${fieldEnd(field) - 1}, but the ${kind} ends in byte ${bytes.length - 1}`,
      );
    }
    if (readField(taken, field)) entry.fail('the field overlaps an earlier one');
    if (readField(bytes, field)) {
      entry.fail(
        `the field covers bits that are set in the ${kind}`,
        'Write zeros where a field goes.',
      );
    }
    writeField(taken, field, field.max);

    const largest = Math.min(Number(field.max), Number.MAX_SAFE_INTEGER);
    if (given.value && !given.parameter) {
      writeField(bytes, field, given.value.integer(0, largest));
      return [];
    }
    if (given.value || !given.parameter) entry.fail('a field needs either "parameter" or "value"');
    const parameter = findParameter(given.parameter, parameters);
    if (parameter.max > largest) {
      entry.fail(
        `${parameter.name} can be ${parameter.max}, but its field holds at most ${largest}`,
      );
    }
    return [{ parameter, field }];
  });
  return { bytes, slots };
}

function findParameter(value: Value, parameters: readonly Parameter[]): Parameter {
  const text = value.text();
  const names = parameters.map(({ name }) => name);
  return (
    parameters[names.indexOf(text)] ??
    value.fail(`there is no parameter ${quote(text)}`, suggestion(text, names))
  );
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

/** A parameter that `numbers` leaves out takes its least value. */
export function fill({ bytes, slots }: Template, numbers: Numbers): Uint8Array {
  const filled = bytes.slice();
  for (const { parameter, field } of slots) {
    writeField(filled, field, numbers.get(parameter) ?? parameter.min);
  }
  return filled;
}
