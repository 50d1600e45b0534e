// The tests of a pass. Each yields wherever it may be stopped, with nothing in flight.
import { type Chunk, chunkSize } from '../copy/chunks.js';
import type { CopyExtent } from '../copy/extent.js';
import { flushCache } from '../copy/flush.js';
import { type ExerciseSubject, soon } from './subject.js';

export type TestName = 'transfer' | 'surface' | 'seek';
type Test = (subject: ExerciseSubject, seeks: number) => AsyncGenerator<void>;
type Pass = readonly (readonly [TestName, Test])[];

const COMMANDS_A_TRIAL = 4;
const SEEKS_A_BATCH = 256;

export const writingPass: Pass = [
  ['transfer', writeAtEachSize],
  ['surface', writeSurface],
  // After `surface`, whose pattern it expects.
  ['seek', seekPattern],
];

export const readingPass: Pass = [
  ['transfer', readAtEachSize],
  ['surface', readSurface],
  ['seek', seekTwice],
];

/** How many bytes one pass moves. */
export function passBytes(extent: CopyExtent, seeks: number, write: boolean): number {
  const tried = trials(extent).reduce((sum, { length }) => sum + length, 0);
  return 2 * (tried + extent.bytes) + seeks * extent.blockSize * (write ? 1 : 2);
}

/** A quarter, as in the manual's 64k and 16k. One block has no quarter, so it is paired with two. */
function otherSize({ transferSize, blockSize }: CopyExtent): number {
  return transferSize > blockSize
    ? Math.ceil(transferSize / blockSize / 4) * blockSize
    : 2 * blockSize;
}

/** Each power of two blocks, each of those less one, and the largest size, paired both ways round. */
function trials(extent: CopyExtent): { first: number; second: number; length: number }[] {
  const { transferSize, blockSize } = extent;
  const ladder = new Set([transferSize, otherSize(extent)]);
  for (let size = blockSize; size <= transferSize; size *= 2)
    ladder.add(size).add(Math.max(blockSize, size - blockSize));
  const sizes = [...ladder].sort((a, b) => a - b);
  return sizes.slice(1).flatMap((larger, index) => {
    const smaller = sizes[index] as number;
    const length = Math.min(chunkSize(extent), COMMANDS_A_TRIAL * larger);
    return [
      { first: larger, second: smaller, length },
      { first: smaller, second: larger, length },
    ];
  });
}

function* sweep(extent: CopyExtent): Generator<{ offset: number; length: number }> {
  const step = chunkSize(extent);
  for (let offset = 0; offset < extent.bytes; offset += step)
    yield { offset, length: Math.min(step, extent.bytes - offset) };
}

async function* writeAtEachSize(subject: ExerciseSubject): AsyncGenerator<void> {
  for (const { first, second, length } of trials(subject.extent)) {
    const offset = subject.randomOffset(length);
    subject.renewPattern();
    await subject.move('write', subject.pattern(subject.buffers[0], offset, length), first);
    await flushCache(subject.device);
    await subject.checkPattern(offset, length, first, second);
    yield;
  }
}

/** All is written before any is read, or a block that a later write lands on would pass. */
async function* writeSurface(subject: ExerciseSubject): AsyncGenerator<void> {
  const { extent } = subject;
  let [inUse, spare] = subject.buffers;
  const patternAt = (buffer: Uint8Array, offset: number): Chunk =>
    subject.pattern(buffer, offset, Math.min(buffer.length, extent.bytes - offset));
  subject.renewPattern();
  for (let chunk = patternAt(inUse, 0); chunk.data.length > 0; [inUse, spare] = [spare, inUse]) {
    const next = chunk.offset + chunk.data.length;
    [, chunk] = await Promise.all([
      subject.move('write', chunk, extent.transferSize),
      soon(() => patternAt(spare, next)),
    ]);
    yield;
  }
  await flushCache(subject.device);
  for (const { offset, length } of sweep(extent)) {
    await subject.checkPattern(offset, length, extent.transferSize, otherSize(extent));
    yield;
  }
}

async function* seekPattern(subject: ExerciseSubject, seeks: number): AsyncGenerator<void> {
  const { blockSize, transferSize } = subject.extent;
  for (let done = 0; done < seeks; done++) {
    await subject.checkPattern(subject.randomOffset(blockSize), blockSize, transferSize, blockSize);
    subject.counts.seeks++;
    yield;
  }
}

async function readTwice(
  subject: ExerciseSubject,
  offset: number,
  length: number,
  first: number,
  second: number,
): Promise<void> {
  const chunk = { offset, data: subject.buffers[0].subarray(0, length) };
  await subject.move('read', chunk, first);
  await subject.checkAgain(chunk, first, second);
}

async function* readAtEachSize(subject: ExerciseSubject): AsyncGenerator<void> {
  for (const { first, second, length } of trials(subject.extent)) {
    await readTwice(subject, subject.randomOffset(length), length, first, second);
    yield;
  }
}

async function* readSurface(subject: ExerciseSubject): AsyncGenerator<void> {
  const { extent } = subject;
  for (const { offset, length } of sweep(extent)) {
    await readTwice(subject, offset, length, extent.transferSize, otherSize(extent));
    yield;
  }
}

/** A batch is visited backwards the second time, so that each block is reached from elsewhere. */
async function* seekTwice(subject: ExerciseSubject, seeks: number): AsyncGenerator<void> {
  const { blockSize } = subject.extent;
  const [kept] = subject.buffers;
  const room = Math.min(SEEKS_A_BATCH, kept.length / blockSize);
  for (let done = 0; done < seeks; done += room) {
    const batch = Array.from({ length: Math.min(room, seeks - done) }, (_, index) => ({
      offset: subject.randomOffset(blockSize),
      data: kept.subarray(index * blockSize, (index + 1) * blockSize),
    }));
    for (const block of batch) {
      await subject.move('read', block, blockSize);
      yield;
    }
    for (const block of batch.reverse()) {
      await subject.checkAgain(block, blockSize, blockSize);
      subject.counts.seeks++;
      yield;
    }
  }
}
