import { stat } from 'node:fs/promises';
import type { Device } from '../../driver/device.js';
import { type Sink, writeOutput } from '../../files/output-file.js';
import { UsageError } from '../../protocol/errors.js';
import { counted } from '../shared/counted.js';
import { addBadBlock, type BadRun, countBad, isUnreadable, narrow } from './bad-blocks.js';
import { readAhead } from './chunks.js';
import {
  type CopyExtent,
  type CopyOptions,
  chooseExtent,
  lbaAt,
  stopped,
  unlessAborted,
} from './extent.js';
import { ImageFile, type ImageOptions } from './image-file.js';
import type { Tally } from './resume.js';

export interface ReadOptions extends CopyOptions, ImageOptions {
  /** Put zeros in the place of blocks that cannot be read, and list them. */
  keepGoing?: boolean;
}

export interface BlocksRead {
  lba: bigint;
  blocks: number;
  blockSize: number;
  bytes: number;
  /** Blocks that an earlier run had copied. */
  resumedBlocks: number;
  /** Zeros stand in their place. Those of earlier runs are included. */
  badBlocks: BadRun[];
}

const RUNS_IN_A_HINT = 20;

/**
 * Copies blocks to a path or a function. The function must be done with its data when it resolves,
 * since the buffer is used again.
 */
export async function readBlocks(
  device: Device,
  output: string | Sink,
  options: ReadOptions = {},
): Promise<BlocksRead> {
  const { signal } = options;
  const extent = await chooseExtent(device, options);
  const { lba, blockSize, bytes } = extent;
  const image = await imageAt(device, extent, output, options);
  const tally = image?.tally ?? { done: 0, bad: [] };
  const resumedBlocks = tally.done / blockSize;

  const copyTo = (write: Sink): Promise<void> =>
    copy(device, extent, tally, write, options).catch((error) => {
      const advice = [
        isUnreadable(error) && 'Add --keep-going to read past bad blocks.',
        image?.resumable && 'Add --resume to continue the copy.',
        tally.bad.length > 0 && badSoFar(tally.bad),
      ];
      throw stopped(
        error,
        `stopped at block ${lbaAt(extent, tally.done)}, with ${tally.done / blockSize} of ${counted(bytes / blockSize, 'block')} copied`,
        advice.filter(Boolean).join(' '),
      );
    });
  if (image) {
    await copyTo(image.write).catch(async (error) => {
      // The last checkpoint still holds, and the copy's error is the one worth reporting.
      await image.close().catch(() => {});
      throw error;
    });
    await image.close();
  } else {
    await writeOutput(output, options, (write) =>
      copyTo((data) => unlessAborted(write(data), signal)),
    );
  }
  return { lba, blocks: bytes / blockSize, blockSize, bytes, resumedBlocks, badBlocks: tally.bad };
}

/** `4660-4669`, or `7` for one block. */
export function runText({ lba, count }: BadRun): string {
  return count === 1 ? `${lba}` : `${lba}-${lba + BigInt(count - 1)}`;
}

/** Undefined for a function, a pipe or a device. */
async function imageAt(
  device: Device,
  extent: CopyExtent,
  output: string | Sink,
  options: ImageOptions,
): Promise<ImageFile | undefined> {
  if (typeof output === 'string') {
    const target = await stat(output).catch(() => undefined);
    if (!target || target.isFile())
      return ImageFile.prepare(device, extent, output, target?.size, options);
  }
  if (!options.resume) return undefined;
  throw new UsageError('only a copy to a regular file can be resumed', {
    hint: 'Name a file with -o, or start further on with --lba.',
  });
}

function copy(
  device: Device,
  extent: CopyExtent,
  tally: Tally,
  write: Sink,
  { keepGoing, signal, onProgress }: ReadOptions,
): Promise<void> {
  const put = async (data: Uint8Array): Promise<void> => {
    signal?.throwIfAborted();
    await write(data);
    tally.done += data.length;
    onProgress?.({ verifying: false, done: tally.done, total: extent.bytes });
  };
  return readAhead(device, extent, tally.done, async (chunk, failure) => {
    if (!failure) return put(chunk.data);
    for await (const { offset, data, error } of narrow(device, extent, chunk, failure.error)) {
      if (error) {
        if (!keepGoing) throw error;
        addBadBlock(tally.bad, lbaAt(extent, offset));
        data.fill(0);
      }
      await put(data);
    }
  });
}

function badSoFar(runs: readonly BadRun[]): string {
  const list = runs.slice(0, RUNS_IN_A_HINT).map(runText).join(', ');
  const more = runs.length > RUNS_IN_A_HINT ? ' and more' : '';
  return `Zeros stand in for the bad blocks so far, ${countBad(runs)} in all: ${list}${more}.`;
}
