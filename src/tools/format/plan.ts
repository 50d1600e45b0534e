// Chooses the commands for a format, from the options and the drive.
import type { Device } from '../../driver/device.js';
import { formatUnit } from '../../protocol/commands/block.js';
import type { Command } from '../../protocol/define.js';
import { DeviceType } from '../../protocol/device-type.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { isWithin } from '../../protocol/fields.js';
import { type CapacityDetails, hasNoBlocks } from '../capacity/index.js';
import { type Descriptor, SHORT_MAX } from './descriptor.js';

export interface FormatLayout {
  /** 0, as when left out, is the drive's own choice. */
  interleave?: number | undefined;
  /** Left out, it stays as it is. */
  blockSize?: number | undefined;
  /** The type of protection information, 1 to 3. Left out, as for 0, there will be none. */
  protection?: number | undefined;
  /** Lets the drive leave the medium unwritten, so that old data may remain. */
  fast?: boolean | undefined;
  /** The number of blocks. With none of the options above, nothing is formatted. */
  resize?: bigint | number | 'max' | undefined;
}

/** FMTPINFO, by type. Type 3 differs from type 2 in the parameter list. */
const PROTECTION_FIELD = [0, 2, 3, 3];
const IMMEDIATE = 0x02;
/** We assume that a spinning disk writes this many bytes a second, over its whole surface. */
const ASSUMED_RATE = 150e6;

export function checkLayout({
  interleave,
  blockSize,
  protection,
  fast,
  resize,
}: FormatLayout): void {
  checkWithin('the interleave', interleave, 0, 0xffff);
  checkWithin('the block size', blockSize, 128, 65_536);
  checkWithin('the protection type', protection, 0, 3);
  if (fast && interleave)
    throw new UsageError('a fast format takes no interleave, as they share a field of the command');
  if (resize === undefined || resize === 'max') return;
  const isWhole = typeof resize === 'bigint' || Number.isSafeInteger(resize);
  if (!isWhole || resize < 1 || resize >= 2n ** 64n - 1n)
    throw new UsageError(`the new size must be a number of blocks from 1, or max, not ${resize}`);
}

function checkWithin(name: string, value: number | undefined, min: number, max: number): void {
  if (value === undefined || isWithin(value, min, max)) return;
  throw new UsageError(`${name} must be a whole number from ${min} to ${max}, not ${value}`);
}

export function onlyResizes({
  resize,
  interleave,
  blockSize,
  protection,
  fast,
}: FormatLayout): boolean {
  return resize !== undefined && !fast && (interleave ?? blockSize ?? protection) === undefined;
}

export function checkFits({ name, inquiry }: Device, { protection, resize }: FormatLayout): void {
  const hint = 'Nothing was changed.';
  if (protection && !inquiry.protection)
    throw new ScsiError('ENOTSUP', `${name} cannot have protection information`, { hint });
  // There, the first byte of the count is a density code.
  if (resize !== undefined && inquiry.deviceType === DeviceType.optical)
    throw new ScsiError('ENOTSUP', `${name} is an optical drive, which cannot be resized`, {
      hint,
    });
}

/** Undefined if the size and number of blocks stay as they are. */
export function descriptorFor(
  { name }: Device,
  layout: FormatLayout,
  before: CapacityDetails | undefined,
): Descriptor | undefined {
  const resize = layout.resize ?? (before && hasNoBlocks(before) ? 'max' : undefined);
  if ((resize ?? layout.blockSize) === undefined) return undefined;
  const blockSize = layout.blockSize ?? before?.blockSize;
  if (blockSize === undefined) {
    throw new UsageError(`${name} gives no block size, so it cannot be resized without a format`, {
      hint: 'Add --block-size 512, or 4096, to format it too.',
    });
  }
  const counts = before ? [before.blocks, before.bytes / BigInt(blockSize)] : [];
  return {
    blockSize,
    blocks: resize === 'max' ? resize : BigInt(resize ?? 0),
    large: counts.some((count) => count >= SHORT_MAX),
    save: layout.resize !== undefined,
  };
}

/** A parameter list with no defects. */
export function formatHeader(protection: number, immediate: boolean): Uint8Array {
  return Uint8Array.of(protection === 3 ? 1 : 0, immediate ? IMMEDIATE : 0, 0, 0);
}

export function formatCommand(
  { interleave = 0, protection = 0, fast }: FormatLayout,
  immediate: boolean,
): Command {
  // FFMT is the low two bits of what was the interleave.
  const fields = {
    protection: PROTECTION_FIELD[protection] ?? 0,
    interleave: fast ? 1 : interleave,
  };
  if (!immediate && protection !== 3) return formatUnit(fields);
  return formatUnit({ ...fields, formatData: true }, formatHeader(protection, immediate));
}

/** Rough: no drive says how long it will take. */
export function estimateSeconds(
  layout: FormatLayout,
  before: CapacityDetails | undefined,
): number | undefined {
  if (!before || hasNoBlocks(before) || layout.fast || onlyResizes(layout)) return undefined;
  return Math.ceil(Number(before.bytes) / ASSUMED_RATE);
}
