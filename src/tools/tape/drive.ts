import type { Device } from '../../driver/device.js';
import { DeviceType, deviceTypeName } from '../../protocol/device-type.js';
import { UsageError } from '../../protocol/errors.js';
import { inCommandMode } from '../shared/command-mode.js';

/** A tape's opcodes mean other things to other units. */
export function requireTape({ name, inquiry: { deviceType } }: Device): void {
  if (deviceType === DeviceType.tape) return;
  throw new UsageError(
    `${name} is not a tape drive: its type is ${deviceTypeName(deviceType) ?? deviceType}`,
    { hint: 'Name one, such as /dev/nst0. `scsi scan` lists the units and their types.' },
  );
}

/** Runs a job with the drive held, so that nobody else moves the tape meanwhile. */
export async function withTape<Result>(
  device: Device,
  job: () => Promise<Result>,
): Promise<Result> {
  requireTape(device);
  return await inCommandMode(device, job);
}

export function requireWhole(what: string, value: number, max: number): void {
  if (Number.isInteger(value) && value >= 0 && value <= max) return;
  throw new UsageError(`the ${what} must be a whole number from 0 to ${max}, not ${value}`);
}
