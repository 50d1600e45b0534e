import type { Device } from '../../driver/device.js';
import { synchronizeCache10 } from '../../protocol/commands/block.js';

export interface SyncOptions {
  /** Resolve as soon as the unit accepts the command, without waiting for the flush. */
  immediate?: boolean | undefined;
}

/** Has the unit write its whole cache to the medium. It takes no lock, so the disk may be in use. */
export async function syncCache(device: Device, { immediate }: SyncOptions = {}): Promise<void> {
  await device.send(synchronizeCache10({ immediate }));
}
