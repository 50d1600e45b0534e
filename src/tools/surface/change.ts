// What `reassign` and `unmap` share.
import type { Device } from '../../driver/device.js';
import type { Command } from '../../protocol/define.js';
import { type DeviceTypeName, isOfType } from '../../protocol/device-type.js';
import { UsageError } from '../../protocol/errors.js';
import { askSerial } from '../inquiry/serial.js';
import { refuseReadOnly } from '../many/look.js';
import type { WantedRun } from './runs.js';

export interface BlockChangeOptions {
  ranges: readonly WantedRun[];
  signal?: AbortSignal | undefined;
  /** Called with the unit held, before anything changes. To refuse, throw. */
  confirm?:
    | ((plan: { serial: string | undefined; commands: Command[] }) => void | Promise<void>)
    | undefined;
}

export function requireType(
  device: Device,
  { name, deviceTypes }: { name: string; deviceTypes?: readonly DeviceTypeName[] | undefined },
): void {
  if (isOfType(device.inquiry.deviceType, deviceTypes)) return;
  throw new UsageError(`${device.name} is not a type of device that takes ${name}`, {
    hint: `It is for these types: ${deviceTypes?.join(', ')}.`,
  });
}

/** The last step before the change. */
export async function approve(
  device: Device,
  commands: Command[],
  { confirm, signal }: Omit<BlockChangeOptions, 'ranges'>,
): Promise<void> {
  await refuseReadOnly(device);
  await confirm?.({ serial: await askSerial(device), commands });
  signal?.throwIfAborted();
}
