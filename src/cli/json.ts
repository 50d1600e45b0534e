import { hexBytes, hexDigits } from '../protocol/hex.js';

/** Written as `null`, where a plain null would leave its key out. */
export const JSON_NULL = Symbol('null');

export function snakeCase(name: string): string {
  return name.replace(
    /(?<=[a-z0-9])[A-Z]|(?<=[A-Z])[A-Z](?=[a-z])/g,
    (letter) => `_${letter.toLowerCase()}`,
  );
}

/**
 * JSON with snake_case keys, bigints as exact bare numbers and bytes as hex. `JSON.stringify`
 * cannot write a bigint before Node 21. A key with no value is left out, so that none changes type.
 */
export function toJson(value: unknown, indent = ''): string {
  if (value === JSON_NULL) return 'null';
  if (typeof value === 'bigint') return value.toString();
  if (value instanceof Uint8Array) return `"${hexBytes(value, '')}"`;
  if (typeof value === 'string') return quote(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);

  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const items = Object.entries(value)
    .filter(([, item]) => isList || (item !== undefined && item !== null))
    .map(
      ([key, item]) =>
        `${inner}${isList ? '' : `${quote(snakeCase(key))}: `}${toJson(item, inner)}`,
    );
  const body = items.length > 0 ? `\n${items.join(',\n')}\n${indent}` : '';
  return isList ? `[${body}]` : `{${body}}`;
}

/** JSON allows DEL and the C1 controls raw, but a terminal acts on them. */
function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[\u007f-\u009f]/g,
    (character) => `\\u${hexDigits(character.charCodeAt(0), 4)}`,
  );
}
