import type { Device } from '../../driver/device.js';
import { eraseTape, writeFilemarks } from '../../protocol/commands/tape.js';
import type { Command } from '../../protocol/define.js';
import { CheckConditionError, ScsiError, UsageError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { blockRules, residue } from './blocks.js';
import { requireWhole, withTape } from './drive.js';
import { requireEndOfData } from './overwrite.js';
import {
  describePosition,
  MAX_SPACE,
  spaceToEndOfData,
  type TapePosition,
  tapePosition,
} from './position.js';
import { type OnePartitionOptions, requireOnePartition, requireWritable } from './settings.js';

export interface TapeMarkOptions {
  /** Called with the drive held, before anything is written. Reject to write nothing. */
  confirm?: (from: TapePosition, commands: Command[]) => void | Promise<void>;
  /** Write filemarks though data follows; or erase `fromHere` though that is the beginning. */
  force?: boolean;
}

export interface TapeWipeOptions extends TapeMarkOptions, OnePartitionOptions {
  /** Only move the end of data, which leaves the old data on the tape beyond it. */
  fast?: boolean;
  /** Keep what lies before the position. Without it, the tape must be at its beginning. */
  fromHere?: boolean;
}

export interface TapeWiped extends TapePosition {
  /** The end of data was found where the erase began. False if the drive reports no position. */
  verified: boolean;
}

/** Writes filemarks. All that followed the position is lost. */
export async function markTape(
  device: Device,
  count = 1,
  { confirm, force }: TapeMarkOptions = {},
): Promise<TapePosition> {
  requireWhole('count', count, MAX_SPACE);
  return await withTape(device, async () => {
    const from = await tapePosition(device);
    await requireWritable(device);
    if (count > 0 && !force) await requireEndOfData(device, await blockRules(device));
    const command = writeFilemarks({ count });
    await confirm?.(from, [command]);
    try {
      await device.send(command);
    } catch (error) {
      if (!isEarlyWarning(error)) throw error;
      return { ...(await tapePosition(device)), earlyWarning: true };
    }
    return tapePosition(device);
  });
}

/** The command did all its work, but the end of the tape is near. */
function isEarlyWarning(error: unknown): boolean {
  if (!(error instanceof CheckConditionError) || !error.sense) return false;
  const { key, endOfMedium = false, deferred } = error.sense;
  return key === SenseKey.noSense && endOfMedium && !deferred && !residue(error.sense);
}

/** Erases to the end of the partition, which takes as long as writing it all. */
export function wipeTape(
  device: Device,
  { confirm, force, fast = false, fromHere = false, thisPartition }: TapeWipeOptions = {},
): Promise<TapeWiped> {
  return withTape(device, async () => {
    const from = await tapePosition(device);
    await requireWritable(device);
    if (!from.atBeginning && !fromHere) {
      throw new UsageError(
        `${device.name} is at ${describePosition(from)}, and an erase leaves all that lies before`,
        { hint: 'Nothing was erased. Rewind to erase it all, or add --from-here.' },
      );
    }
    if (from.atBeginning && fromHere && !force) {
      throw new UsageError(
        `${device.name} is at the beginning, so --from-here would keep nothing`,
        {
          hint: 'Nothing was erased. A reset or a new cartridge rewinds the tape. Position it again, or add --force.',
        },
      );
    }
    await requireOnePartition(device, 'an erase', { thisPartition });
    const command = eraseTape({ long: !fast });
    await confirm?.(from, [command]);
    await device.send(command);
    const end = await spaceToEndOfData(device);
    const start = from.atBeginning ? 0 : from.blockNumber;
    const reached = end.atBeginning ? 0 : end.blockNumber;
    if (start === undefined || reached === undefined) return { ...end, verified: false };
    if (reached <= start) return { ...end, verified: true };
    throw new ScsiError(
      'EIO',
      `${device.name} accepted the erase from block ${start}, but has data up to block ${reached}`,
      { hint: 'Treat the tape as not erased.' },
    );
  });
}
