import type { Device } from '../../driver/device.js';
import { synchronizeCache10 } from '../../protocol/commands/block.js';
import { synchronizeCache16 } from '../../protocol/commands/cache.js';
import { DeviceType } from '../../protocol/device-type.js';
import { hasSense } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';

export interface SyncOptions {
  /** Resolve as soon as the unit accepts the command, without waiting for the flush. */
  immediate?: boolean | undefined;
}

/** Has the unit write its whole cache to the medium. It takes no lock, so the disk may be in use. */
export async function syncCache(device: Device, { immediate }: SyncOptions = {}): Promise<void> {
  try {
    await device.send(synchronizeCache10({ immediate }));
  } catch (error) {
    // A zoned disk need have only the long form. The short one goes first, since older grants lack the long.
    const zoned = device.inquiry.deviceType === DeviceType['zoned-disk'];
    if (!zoned || !hasSense(error, SenseKey.illegalRequest)) throw error;
    await device.send(synchronizeCache16({ immediate }));
  }
}
