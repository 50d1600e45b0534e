import { columns } from '../../src/cli/text.js';
import type { Zone } from '../../src/protocol/replies/zones.js';

export function zonesText(zones: readonly Zone[]): string {
  if (zones.length === 0) return 'No zones.';
  return columns([
    ['start', 'length', 'type', 'condition', 'write pointer'],
    ...zones.map(({ start, length, type, condition, writePointer, resetRecommended }) => [
      start,
      length,
      type,
      resetRecommended ? `${condition}, reset recommended` : condition,
      writePointer ?? '-',
    ]),
  ]);
}
