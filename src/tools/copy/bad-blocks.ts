import type { Device } from '../../driver/device.js';
import { hasSense, ScsiError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { type Chunk, launch } from './chunks.js';
import type { CopyExtent } from './extent.js';

/** Neighbouring blocks that could not be read. */
export interface BadRun {
  lba: bigint;
  count: number;
}

export const MAX_BAD_RUNS = 50_000;
/** Failed reads are the slow ones, and splitting in eight makes fewer of them than halving. */
const PARTS = 8;

const blockFaults = [SenseKey.mediumError, SenseKey.hardwareError, SenseKey.blankCheck];

/** Whether the blocks are to blame, and not the cable or the state of the drive. */
export function isUnreadable(error: unknown): boolean {
  return blockFaults.some((key) => hasSense(error, key));
}

/**
 * Reads a failed chunk again in ever smaller parts, in order, and yields each part that is either
 * whole or one bad block. The LBA in the sense is not relied on: bridges leave it out or garble it.
 */
export async function* narrow(
  device: Device,
  extent: CopyExtent,
  { offset, data }: Chunk,
  error: unknown,
): AsyncGenerator<Chunk & { error?: unknown }> {
  if (!isUnreadable(error)) throw error;
  const { blockSize } = extent;
  if (data.length === blockSize) return yield { offset, data, error };
  const step = Math.ceil(data.length / blockSize / PARTS) * blockSize;
  for (let at = 0; at < data.length; at += step) {
    const part = { offset: offset + at, data: data.subarray(at, at + step) };
    const failure = await launch(device, 'read', extent, part).outcome;
    if (failure) yield* narrow(device, extent, part, failure.error);
    else yield part;
  }
}

/** Blocks must be added in rising order. */
export function addBadBlock(runs: BadRun[], lba: bigint): void {
  const last = runs.at(-1);
  if (last && last.lba + BigInt(last.count) === lba) last.count++;
  else if (runs.length < MAX_BAD_RUNS) runs.push({ lba, count: 1 });
  else {
    throw new ScsiError('EOVERFLOW', `the list of bad blocks is full, at ${MAX_BAD_RUNS} runs`, {
      hint: 'Copy the rest to another file, with --lba.',
    });
  }
}

/** A copy of the runs, cut off at block `end`. */
export function runsBefore(runs: readonly BadRun[], end: bigint): BadRun[] {
  return runs
    .filter(({ lba }) => lba < end)
    .map(({ lba, count }) => ({ lba, count: Math.min(count, Number(end - lba)) }));
}

export function countBad(runs: readonly BadRun[]): number {
  return runs.reduce((sum, { count }) => sum + count, 0);
}
