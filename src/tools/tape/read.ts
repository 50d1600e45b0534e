import type { Device } from '../../driver/device.js';
import { type OutputOptions, type Sink, writeOutput } from '../../files/output-file.js';
import { CheckConditionError } from '../../protocol/errors.js';
import { stopped } from '../copy/extent.js';
import { inCommandMode } from '../shared/command-mode.js';
import { counted } from '../shared/counted.js';
import { BlockReader } from './block-reader.js';
import { blockRules } from './blocks.js';
import { type TapeCopyOptions, writingBehind } from './buffers.js';

export interface TapeReadOptions extends TapeCopyOptions, OutputOptions {}

export interface TapeFileRead {
  bytes: number;
  blocks: number;
  /** Of the longest block; 0 for an empty file. */
  blockSize: number;
  /** False if the data simply stops, as it does when its writer was cut off. */
  endsWithFilemark: boolean;
}

/** Copies from where the tape is to the next filemark, and leaves the tape after that. */
export async function readTapeFile(
  device: Device,
  output: string | Sink,
  options: TapeReadOptions = {},
): Promise<TapeFileRead> {
  const reader = new BlockReader(device, await blockRules(device));
  const file = { bytes: 0, blocks: 0, blockSize: 0 };
  const copy = async (write: Sink): Promise<TapeFileRead> => {
    for (;;) {
      options.signal?.throwIfAborted();
      const record = await reader.next();
      if (record.kind === 'end' && file.blocks === 0) {
        throw new CheckConditionError(
          `there is no file to read on ${device.name}: the tape is blank from here on`,
          record.error.sense,
          { hint: `\`scsi tape rewind ${device.name}\` goes to its beginning.` },
        );
      }
      if (record.kind !== 'block') return { ...file, endsWithFilemark: record.kind === 'filemark' };
      await write(record.data);
      file.blocks++;
      file.bytes += record.data.length;
      file.blockSize = Math.max(file.blockSize, record.data.length);
      options.onProgress?.({ done: file.bytes });
    }
  };
  return inCommandMode(device, () =>
    writeOutput(output, options, (sink) => writingBehind(sink, options, copy)),
  ).catch((error: unknown) => {
    throw file.blocks === 0 ? error : readStopped(error, file, output);
  });
}

/** Adds to an error how far the reading got. */
export function readStopped(
  error: unknown,
  { bytes, blocks }: { bytes: number; blocks: number },
  output: string | Sink,
): unknown {
  return stopped(
    error,
    `${bytes} bytes had been read, in ${counted(blocks, 'block')}`,
    typeof output === 'string'
      ? 'A file is kept only when whole. To keep a part, redirect standard output in place of -o.'
      : undefined,
  );
}
