import { readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { UsageError } from '../../protocol/errors.js';
import type { BlockRun } from './record.js';

/** Without a count, it runs to the end of the drive. */
export interface WantedRun {
  lba: number;
  count?: number | undefined;
}

export function blocksIn(runs: readonly BlockRun[]): number {
  return runs.reduce((sum, { count }) => sum + count, 0);
}

/** Adds a run that starts no earlier than the last one, and joins the two if they touch. */
export function appendRun(runs: BlockRun[], { lba, count }: BlockRun): void {
  const last = runs.at(-1);
  if (last && lba <= last.lba + last.count)
    last.count = Math.max(last.count, lba + count - last.lba);
  else runs.push({ lba, count });
}

export function merged(runs: readonly BlockRun[]): BlockRun[] {
  const result: BlockRun[] = [];
  for (const run of runs.toSorted((a, b) => a.lba - b.lba)) appendRun(result, run);
  return result;
}

/** The runs in order, with each block once. Refuses any that is not wholly on the drive. */
export async function checkedRuns(
  device: Device,
  wanted: readonly WantedRun[],
): Promise<BlockRun[]> {
  if (!Array.isArray(wanted) || wanted.length === 0)
    throw new UsageError('name at least one range of blocks');
  const blocks = Number((await readCapacity(device)).blocks);
  return merged(
    wanted.map(({ lba, count = Math.max(1, blocks - lba) }) => {
      if (!Number.isSafeInteger(lba) || lba < 0 || !Number.isSafeInteger(count) || count < 1) {
        throw new UsageError(
          `a range needs a whole lba from 0 and count from 1, not ${lba} and ${count}`,
        );
      }
      if (lba + count <= blocks) return { lba, count };
      throw new UsageError(`block ${lba + count - 1} is past the end of ${device.name}`, {
        hint: `Its blocks are 0 to ${blocks - 1}.`,
      });
    }),
  );
}
