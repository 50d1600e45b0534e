import type { Device } from '../../driver/device.js';
import { modeSelect6, modeSense6 } from '../../protocol/commands/primary.js';
import { readBlockLimits } from '../../protocol/commands/tape.js';
import { MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { readField, uint, writeFields } from '../../protocol/fields.js';
import { findField } from '../../protocol/pages/modes/catalog.js';
import { setModeFields } from '../modes/set.js';
import { ifSupported } from '../shared/tolerate.js';
import { requireWhole, withTape } from './drive.js';

export interface TapeMode {
  writeProtected?: boolean;
  /** The header's byte with the buffered mode and the speed. */
  deviceSpecific?: number;
  density?: number;
  /** 0 if blocks may have any length. */
  blockSize?: number;
}

export const MAX_BLOCK_SIZE = 0xffffff;
const WRITE_PROTECTED = 0x80;
const PARTITION_PAGE = 0x11;

/** A mode header and one block descriptor, with no page, as Linux's st reads and writes them. */
export const MODE_LENGTH = 12;
const modeList = {
  deviceSpecific: uint(2),
  descriptorLength: uint(3, 1, { default: 8 }),
  density: uint(4),
  blockSize: uint(9, 3),
};

export async function readTapeMode(device: Device): Promise<TapeMode> {
  const { writeProtected, deviceSpecific, blockDescriptors } = await device.send(
    modeSense6({ page: 0, allocationLength: MODE_LENGTH }),
  );
  const [{ density, blockSize } = {}] = blockDescriptors;
  return { writeProtected, deviceSpecific, density, blockSize };
}

/** A field of a mode page, by its name there. Undefined if the reply lacks it. */
export async function readTapeSetting(
  device: Device,
  page: number,
  name: string,
): Promise<number | undefined> {
  const { pages } = await device.send(modeSense6({ page }));
  const bytes = pages.find((each) => each.page === page)?.bytes;
  return bytes && bytes.length >= 4 ? Number(readField(bytes, findField(name).place)) : undefined;
}

export interface OnePartitionOptions {
  /** Work on the current partition of a tape that has several. Without it, such a tape is refused. */
  thisPartition?: boolean;
}

/** A rewind, an erase and the end of data stay within a partition, and an LTFS tape has two. */
export async function requireOnePartition(
  device: Device,
  job: string,
  { thisPartition }: OnePartitionOptions,
): Promise<void> {
  if (thisPartition) return;
  const others = await ifSupported(readTapeSetting(device, PARTITION_PAGE, 'APD'));
  if (!others) return;
  throw new UsageError(
    `the tape in ${device.name} has ${others + 1} partitions, and ${job} covers only the current one`,
    {
      hint: `Add --this-partition, and run it in each. \`scsi send locate-10 ${device.name} --change-partition --partition N\` goes to one.`,
    },
  );
}

/** A drive that cannot say is left to refuse the write itself. */
export async function requireWritable(device: Device): Promise<void> {
  if (!(await ifSupported(readTapeMode(device)))?.writeProtected) return;
  throw new ScsiError('EROFS', `the tape in ${device.name} is write-protected`, {
    hint: "Nothing was changed. Slide the cartridge's tab back to write on it.",
  });
}

/** 0 lets each block have its own length. The drive keeps the setting until it is reset. */
export async function setTapeBlockSize(device: Device, blockSize: number): Promise<void> {
  requireWhole('block size', blockSize, MAX_BLOCK_SIZE);
  await withTape(device, async () => {
    if (blockSize > 0) await requireWithinLimits(device, blockSize);
    const { deviceSpecific = 0, density } = await readTapeMode(device);
    if (density === undefined)
      throw new MalformedError(`${device.name} gives no block descriptor, so nothing was changed`);
    const list = new Uint8Array(MODE_LENGTH);
    const values = { deviceSpecific: deviceSpecific & ~WRITE_PROTECTED, density, blockSize };
    writeFields(list, modeList, values, 'the block descriptor');
    await device.send(modeSelect6({ parameterListLength: MODE_LENGTH }, list));
    const now = (await readTapeMode(device)).blockSize;
    if (now === blockSize) return;
    throw new ScsiError(
      'EIO',
      `${device.name} accepted the block size ${blockSize}, but has ${now ?? 'none'}`,
      { hint: 'This drive may have only one block size.' },
    );
  });
}

async function requireWithinLimits(device: Device, blockSize: number): Promise<void> {
  const limits = await ifSupported(device.send(readBlockLimits()));
  const [min, max] = [limits?.minBlockSize ?? 1, limits?.maxBlockSize || MAX_BLOCK_SIZE];
  if (blockSize >= min && blockSize <= max) return;
  throw new UsageError(`${device.name} takes blocks of ${min} to ${max} bytes, not ${blockSize}`, {
    hint: 'Nothing was changed. A size of 0 lets each block have its own length.',
  });
}

/** For what is written next. Reading is not affected. */
export async function setTapeCompression(device: Device, on: boolean): Promise<void> {
  await withTape(device, () => setModeFields(device, { DCE: Number(on) }));
}
