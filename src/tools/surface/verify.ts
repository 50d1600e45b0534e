import { readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { errorMessage, hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import { SenseKey, senseCode } from '../../protocol/sense.js';
import { driveNames } from '../ata/names.js';
import { type BenchClock, realClock } from '../bench/clock.js';
import { type CopyOptions, chooseExtent } from '../copy/extent.js';
import { counted } from '../shared/counted.js';
import { type Probe, probe } from './probe.js';
import {
  type BlockRun,
  SURFACE_FORMAT,
  SURFACE_VERSION,
  type SurfaceRecord,
  type SurfaceRegion,
} from './record.js';
import { appendRun, blocksIn, merged } from './runs.js';

export interface VerifyOptions extends Omit<CopyOptions, 'onProgress'> {
  /** Use READ, for a unit whose VERIFY looks at nothing. */
  read?: boolean | undefined;
  /** Stop after this many bad blocks, or runs of weak ones; else 10,000. */
  maxBad?: number | undefined;
  /** Defaults to the real clock. */
  clock?: BenchClock | undefined;
  /** `done` and `total` are bytes. */
  onProgress?(progress: { done: number; total: number; badBlocks: number }): void;
}

export interface VerifyResult extends SurfaceRecord {
  /** The error or the abort that ended the scan early. */
  cause?: unknown;
}

const NS_PER_MS = 1e6;
const MAX_REGIONS = 512;
/** A region is slow from this many times the median, within these bounds. */
const SLOW = { factor: 5, leastMs: 150, mostMs: 1000 };

/**
 * Scans the surface with queries alone, so the disk may be in use. Once the scan has begun, an
 * error or an abort does not reject: the result keeps what was found, and has `stopped`.
 */
export async function verifySurface(
  device: Device,
  options: VerifyOptions = {},
): Promise<VerifyResult> {
  const { maxBad = 10_000, signal, clock = realClock } = options;
  if (!Number.isSafeInteger(maxBad) || maxBad < 1)
    throw new UsageError(`maxBad must be a whole number from 1, not ${maxBad}`);
  const extent = await chooseExtent(device, { ...options, onProgress: undefined });
  const { blockSize, bytes: total } = extent;
  if (total === 0) throw new UsageError('a scan needs a count of at least 1 block');
  const { blocks } = device.capacity ?? (await readCapacity(device));
  const { vendor, product, serial } = await driveNames(device);
  const method = options.read ? 'read' : 'verify';
  const first = Number(extent.lba);
  const end = first + total / blockSize;
  const step = extent.transferSize / blockSize;
  const regionSize = Math.ceil((end - first) / step / MAX_REGIONS) * step;
  const started = new Date().toISOString();
  const badBlocks: BlockRun[] = [];
  const weakBlocks: BlockRun[] = [];
  const slowest: number[] = [];
  let badCount = 0;
  let next = first;

  const timedProbe = async (run: BlockRun): Promise<Probe> => {
    signal?.throwIfAborted();
    if (badCount >= maxBad || weakBlocks.length >= maxBad) {
      throw new ScsiError('EIO', `the limit of ${counted(maxBad, 'damaged block')} was reached`);
    }
    const before = clock.now();
    const result = await probe(device, method, run);
    const at = Math.floor((run.lba - first) / regionSize);
    slowest[at] = Math.max(slowest[at] ?? 0, (clock.now() - before) / NS_PER_MS);
    return result;
  };
  const scan = async (run: BlockRun): Promise<void> => {
    const { outcome, blamed } = await timedProbe(run);
    const suspect = blamed === undefined ? run : { lba: blamed, count: 1 };
    if (outcome === 'bad' && run.count === 1) {
      appendRun(badBlocks, run);
      badCount++;
    } else if (outcome === 'bad') {
      const before = badCount;
      for (const part of split(run, blamed)) await scan(part);
      if (badCount === before) weakBlocks.push(suspect);
    } else if (outcome === 'recovered') weakBlocks.push(suspect);
    next = run.lba + run.count;
  };

  const woke = await wake(device, method, first);
  let cause: unknown;
  try {
    while (next < end) {
      await scan({ lba: next, count: Math.min(step, end - next) });
      options.onProgress?.({ done: (next - first) * blockSize, total, badBlocks: badCount });
    }
  } catch (error) {
    if (next === first) throw error;
    cause = error;
  }
  // If only the first, untimed look failed, the drive has mended the block: report it as weak.
  if (woke.outcome !== 'good' && badBlocks[0]?.lba !== first)
    weakBlocks.push({ lba: first, count: 1 });
  const warnings = device.exceptions.map((sense) => `${sense.description} (${senseCode(sense)})`);
  const doubtful = blocksIn(weakBlocks) + warnings.length > 0;
  const unlessBad = next < end ? 'incomplete' : doubtful ? 'warning' : 'good';
  return {
    format: SURFACE_FORMAT,
    version: SURFACE_VERSION,
    ...{ device: device.name, vendor, product, serial, blocks: Number(blocks), blockSize },
    method,
    ...{ started, finished: new Date().toISOString(), lba: first, count: next - first },
    ...(next < end && { stopped: errorMessage(cause), cause }),
    verdict: badCount > 0 ? 'failing' : unlessBad,
    ...{ badBlocks, weakBlocks: merged(weakBlocks), warnings },
    regions: regionsOf(slowest, first, next, regionSize),
  };
}

/** Untimed, so that a drive's spinning up does not count as a slow region. */
async function wake(device: Device, method: SurfaceRecord['method'], lba: number): Promise<Probe> {
  try {
    return await probe(device, method, { lba, count: 1 });
  } catch (error) {
    const refused = error instanceof ScsiError && hasSense(error, SenseKey.illegalRequest);
    if (refused && method === 'verify') error.hint = 'The unit refuses VERIFY. Try with --read.';
    throw error;
  }
}

/** Some bridges blame the wrong block, so the blamed one is tried alone and the rest again. */
function split({ lba, count }: BlockRun, blamed: number | undefined): BlockRun[] {
  const cuts = blamed === undefined ? [lba + Math.floor(count / 2)] : [blamed, blamed + 1];
  return [lba, ...cuts]
    .map((start, at) => ({ lba: start, count: (cuts[at] ?? lba + count) - start }))
    .filter((part) => part.count > 0);
}

function regionsOf(slowest: number[], first: number, end: number, size: number): SurfaceRegion[] {
  const times = slowest.slice(0, Math.ceil((end - first) / size));
  const median = times.toSorted((a, b) => a - b)[(times.length - 1) >> 1] ?? 0;
  const limit = Math.min(SLOW.mostMs, Math.max(SLOW.leastMs, median * SLOW.factor));
  return times.map((ms, at) => {
    const lba = first + at * size;
    const slowestMs = Math.round(ms * 10) / 10;
    return { lba, count: Math.min(size, end - lba), slowestMs, slow: ms >= limit };
  });
}
