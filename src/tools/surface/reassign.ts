import type { Device } from '../../driver/device.js';
import { reassignBlocks } from '../../protocol/commands/block.js';
import type { Command } from '../../protocol/define.js';
import { CheckConditionError, ScsiError, UsageError } from '../../protocol/errors.js';
import { inCommandMode } from '../shared/command-mode.js';
import { approve, type BlockChangeOptions, requireType } from './change.js';
import { readDefects } from './defects.js';
import { probe } from './probe.js';
import type { BlockRun } from './record.js';
import { appendRun, blocksIn, checkedRuns } from './runs.js';

export interface ReassignResult {
  ranges: BlockRun[];
  count: number;
  /** The length of the grown list, if the drive gives it. */
  grownBefore: number | undefined;
  grownAfter: number | undefined;
  /** Those of the blocks that still cannot be read. */
  badBlocks: BlockRun[];
}

/** Each uses up a spare block for good, so a slip of the hand must not take thousands. */
const MAX_BLOCKS = 1024;
const HEADER_BYTES = 4;

/** Moves blocks to spare ones, and reads each back. Their data may be lost. */
export async function reassign(
  device: Device,
  options: BlockChangeOptions,
): Promise<ReassignResult> {
  requireType(device, reassignBlocks.declaration);
  return inCommandMode(device, async () => {
    const ranges = await checkedRuns(device, options.ranges);
    const count = blocksIn(ranges);
    if (count > MAX_BLOCKS) {
      throw new UsageError(`at most ${MAX_BLOCKS} blocks are reassigned at once, not ${count}`, {
        hint: 'Each uses up a spare block. A drive with so many bad ones should be replaced.',
      });
    }
    const lbas = ranges.flatMap((run) => Array.from({ length: run.count }, (_, n) => run.lba + n));
    const command = commandFor(lbas);
    const grownBefore = await grownCount(device);
    await approve(device, [command], options);
    await device.send(command).catch((error: unknown) => {
      throw withExtent(error, lbas);
    });
    const badBlocks: BlockRun[] = [];
    for (const lba of lbas) {
      const run = { lba, count: 1 };
      if ((await probe(device, 'read', run)).outcome === 'bad') appendRun(badBlocks, run);
    }
    return { ranges, count, grownBefore, grownAfter: await grownCount(device), badBlocks };
  });
}

function commandFor(lbas: readonly number[]): Command {
  const longLba = lbas.some((lba) => lba >= 2 ** 32);
  const size = longLba ? 8 : 4;
  const list = Buffer.alloc(HEADER_BYTES + lbas.length * size);
  list.writeUInt16BE(lbas.length * size, 2);
  lbas.forEach((lba, at) => {
    if (longLba) list.writeBigUInt64BE(BigInt(lba), HEADER_BYTES + at * size);
    else list.writeUInt32BE(lba, HEADER_BYTES + at * size);
  });
  return reassignBlocks({ longLba }, list);
}

/** A drive that fails midway names the first block that it did not reassign. */
function withExtent(error: unknown, lbas: readonly number[]): unknown {
  if (!(error instanceof CheckConditionError)) return error;
  const at = lbas.indexOf(Number(error.sense?.commandSpecific));
  if (at > 0) error.message += `; only the blocks before ${lbas[at]} were reassigned`;
  return error;
}

async function grownCount(device: Device): Promise<number | undefined> {
  try {
    return (await readDefects(device, { lists: ['grown'], summary: true })).grown?.count;
  } catch (error) {
    if (error instanceof ScsiError) return undefined;
    throw error;
  }
}
