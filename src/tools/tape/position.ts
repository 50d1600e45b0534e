import type { Device } from '../../driver/device.js';
import {
  locate10,
  locate16,
  readPosition,
  readPositionLong,
  rewind,
  space,
} from '../../protocol/commands/tape.js';
import { CheckConditionError, hasSense, ScsiError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { ifSupported } from '../shared/tolerate.js';
import { requireTape, requireWhole, withTape } from './drive.js';

/** What the drive does not know is absent. */
export interface TapePosition {
  /** From 0, over the whole partition. A filemark counts as a block. */
  blockNumber?: number;
  /** How many filemarks lie before it. */
  fileNumber?: number;
  partition?: number;
  atBeginning?: boolean;
  /** The end of the tape is near. */
  earlyWarning?: boolean;
}

export const MAX_SPACE = 0x7fffff;
const SpaceCode = { blocks: 0, files: 1, endOfData: 3 } as const;

/** Asks the drive, and does not move the tape. */
export async function tapePosition(device: Device): Promise<TapePosition> {
  requireTape(device);
  const short = await ifSupported(device.send(readPosition()));
  if (!short) return {};
  const ends = { atBeginning: short.beginning, earlyWarning: short.earlyWarning };
  // tgt admits in the short form that it does not know, but says block 0 in the long one.
  if (short.blockUnknown) return short.beginning || short.earlyWarning ? ends : {};
  const long = await ifSupported(device.send(readPositionLong()));
  if (long?.block === undefined || long.blockUnknown) {
    const blockNumber = short.overflow ? undefined : short.block;
    return { blockNumber, partition: short.partition, ...ends };
  }
  const fileNumber = long.fileUnknown || long.file === undefined ? undefined : Number(long.file);
  return { blockNumber: Number(long.block), fileNumber, partition: long.partition, ...ends };
}

export function describePosition({ blockNumber, fileNumber, ...at }: TapePosition): string {
  const parts = [
    at.partition && `partition ${at.partition}`,
    fileNumber !== undefined && `file ${fileNumber}`,
    blockNumber !== undefined && `block ${blockNumber}`,
    at.atBeginning && 'the beginning',
    at.earlyWarning && 'near the end',
  ];
  return parts.filter(Boolean).join(', ') || 'a position that the drive does not report';
}

function move(device: Device, job: () => Promise<unknown>): Promise<TapePosition> {
  return withTape(device, async () => {
    await job();
    return tapePosition(device);
  });
}

export function rewindTape(device: Device): Promise<TapePosition> {
  return move(device, () => device.send(rewind()));
}

/** A negative count goes backwards. The tape stops just beyond the last filemark that it crosses. */
export async function spaceTape(
  device: Device,
  unit: 'files' | 'blocks',
  count: number,
): Promise<TapePosition> {
  const distance = Math.abs(count);
  requireWhole('count', distance, MAX_SPACE);
  const command = space({ code: SpaceCode[unit], count: count & 0xffffff });
  const goal = `space ${count < 0 ? 'back' : 'forward'} ${distance} ${distance === 1 ? unit.slice(0, -1) : unit}`;
  return await move(device, () =>
    device.send(command).catch((error) => stoppedShort(device, goal, error, count < 0)),
  );
}

/** Goes to where the next file would be appended. */
export function spaceToEndOfData(device: Device): Promise<TapePosition> {
  return move(device, async () => {
    try {
      await device.send(space({ code: SpaceCode.endOfData }));
    } catch (error) {
      // A tape that was never written has no end of data to find.
      const blank = hasSense(error, SenseKey.blankCheck) && !isDeferred(error);
      if (!blank || !(await tapePosition(device)).atBeginning) throw error;
    }
  });
}

/** Goes to a `blockNumber` that `tapePosition` gave. */
export async function seekTape(device: Device, block: number): Promise<TapePosition> {
  requireWhole('block', block, Number.MAX_SAFE_INTEGER);
  const command = block > 0xffffffff ? locate16({ block }) : locate10({ block });
  const position = await move(device, () =>
    device.send(command).catch((error) => stoppedShort(device, `reach block ${block}`, error)),
  );
  if ((position.blockNumber ?? block) === block) return position;
  throw new ScsiError(
    'EIO',
    `${device.name} accepted the seek to block ${block}, but is at ${describePosition(position)}`,
    { hint: 'Rewind, and space forward by files instead.' },
  );
}

function isDeferred(error: unknown): boolean {
  return error instanceof CheckConditionError && error.sense?.deferred === true;
}

/** Rethrows, saying what was in the way and where that left the tape. */
async function stoppedShort(
  device: Device,
  goal: string,
  error: unknown,
  backwards = false,
): Promise<never> {
  if (!(error instanceof CheckConditionError) || !error.sense || isDeferred(error)) throw error;
  const { key, filemark, endOfMedium } = error.sense;
  let obstacle: string;
  if (key === SenseKey.blankCheck) obstacle = 'the end of data';
  else if (key !== SenseKey.noSense) throw error;
  else if (filemark) obstacle = 'a filemark';
  else if (endOfMedium) obstacle = `the ${backwards ? 'beginning' : 'end'} of the tape`;
  else throw error;
  const position = await tapePosition(device).catch(() => ({}));
  error.message = `${device.name} could not ${goal}: it met ${obstacle}`;
  error.hint = `The tape is now at ${describePosition(position)}.`;
  throw error;
}
