import type { Device } from '../../driver/device.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { counted } from '../shared/counted.js';
import { isUnwritten } from '../zones/list.js';
import { isUnreadable } from './bad-blocks.js';
import {
  CHUNKS_IN_FLIGHT,
  type Chunk,
  chunkBuffer,
  type Flight,
  launch,
  readChunk,
} from './chunks.js';
import { type CopyExtent, type CopyOptions, chooseExtent, lbaAt, stopped } from './extent.js';
import { flushCache } from './flush.js';
import { type Input, openSource, type Source } from './source.js';
import { compare, verifyAgainst } from './verify.js';
import { ZonedWrites } from './zoned.js';

export interface WriteOptions extends CopyOptions {
  /** Read everything back, and throw a `MiscompareError` if it differs. */
  verify?: boolean;
  /** Called after every check and before the first write; it throws to call the write off. */
  confirm?(plan: { lba: bigint; blocks: number | undefined }): Promise<void>;
}

export interface BlocksWritten {
  lba: bigint;
  blocks: number;
  blockSize: number;
  /** Taken from the input. */
  bytes: number;
  /** If the input ends inside a block: its bytes there, and what became of the rest. */
  partialBlock?: { lba: bigint; bytes: number; rest: 'kept' | 'zeroed' };
  /** False if the unit has no command for it. */
  flushed: boolean;
  verified: boolean;
}

/** Copies all of an input, or its first `count` blocks, to the device, and flushes its cache. */
export async function writeBlocks(
  device: Device,
  input: Input,
  options: WriteOptions = {},
): Promise<BlocksWritten> {
  const room = await chooseExtent(device, options);
  const source = openSource(input);
  try {
    const extent = fit(device, room, source, options);
    const { lba, blockSize, bytes } = extent;
    const known = source.size !== undefined || options.count !== undefined;
    // An empty write takes the hold, so a mounted unit is refused before anyone is asked.
    await device.write(new Uint8Array(), 0);
    const zoned = await ZonedWrites.plan(device, extent, known);
    await options.confirm?.({ lba, blocks: known ? bytes / blockSize : undefined });
    // Data that could not be flushed is not written in the first place.
    await flushCache(device);
    return await new Writing(
      device,
      extent,
      source,
      known ? bytes : undefined,
      options,
      zoned,
    ).run();
  } finally {
    source.close();
  }
}

/** The blocks that a source of known size will cover. */
function fit(
  device: Device,
  room: CopyExtent,
  { name, size }: Source,
  { count }: WriteOptions,
): CopyExtent {
  if (size === undefined) return room;
  const { lba, blockSize } = room;
  const bytes = Math.ceil(size / blockSize) * blockSize;
  if (count !== undefined) {
    if (bytes >= room.bytes) return room;
    throw new UsageError(
      `${name} has ${size} bytes, too few for ${counted(count, 'block')} of ${blockSize}`,
      {
        hint: 'Nothing was written. Leave out --count to write all of it.',
      },
    );
  }
  if (bytes <= room.bytes) return { ...room, bytes };
  throw new ScsiError(
    'ENOSPC',
    `${name} does not fit: it has ${size} bytes, and ${device.name} has ${room.bytes} from block ${lba}`,
    { hint: 'Nothing was written. To write only the start of it, give --count.' },
  );
}

class Writing {
  readonly #flights: Flight[] = [];
  /** Bytes taken from the source. */
  #taken = 0;
  /** Bytes sent to the device, and how many from the start are known to be written. */
  #sent = 0;
  #done = 0;
  #partialBlock: BlocksWritten['partialBlock'];
  #readBack: Uint8Array | undefined;

  constructor(
    private readonly device: Device,
    private readonly extent: CopyExtent,
    private readonly source: Source,
    private readonly total: number | undefined,
    private readonly options: WriteOptions,
    private readonly zoned: ZonedWrites | undefined,
  ) {}

