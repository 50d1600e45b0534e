// Everything that can refuse a run, before its first write.
import type { Device } from '../../driver/device.js';
import { isOfType } from '../../protocol/device-type.js';
import { UsageError } from '../../protocol/errors.js';
import type { CopyExtent } from '../copy/extent.js';
import { flushCache } from '../copy/flush.js';
import { describeUnit } from '../copy/resume-record.js';
import { SMALLEST_BLOCK } from './pattern.js';
import type { ExerciseSubject } from './subject.js';

export const rewritableTypes = ['disk', 'simple-disk', 'optical'] as const;

export type Confirm = (device: Device, range: { lba: bigint; blocks: number }) => Promise<void>;

/** No device is written unless all of them may be. */
export async function prepareToWrite(
  subjects: readonly ExerciseSubject[],
  confirm: Confirm | undefined,
): Promise<void> {
  for (const { device, extent } of subjects) requireRewritable(device, extent);
  await refuseAliases(subjects.map(({ device }) => device));
  // An empty write takes the hold, so a mounted unit is refused before anyone is asked.
  for (const { device } of subjects) await device.write(new Uint8Array(), 0);
  for (const { device, extent } of subjects)
    await confirm?.(device, { lba: extent.lba, blocks: extent.bytes / extent.blockSize });
  // Data that could not be flushed is not written in the first place.
  for (const { device } of subjects) await flushCache(device);
}

function requireRewritable({ name, inquiry }: Device, { blockSize }: CopyExtent): void {
  if (!isOfType(inquiry.deviceType, rewritableTypes)) {
    throw new UsageError(`${name} is a type of device whose blocks cannot be rewritten at will`, {
      hint: 'Nothing was written. Leave out --write to test its reads.',
    });
  }
  if (blockSize < SMALLEST_BLOCK)
    throw new UsageError(`the ${blockSize}-byte blocks of ${name} are too small for the pattern`);
}

/**
 * Two runs on one unit would overwrite each other and blame the drive. On Linux the hold refuses a
 * second name for a unit, and serial numbers are no guide: cheap bridges share them.
 */
async function refuseAliases(devices: readonly Device[]): Promise<void> {
  if (devices.length < 2) return;
  const names = new Map<string, string>();
  for (const device of devices) {
    const unit = device.name.startsWith('emu:') ? await describeUnit(device) : device.name;
    const earlier = names.get(unit);
    if (earlier) {
      throw new UsageError(`${earlier} and ${device.name} are the same unit`, {
        hint: 'Nothing was written. Name each device once.',
      });
    }
    names.set(unit, device.name);
  }
}
