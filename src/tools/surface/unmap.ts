import type { Device } from '../../driver/device.js';
import { readCapacity16 } from '../../protocol/commands/block.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { unmap } from '../../protocol/commands/provisioning.js';
import { ScsiError } from '../../protocol/errors.js';
import { decodeVpdPage } from '../../protocol/pages/vpd/index.js';
import { unmapRanges } from '../../protocol/unmap-list.js';
import { stopped } from '../copy/extent.js';
import { takesVpd } from '../inquiry/serial.js';
import { inCommandMode } from '../shared/command-mode.js';
import { ifSupported } from '../shared/tolerate.js';
import { approve, type BlockChangeOptions, requireType } from './change.js';
import { probe } from './probe.js';
import type { BlockRun } from './record.js';
import { blocksIn, checkedRuns } from './runs.js';

export interface UnmapOptions extends BlockChangeOptions {
  /** In blocks. */
  onProgress?(progress: { done: number; total: number }): void;
}

export interface UnmapResult {
  ranges: BlockRun[];
  count: number;
  /** The drive says that unmapped blocks read as zeros. */
  promisesZeros: boolean;
  /** How many of the blocks were read back, and how many of those gave zeros. */
  sampled: number;
  sampledZero: number;
}

interface Limits {
  blocks: number;
  ranges: number;
  granularity: number;
  alignment: number;
}

const BLOCK_LIMITS_PAGE = 0xb0;
/** Even where the drive takes more, so that no command outlasts its timeout. */
const MAX_BLOCKS = 2 ** 22;
const MAX_RANGES = 128;
const SAMPLES = 64;

/** Tells the drive that blocks are no longer needed, and reads some back. It is no erasure. */
export async function unmapBlocks(device: Device, options: UnmapOptions): Promise<UnmapResult> {
  requireType(device, unmap.declaration);
  return inCommandMode(device, async () => {
    const ranges = await checkedRuns(device, options.ranges);
    const total = blocksIn(ranges);
    const batches = inBatches(ranges, await limitsOf(device)).map((runs) => ({
      count: blocksIn(runs),
      command: unmapRanges(runs.map(({ lba, count }) => ({ lba, blocks: count }))),
    }));
    const capacity = takesVpd(device)
      ? await ifSupported(device.send(readCapacity16()))
      : undefined;
    await approve(
      device,
      batches.map(({ command }) => command),
      options,
    );
    let done = 0;
    try {
      for (const { command, count } of batches) {
        options.signal?.throwIfAborted();
        await device.send(command);
        done += count;
        options.onProgress?.({ done, total });
      }
    } catch (error) {
      throw done > 0 ? stopped(error, `the first ${done} of ${total} blocks were unmapped`) : error;
    }
    const promisesZeros = Boolean(capacity?.unmappedReadsZero);
    return { ranges, count: total, promisesZeros, ...(await sample(device, ranges)) };
  });
}

async function limitsOf(device: Device): Promise<Limits> {
  const asked = inquiryVpd({ page: BLOCK_LIMITS_PAGE, allocationLength: 64 });
  const reply = takesVpd(device) ? await ifSupported(device.send(asked)) : undefined;
  const fields = reply?.[1] === BLOCK_LIMITS_PAGE ? decodeVpdPage(reply).fields : undefined;
  const field = (name: string, otherwise: number): number => Number(fields?.[name] ?? otherwise);
  const blocks = Math.min(MAX_BLOCKS, field('maximumUnmapLbaCount', MAX_BLOCKS));
  const ranges = Math.min(MAX_RANGES, field('maximumUnmapBlockDescriptorCount', 1));
  if (blocks === 0 || ranges === 0) {
    throw new ScsiError('ENOTSUP', `${device.name} says that it does not support UNMAP`, {
      hint: "Nothing was changed. It is for SSDs and thinly provisioned disks. On Linux's own SATA ports, use `blkdiscard`.",
    });
  }
  const aligned = field('unmapGranularityAlignmentValid', 0);
  const alignment = aligned ? field('unmapGranularityAlignment', 0) : 0;
  return { blocks, ranges, granularity: field('optimalUnmapGranularity', 1) || 1, alignment };
}

/** The runs of each command. */
function inBatches(ranges: readonly BlockRun[], limits: Limits): BlockRun[][] {
  const batches: BlockRun[][] = [];
  for (const piece of ranges.flatMap((range) => pieces(range, limits))) {
    const last = batches.at(-1);
    if (last && last.length < limits.ranges && blocksIn(last) + piece.count <= limits.blocks)
      last.push(piece);
    else batches.push([piece]);
  }
  return batches;
}

/** Cuts fall between granules, since a drive may keep one that a command covers only in part. */
function pieces(range: BlockRun, { blocks, granularity, alignment }: Limits): BlockRun[] {
  const result: BlockRun[] = [];
  const end = range.lba + range.count;
  for (let lba = range.lba; lba < end; ) {
    const overhang = Math.max(0, lba + blocks - alignment) % granularity;
    const count = end - lba <= blocks ? end - lba : blocks - (overhang < blocks ? overhang : 0);
    result.push({ lba, count });
    lba += count;
  }
  return result;
}

/** Reads blocks spread evenly from the first to the last. */
async function sample(
  device: Device,
  ranges: readonly BlockRun[],
): Promise<Pick<UnmapResult, 'sampled' | 'sampledZero'>> {
  const total = blocksIn(ranges);
  const sampled = Math.min(SAMPLES, total);
  const offsets = Array.from({ length: sampled }, (_, n) =>
    Math.round((n * (total - 1)) / Math.max(1, sampled - 1)),
  );
  let sampledZero = 0;
  let passed = 0;
  for (const { lba, count } of ranges) {
    for (const offset of offsets.filter((each) => each >= passed && each < passed + count)) {
      const { data } = await probe(device, 'read', { lba: lba + offset - passed, count: 1 });
      if (data?.every((byte) => byte === 0)) sampledZero++;
    }
    passed += count;
  }
  return { sampled, sampledZero };
}
