// Times reads, one command at a time, so that each latency is the drive's and not a queue's.

import type { Device } from '../../driver/device.js';
import { UsageError } from '../../protocol/errors.js';
import { seededRandom } from '../../protocol/random.js';
import { chunkBuffer, readChunk } from '../copy/chunks.js';
import { type CopyExtent, lbaAt, stopped } from '../copy/extent.js';
import { checkDuration, chooseRange, type RangeOptions } from '../exercise/range.js';
import { chooseSeed, randomOffset } from '../exercise/seed.js';
import { counted } from '../shared/counted.js';
import { type BenchClock, realClock } from './clock.js';
import { Latencies, type LatencySummary } from './latencies.js';

type Access = 'sequential' | 'random';

export interface BenchOptions extends RangeOptions {
  /** Seconds of the clock for each of the two tests. */
  duration?: number;
  seed?: number;
  /** Else real time. */
  clock?: BenchClock;
  /** `part` is how much of that test is done, from 0 to 1. */
  onProgress?(progress: { test: Access; bytes: number; part: number }): void;
}

export interface Measurement extends LatencySummary {
  /** The clock of every time and rate here. */
  time: BenchClock['kind'];
  transferSize: number;
  commands: number;
  bytes: number;
  seconds: number;
  bytesPerSecond: number;
  commandsPerSecond: number;
}

export interface Benchmark extends Record<Access, Measurement> {
  lba: bigint;
  blocks: number;
  blockSize: number;
  seed: number;
  /** What the whole run took, whichever the clock. */
  realSeconds: number;
}

export const USUAL_SECONDS = 3;
const RANDOM_BYTES = 4096;

export async function bench(device: Device, options: BenchOptions = {}): Promise<Benchmark> {
  if (device.name.startsWith('replay:'))
    throw new UsageError(`${device.name} is a recording, which has no speed to measure`);
  checkDuration(options.duration);
  const seed = chooseSeed(options.seed);
  const extent = await chooseRange(device, options);
  const { lba, bytes, blockSize } = extent;
  const small = Math.min(extent.transferSize, Math.ceil(RANDOM_BYTES / blockSize) * blockSize);
  const draw = seededRandom(seed);
  const start = performance.now();

  await warmUp(device, extent, options);
  const sequential = await measure(device, 'sequential', extent, (done) => done, options);
  const random = await measure(
    device,
    'random',
    { ...extent, transferSize: small },
    () => randomOffset(draw, extent, small, small),
    options,
  );
  const realSeconds = Math.round(performance.now() - start) / 1000;
  return { lba, blocks: bytes / blockSize, blockSize, seed, realSeconds, sequential, random };
}

/** The first read may have to wake the drive, so it is not timed. */
async function warmUp(device: Device, extent: CopyExtent, { clock }: BenchOptions): Promise<void> {
  const before = clock?.now();
  await readChunk(device, extent, { offset: 0, data: new Uint8Array(extent.blockSize) });
  if (clock?.kind === 'virtual' && clock.now() === before) {
    throw new UsageError(`the clock does not follow the bus of ${device.name}`, {
      hint: "Open an emulated unit with the clock's trace.",
    });
  }
}

/** Reads at `nextOffset(bytes so far)` until the time is up, or that is past the end. */
async function measure(
  device: Device,
  test: Access,
  extent: CopyExtent,
  nextOffset: (done: number) => number,
  { clock = realClock, duration = USUAL_SECONDS, signal, onProgress }: BenchOptions,
): Promise<Measurement> {
  const { transferSize } = extent;
  const buffer = chunkBuffer(extent).subarray(0, transferSize);
  const latencies = new Latencies();
  const start = clock.now();
  let [commands, bytes, seconds] = [0, 0, 0];
  for (let offset = nextOffset(0); offset < extent.bytes && seconds < duration; ) {
    const data = buffer.subarray(0, extent.bytes - offset);
    const sent = clock.now();
    try {
      signal?.throwIfAborted();
      await readChunk(device, extent, { offset, data });
    } catch (error) {
      const place = `at block ${lbaAt(extent, offset)}, after ${counted(commands, 'command')}`;
      throw stopped(error, `stopped in the ${test} test ${place}`);
    }
    const ended = clock.now();
    latencies.add(ended - sent);
    commands++;
    bytes += data.length;
    seconds = (ended - start) / 1e9;
    offset = nextOffset(bytes);
    const covered = test === 'sequential' ? bytes / extent.bytes : 0;
    onProgress?.({ test, bytes, part: Math.min(1, Math.max(covered, seconds / duration)) });
  }
  return {
    time: clock.kind,
    transferSize,
    commands,
    bytes,
    seconds: Number(seconds.toFixed(6)),
    bytesPerSecond: Math.round(bytes / seconds),
    commandsPerSecond: Number((commands / seconds).toFixed(1)),
    ...latencies.summary(),
  };
}
