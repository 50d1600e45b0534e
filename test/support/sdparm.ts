import { findField } from '../../src/protocol/pages/modes/catalog.js';

/** The current values in sdparm's output, by name. It prints -1 for a wide field of all ones. */
export const sdparmValues = (text) =>
  Object.fromEntries(
    Array.from(text.matchAll(/^ {2}(\S+) +(-?\d+|0x[\da-f]+)\b/gm), ([, name, value]) => [
      name,
      BigInt(value === '-1' ? findField(name).place.max : value),
    ]),
  );

/** Ours, in the same form. */
export const ourValues = (pages) =>
  Object.fromEntries(
    pages.flatMap(({ fields = [] }) => fields.map(({ name, current }) => [name, BigInt(current)])),
  );
