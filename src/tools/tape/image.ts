// A whole tape, with its block sizes and filemarks, as a SIMH image.
import type { Device } from '../../driver/device.js';
import { type Sink, writeOutput } from '../../files/output-file.js';
import { rewind } from '../../protocol/commands/tape.js';
import { CheckConditionError, hasSense } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { tapFilemarks, tapFrame } from '../../protocol/tap.js';
import { inCommandMode } from '../shared/command-mode.js';
import { BlockReader } from './block-reader.js';
import { blockRules } from './blocks.js';
import { writingBehind } from './buffers.js';
import { readStopped, type TapeReadOptions } from './read.js';
import { type OnePartitionOptions, requireOnePartition } from './settings.js';

export interface TapeImageOptions extends TapeReadOptions, OnePartitionOptions {
  /** Mark a block that cannot be read as bad, and go on. */
  keepGoing?: boolean;
}

export interface TapeImage {
  /** Of data, without the image's framing. */
  bytes: number;
  blocks: number;
  filemarks: number;
  /** Not counted in `blocks`. */
  badBlockCount: number;
}

/** A drive that cannot get past a bad spot would report it for ever. */
const MAX_BAD_RUN = 100;
/** With BLANK CHECK: the recording stops with no end of data, as after a loss of power. */
const END_NOT_FOUND = 0x14;

/** Rewinds, and copies all up to the end of data. */
export async function saveTapeImage(
  device: Device,
  output: string | Sink,
  options: TapeImageOptions = {},
): Promise<TapeImage> {
  const reader = new BlockReader(device, await blockRules(device));
  await requireOnePartition(device, 'an image', options);
  const image = { bytes: 0, blocks: 0, filemarks: 0, badBlockCount: 0 };
  const copy = async (write: Sink): Promise<TapeImage> => {
    await device.send(rewind(), { once: true });
    for (let badRun = 0; ; ) {
      options.signal?.throwIfAborted();
      const record = await reader.next().catch((error: unknown) => {
        if (!options.keepGoing || !isBadBlock(error) || badRun === MAX_BAD_RUN) throw error;
      });
      badRun = record ? 0 : badRun + 1;
      if (!record) {
        await write(Buffer.concat(tapFrame(0, true)));
        image.badBlockCount++;
      } else if (record.kind === 'block') {
        const [before, after] = tapFrame(record.data.length);
        for (const part of [before, record.data, after]) await write(part);
        image.blocks++;
        image.bytes += record.data.length;
        options.onProgress?.({ done: image.bytes });
      } else if (record.kind === 'filemark') {
        await write(tapFilemarks());
        image.filemarks++;
      } else {
        const cutOff = record.error.sense?.asc === END_NOT_FOUND && image.blocks > 0;
        if (!cutOff) return image;
        if (!options.keepGoing) throw record.error;
        await write(Buffer.concat(tapFrame(0, true)));
        return { ...image, badBlockCount: image.badBlockCount + 1 };
      }
    }
  };
  return inCommandMode(device, () =>
    writeOutput(output, options, (sink) => writingBehind(sink, options, copy)),
  ).catch((error: unknown) => {
    if (isBadBlock(error) && !options.keepGoing)
      error.hint = 'With --keep-going, the image marks such a block as bad and has the rest.';
    throw image.blocks === 0 ? error : readStopped(error, image, output);
  });
}

function isBadBlock(error: unknown): error is CheckConditionError {
  if (!(error instanceof CheckConditionError)) return false;
  const { deferred, endOfMedium } = error.sense ?? {};
  return hasSense(error, SenseKey.mediumError) && !deferred && !endOfMedium;
}
