// What a field is for, worked out from its declaration and never from its name.
import type { Declaration } from '../../protocol/define.js';
import type { FieldValue } from '../../protocol/fields.js';

/** The field whose value is the length of the data out, given the other fields' values. */
export function lengthField(
  { fields, dataOut }: Declaration,
  given: Record<string, FieldValue> = {},
): string | undefined {
  const defaults = Object.entries(fields).map(([name, field]) => [name, field.default]);
  const values = { ...Object.fromEntries(defaults), ...given };
  return Object.keys(fields).find(
    (name) =>
      typeof fields[name]?.default === 'number' &&
      [8, 24].every((bytes) => dataOut?.({ ...values, [name]: bytes }, 512) === bytes),
  );
}

/**
 * The fields that have no default when the command is destructive. Any number of a byte or more
 * could be an address, a count or an element, for which 0 is a real place or may mean all.
 * The declaration names any narrower ones.
 */
export function aimingFields(declaration: Declaration): string[] {
  const length = lengthField(declaration);
  return Object.entries(declaration.fields)
    .filter(([name, { width }]) =>
      width >= 8 ? name !== length : declaration.selectors?.includes(name),
    )
    .map(([name]) => name);
}
