// Ranges of blocks, as they are typed and shown.
import { dryRun, integerOption, valueOption, yes } from '../../src/cli/options.js';
import { eachOptions } from '../../src/cli/several.js';
import { UsageError } from '../../src/protocol/errors.js';
import type { WantedRun } from '../../src/tools/surface/runs.js';

const MAX_RANGES = 4096;
const MAX_SHOWN = 20;
const RANGE = /^(\d+|0x[\da-f]+)(?:-(\d+|0x[\da-f]+|end))?$/i;

export const rangeOptions = {
  lba: integerOption('lba', 'The first block', 0, Number.MAX_SAFE_INTEGER),
  count: {
    ...integerOption('count', 'How many blocks from --lba; else 1', 1, Number.MAX_SAFE_INTEGER),
    alias: 'n',
  },
  range: valueOption(
    'range',
    'Blocks and ranges instead, such as 7,100-199,4096-end',
    `up to ${MAX_RANGES} blocks or rising ranges, such as 7,100-199,4096-end`,
    parseRanges,
  ),
  'dry-run': dryRun,
  yes,
  ...eachOptions,
} as const;

function parseRanges(text: string): WantedRun[] | undefined {
  const parts = text.split(',', MAX_RANGES + 1);
  const ranges = parts.flatMap((part): WantedRun[] => {
    const [, first, last = first] = RANGE.exec(part.trim()) ?? [];
    const lba = Number(first);
    if (last === 'end') return [{ lba }];
    return Number(last) >= lba ? [{ lba, count: Number(last) - lba + 1 }] : [];
  });
  return ranges.length === parts.length && parts.length <= MAX_RANGES ? ranges : undefined;
}

export function chosenRanges(args: {
  lba?: number | undefined;
  count?: number | undefined;
  range?: WantedRun[] | undefined;
}): WantedRun[] {
  const { lba, count, range } = args;
  if (range && (lba ?? count) !== undefined)
    throw new UsageError('give --range, or --lba and --count, not both');
  if (range) return range;
  if (lba === undefined) throw new UsageError('say which blocks, with --lba or --range');
  return [{ lba, count: count ?? 1 }];
}

export function rangesText(runs: readonly WantedRun[]): string {
  const shown = runs.slice(0, MAX_SHOWN).map(({ lba, count }) => {
    if (count === undefined) return `${lba}-end`;
    return count === 1 ? String(lba) : `${lba}-${lba + count - 1}`;
  });
  const more = runs.length - shown.length;
  return `${shown.join(',')}${more > 0 ? ` and ${more} more` : ''}`;
}
