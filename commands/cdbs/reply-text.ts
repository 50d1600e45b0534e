import { type Cell, properties, words } from '../../src/cli/text.js';
import { hexBytes } from '../../src/protocol/hex.js';

/** Any decoded reply, a value a line, with its parts indented. */
export function replyText(reply: object): string {
  return blocks(reply, '').join('\n') || 'The reply is empty.';
}

function blocks(parent: object, indent: string): string[] {
  const cells: Record<string, Cell> = {};
  const parts: string[][] = [];
  for (const [key, value] of Object.entries(parent)) {
    const label = indent + (Array.isArray(parent) ? `[${key}]` : words(key));
    if (value === undefined || value === null) continue;
    if (value instanceof Uint8Array) cells[label] = hexBytes(value);
    else if (typeof value !== 'object') cells[label] = value;
    else if (Object.keys(value).length === 0) cells[label] = 'none';
    else parts.push([properties({ [label]: '' }), ...blocks(value, `${indent}  `)]);
  }
  return [properties(cells), ...parts.flat()].filter(Boolean);
}
