// One device under test: its buffers, its counts, and how its data is judged.
import type { Device } from '../../driver/device.js';
import { MiscompareError } from '../../protocol/errors.js';
import { seededRandom } from '../../protocol/random.js';
import { type Chunk, chunkBuffer, launch } from '../copy/chunks.js';
import { type CopyExtent, lbaAt } from '../copy/extent.js';
import { fillPattern, originOf, type Stamp } from './pattern.js';
import { randomOffset } from './seed.js';

export class ExerciseSubject {
  readonly buffers: readonly [Uint8Array, Uint8Array];
  readonly counts = { bytesWritten: 0, bytesRead: 0, bytesCompared: 0, seeks: 0 };
  /** The block that the latest transfer began at. */
  position: bigint;
  readonly #random: () => number;
  #stamp: Stamp;

  constructor(
    readonly device: Device,
    readonly extent: CopyExtent,
    seed: number,
    unit: number,
  ) {
    this.buffers = [chunkBuffer(extent), chunkBuffer(extent)];
    this.position = extent.lba;
    this.#random = seededRandom(seed);
    this.#stamp = { seed, unit, generation: 0 };
  }

  randomOffset(length: number): number {
    return randomOffset(this.#random, this.extent, length);
  }

  /** From now on the pattern is unlike any that was written before. */
  renewPattern(): void {
    this.#stamp = { ...this.#stamp, generation: (this.#stamp.generation + 1) >>> 0 };
  }

  /** The pattern for these bytes of the range, in `buffer`. */
  pattern(buffer: Uint8Array, offset: number, length: number): Chunk {
    const data = buffer.subarray(0, length);
    fillPattern(data, this.extent.blockSize, lbaAt(this.extent, offset), this.#stamp);
    return { offset, data };
  }

  async move(call: 'read' | 'write', chunk: Chunk, transferSize: number): Promise<void> {
    this.position = lbaAt(this.extent, chunk.offset);
    const failure = await launch(this.device, call, { ...this.extent, transferSize }, chunk)
      .outcome;
    if (failure) throw failure.error;
    this.counts[call === 'read' ? 'bytesRead' : 'bytesWritten'] += chunk.data.length;
  }

  /** Reads blocks that were written `writeSize` bytes a command, and compares them with the pattern. */
  async checkPattern(
    offset: number,
    length: number,
    writeSize: number,
    readSize: number,
  ): Promise<void> {
    const read = { offset, data: this.buffers[1].subarray(0, length) };
    const [, expected] = await Promise.all([
      this.move('read', read, readSize),
      soon(() => this.pattern(this.buffers[0], offset, length)),
    ]);
    this.#compare(read, expected.data, (block, lba) => {
      const sizes = `It was written ${writeSize} bytes a command, and read ${readSize}.`;
      return `${this.#diagnose(block, lba)} ${sizes}`;
    });
  }

  /** Reads blocks a second time, and compares them with what `first` got. */
  async checkAgain(first: Chunk, firstSize: number, readSize: number): Promise<void> {
    const read = { offset: first.offset, data: this.buffers[1].subarray(0, first.data.length) };
    await this.move('read', read, readSize);
    this.#compare(
      read,
      first.data,
      () =>
        `Two reads of the block differ, at ${firstSize} and then ${readSize} bytes a command. Unless something wrote to it meanwhile, as a mounted file system does, reads are unreliable.`,
    );
  }

  #compare(
    { offset, data }: Chunk,
    expected: Uint8Array,
    explain: (block: Uint8Array, lba: bigint) => string,
  ): void {
    if (Buffer.compare(data, expected) === 0) {
      this.counts.bytesCompared += data.length;
      return;
    }
    const { blockSize } = this.extent;
    const at = expected.findIndex((byte, index) => byte !== data[index]);
    const start = at - (at % blockSize);
    const lba = lbaAt(this.extent, offset + at);
    this.position = lba;
    throw new MiscompareError(
      this.device.name,
      {
        lba,
        offset: at - start,
        expected: expected[at] ?? 0,
        actual: data[at] ?? 0,
        seed: this.#stamp.seed,
      },
      { hint: explain(data.subarray(start, start + blockSize), lba) },
    );
  }

  #diagnose(block: Uint8Array, lba: bigint): string {
    const origin = originOf(block);
    if (!origin) return 'The block is damaged, or was never stored.';
    const { seed, unit, generation } = this.#stamp;
    if (origin.seed === seed && origin.unit !== unit)
      return `The block holds what was written to device number ${origin.unit + 1} of those named.`;
    if (origin.seed !== seed || origin.generation !== generation)
      return 'The block holds an earlier pattern: the write was lost, or went elsewhere.';
    const distance = origin.lba > lba ? origin.lba - lba : lba - origin.lba;
    return `The block holds what was written to block ${origin.lba}, ${distance} away: the drive mistakes addresses, or is smaller than it claims and wraps around.`;
  }
}

/** Does `work` once the commands just launched are on their way, so that the two overlap. */
export function soon<Result>(work: () => Result): Promise<Result> {
  return new Promise((resolve) => setImmediate(resolve)).then(work);
}