  async run(): Promise<BlocksWritten> {
    const { device, extent, source, options } = this;
    const { lba, blockSize } = extent;
    const { verify = false } = options;
    // A pipe cannot be read twice, so each chunk is checked while it is still in memory.
    if (verify && source.size === undefined) this.#readBack = chunkBuffer(extent);
    try {
      await this.#send();
      await this.#checkLength();
    } catch (error) {
      throw await this.#stop(error);
    }
    const blocks = this.#done / blockSize;
    const failAs = (state: string) => (error: unknown) =>
      Promise.reject(
        stopped(
          error,
          `${blocks === 1 ? 'the block was' : `all ${blocks} blocks were`} written, but not ${state}`,
        ),
      );
    const flushed = await flushCache(device).catch(failAs('flushed from the cache'));
    if (verify && !this.#readBack)
      await verifyAgainst(device, extent, source, options).catch(failAs('verified'));
    const partialBlock = this.#partialBlock;
    return { lba, blocks, blockSize, bytes: this.#taken, partialBlock, flushed, verified: verify };
  }

  async #send(): Promise<void> {
    const { device, extent, source } = this;
    const { signal } = this.options;
    for (let ended = false; !ended && this.#sent < extent.bytes; ) {
      const full = this.#flights.length === CHUNKS_IN_FLIGHT;
      const buffer = full ? await this.#land() : chunkBuffer(extent);
      const offset = this.#sent;
      const space = buffer.subarray(0, extent.bytes - offset);
      const length = await source.fill(space, offset, signal);
      signal?.throwIfAborted();
      ended = length < space.length;
      const data = ended ? await this.#wholeBlocks({ offset, data: space }, length) : space;
      this.#flights.push(
        this.zoned?.launch({ offset, data }) ?? launch(device, 'write', extent, { offset, data }),
      );
      this.#taken += length;
      this.#sent += data.length;
    }
    while (this.#flights.length > 0) await this.#land();
  }

  /** Waits for the oldest write, and gives its buffer back. One that fails stays first in line. */
  async #land(): Promise<Uint8Array> {
    const { device, extent, total } = this;
    const { offset, data, outcome } = this.#flights[0] as Flight;
    const failure = await outcome;
    if (failure) throw failure.error;
    if (this.#readBack) {
      const read = { offset, data: this.#readBack.subarray(0, data.length) };
      await readChunk(device, extent, read);
      compare(device, extent, read, data);
    }
    this.#flights.shift();
    this.#done += data.length;
    this.options.onProgress?.({ verifying: false, done: this.#done, total });
    return data;
  }

  /** Completes a partial last block with what the medium has there, as `dd` on a block node does. */
  async #wholeBlocks({ offset, data }: Chunk, length: number): Promise<Uint8Array> {
    const { device, extent } = this;
    const bytes = length % extent.blockSize;
    if (bytes === 0) return data.subarray(0, length);
    const old = { offset: offset + length - bytes, data: new Uint8Array(extent.blockSize) };
    const failure = await launch(device, 'read', extent, old).outcome;
    if (failure && !isUnreadable(failure.error) && !isUnwritten(failure.error)) throw failure.error;
    if (failure) old.data.fill(0);
    data.set(old.data.subarray(bytes), length);
    this.#partialBlock = {
      lba: lbaAt(extent, old.offset),
      bytes,
      rest: failure ? 'zeroed' : 'kept',
    };
    return data.subarray(0, length - bytes + extent.blockSize);
  }

  /** What `fit` could not tell beforehand. */
  async #checkLength(): Promise<void> {
    const { device, extent, source, total } = this;
    if (total === undefined && this.#taken === extent.bytes) {
      if ((await source.fill(new Uint8Array(1), this.#taken, this.options.signal)) === 0) return;
      throw new ScsiError('ENOSPC', `${source.name} goes on past the end of ${device.name}`);
    }
    if (this.#taken === 0 && this.options.count === undefined)
      throw new UsageError(`${source.name} is empty`);
    if (this.#taken < Math.min(source.size ?? 0, extent.bytes) || this.#sent < (total ?? 0))
      throw new UsageError(`${source.name} ended early, after ${this.#taken} bytes`);
  }

  /** Lets the writes in flight end, so that the error can say what the medium holds. */
  async #stop(error: unknown): Promise<unknown> {
    const { device, extent } = this;
    const failures = await Promise.all(this.#flights.map(({ outcome }) => outcome));
    if (!failures[0] && (this.options.signal?.aborted || this.zoned)) {
      while (this.#flights.length > 0 && (await this.#land().catch(() => undefined)));
    }
    const flushed = await flushCache(device).then(
      () => true,
      () => false,
    );
    const next = lbaAt(extent, this.#done);
    const advice = [
      this.#sent > this.#done &&
        `Blocks ${next} to ${lbaAt(extent, this.#sent) - 1n} may hold old data or new.`,
      !flushed && "The device's cache could not be flushed.",
    ];
    return stopped(
      error,
      `stopped at block ${next}, with ${counted(this.#done / extent.blockSize, 'block')} written`,
      advice.filter(Boolean).join(' '),
    );
  }
}
