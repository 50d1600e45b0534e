import type { Device } from '../../driver/device.js';
import { readPosition, space } from '../../protocol/commands/tape.js';
import { hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { type Input, openSource, type Source } from '../copy/source.js';
import { inCommandMode } from '../shared/command-mode.js';
import { BlockReader, oneBlockBack } from './block-reader.js';
import { BlockWriter, refuseProtected } from './block-writer.js';
import { type BlockRules, blockRules, sendOnce } from './blocks.js';
import { blocksAhead, checkBufferSize, type TapeCopyOptions } from './buffers.js';
import { requireEndOfData } from './overwrite.js';
import { type TapePosition, tapePosition } from './position.js';

export interface TapeWriteOptions extends TapeCopyOptions {
  /** Else the size that the drive is set to; else 256 KiB, or the adapter's limit. */
  blockSize?: number;
  /** Go to the end of data first, so that nothing is destroyed. */
  append?: boolean;
  /** Write over what follows the position. Without it, the tape must be at the end of data. */
  force?: boolean;
  /** Called with the drive held, before anything is destroyed. Throw to refuse. */
  confirm?(from: TapePosition): Promise<void> | void;
}

export interface TapeFileWritten {
  /** Of the input. */
  bytes: number;
  blocks: number;
  blockSize: number;
  /** Zeros that fill up the last block, where the drive takes none so short. */
  paddingBytes: number;
  /** All is safe, but the tape has no room for more. */
  earlyWarning: boolean;
  /** The last file on the tape lacked its filemark, and `append` gave it one. */
  closedLastFile: boolean;
  /** Which file of the tape it is, from 0. Absent if the drive does not count files. */
  fileNumber?: number;
}

const USUAL_BLOCK = 256 * 1024;
const END_OF_DATA = 3;

/** Writes one file and its filemark. All that followed on the tape is lost. An error has `safeBytes`. */
export async function writeTapeFile(
  device: Device,
  input: Input,
  options: TapeWriteOptions = {},
): Promise<TapeFileWritten> {
  const rules = await blockRules(device);
  const blockSize = chooseBlockSize(device, rules, options.blockSize);
  checkBufferSize(options);
  refuseProtected(device, rules);
  const source = openSource(input);
  try {
    return await inCommandMode(device, async () => {
      if (!options.append) {
        if (!options.force) await requireEndOfData(device, rules);
        await options.confirm?.(await tapePosition(device));
      }
      const closedLastFile = options.append === true && (await prepareAppend(device, rules));
      const written = await copy(source, new BlockWriter(device, rules), rules, blockSize, options);
      // The data is already on tape, so a failure to read the position is ignored.
      const next = (await tapePosition(device).catch(() => undefined))?.fileNumber;
      return { ...written, closedLastFile, fileNumber: next ? next - 1 : undefined };
    });
  } finally {
    source.close();
  }
}

async function copy(
  source: Source,
  writer: BlockWriter,
  rules: BlockRules,
  blockSize: number,
  options: TapeCopyOptions,
): Promise<Omit<TapeFileWritten, 'closedLastFile'>> {
  const shortest = rules.setSize ?? rules.smallest;
  let bytes = 0;
  const job = async (): Promise<void> => {
    for await (const data of blocksAhead(source, blockSize, options)) {
      options.signal?.throwIfAborted();
      await writer.block(data.length < shortest ? Buffer.concat([data], shortest) : data);
      bytes += data.length;
      options.onProgress?.({ done: bytes, total: source.size });
    }
    // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the input.
    options.signal?.throwIfAborted();
    if (bytes === 0) {
      throw new UsageError(`${source.name} is empty`, {
        hint: '`scsi tape weof` writes a filemark alone.',
      });
    }
    if (bytes < (source.size ?? 0))
      throw new ScsiError('EIO', `${source.name} has shrunk from ${source.size} bytes`);
    await writer.filemark();
  };
  await writer.run(job, (records) => Math.min(bytes, records * blockSize));
  const { blocks, earlyWarning } = writer;
  return { bytes, blocks, blockSize, paddingBytes: writer.bytes - bytes, earlyWarning };
}

function chooseBlockSize({ name }: Device, rules: BlockRules, asked: number | undefined): number {
  const { smallest, largest, setSize } = rules;
  const size = asked ?? setSize ?? Math.min(USUAL_BLOCK, largest);
  if (setSize !== undefined && size !== setSize) {
    throw new UsageError(`${name} is set to blocks of ${setSize} bytes, not ${size}`, {
      hint: `\`scsi tape setblk ${name} 0\` allows any size.`,
    });
  }
  if (Number.isInteger(size) && size >= smallest && size <= largest) return size;
  throw new UsageError(`a block on ${name} has ${smallest} to ${largest} bytes, not ${size}`, {
    hint: 'Choose a --block-size in that range.',
  });
}

/** Goes to the end of data. Ends a file that was cut off there, or ours would become part of it. */
async function prepareAppend(device: Device, rules: BlockRules): Promise<boolean> {
  if (!(await goToEnd(device))) return false;
  // tgt does not report a filemark when it spaces back over one, so also read the last object.
  const { sense } = await sendOnce(device, oneBlockBack());
  const last = sense ? undefined : await new BlockReader(device, rules).read(rules.largest);
  await goToEnd(device);
  if (last?.kind !== 'block' && last?.kind !== 'passed') return false;
  await new BlockWriter(device, rules).filemark();
  return true;
}

/** False for a tape that was never written, which has no end of data to find. */
async function goToEnd(device: Device): Promise<boolean> {
  try {
    await sendOnce(device, space({ code: END_OF_DATA, count: 0 }));
    return true;
  } catch (error) {
    if (!hasSense(error, SenseKey.blankCheck)) throw error;
    if ((await device.send(readPosition(), { once: true })).beginning) return false;
    throw error;
  }
}
