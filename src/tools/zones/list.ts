import type { Device } from '../../driver/device.js';
import { readCapacity16 } from '../../protocol/commands/block.js';
import { reportZones } from '../../protocol/commands/zones.js';
import { DeviceType } from '../../protocol/device-type.js';
import { hasSense, MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { ZONE_BYTES, type Zone } from '../../protocol/replies/zones.js';
import { SenseKey } from '../../protocol/sense.js';
import { INVALID_OPCODE } from '../../protocol/sense-key.js';
import { requireType } from '../surface/change.js';

export interface ZoneRange {
  /** A block of the first zone; else 0. */
  lba?: number | bigint | undefined;
  /** How many zones. */
  count?: number | undefined;
}

const MAX_REPORT_BYTES = 65_536;
/** A disk of 30 TB has about 110,000. */
export const MAX_ZONES = 2 ** 21;

export const endOf = ({ start, length }: Zone): bigint => start + length;

export const isHostManaged = ({ inquiry }: Device): boolean =>
  inquiry.deviceType === DeviceType['zoned-disk'];

/** Whether the disk lets the zone be written only at its pointer. */
export const isSequential = ({ type }: Zone): boolean =>
  type === 'sequential-required' || type === 'sequential-or-before-required';

/** The disk's answer to a read past a write pointer. */
export const isUnwritten = (error: unknown): boolean =>
  hasSense(error, SenseKey.illegalRequest, 0x21, 0x06);

/** A write to a sequential zone must end on a multiple of this many bytes. */
export async function writeGranule(device: Device): Promise<number> {
  const { blockSize, physicalBlockExponent = 0 } = await device.send(readCapacity16());
  if (blockSize) return blockSize * 2 ** physicalBlockExponent;
  throw new MalformedError(`${device.name} does not give the size of its blocks`);
}

/** The zones in order, to the end of the disk unless `count` is given. */
export async function listZones(device: Device, range: ZoneRange = {}): Promise<Zone[]> {
  const { lba = 0, count = Number.POSITIVE_INFINITY } = range;
  requireType(device, reportZones.declaration);
  if (range.count !== undefined && !(Number.isInteger(count) && count > 0))
    throw new UsageError(`count must be a whole number from 1, not ${count}`);
  const malformed = (fault: string): MalformedError =>
    new MalformedError(`the zone report of ${device.name} ${fault}`);
  const found: Zone[] = [];
  for (let start = lba; ; ) {
    const wanted = Math.min(
      MAX_REPORT_BYTES,
      device.maxTransfer,
      (count - found.length + 1) * ZONE_BYTES,
    );
    // ATA disks report in whole sectors.
    const allocationLength = Math.max(512, wanted - (wanted % 512));
    const { zones, lastLba } = await device
      .send(reportZones({ start, allocationLength, partial: true }))
      .catch((error: unknown) => {
        if (error instanceof ScsiError && hasSense(error, SenseKey.illegalRequest, INVALID_OPCODE))
          error.hint = 'It is not a zoned disk, or it manages its zones by itself.';
        throw error;
      });
    if (zones.length === 0 || lastLba === undefined) throw malformed(`stops at block ${start}`);
    for (const zone of zones) {
      const follows = found.length === 0 ? zone.start <= start : zone.start === start;
      if (!follows || endOf(zone) <= start) throw malformed(`has no zone for block ${start}`);
      start = endOf(zone);
      if (found.push(zone) === count || start > lastLba) return found;
    }
    if (found.length > MAX_ZONES) throw malformed(`has more than ${MAX_ZONES} zones`);
  }
}
