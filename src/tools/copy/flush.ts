import { open } from 'node:fs/promises';
import type { Device } from '../../driver/device.js';
import { fileError } from '../../files/file-error.js';
import { identify } from '../../linux/nodes.js';
import { findUnit } from '../../linux/sysfs.js';
import { errorCode } from '../../protocol/errors.js';
import { ifSupported } from '../shared/tolerate.js';
import { syncCache } from '../sync/index.js';

/** Empties the unit's write cache onto the medium. False if the unit has no command for that. */
export async function flushCache(device: Device): Promise<boolean> {
  try {
    return (await ifSupported(syncCache(device).then(() => true))) ?? false;
  } catch (error) {
    // Writing needs no root, but SYNCHRONIZE CACHE does. The kernel sends one for an fsync.
    const viaKernel = errorCode(error) === 'EPERM' && device.name.startsWith('/');
    const block = viaKernel && findUnit(identify(device.name)).block;
    if (!block) throw error;
    await syncNode(block.path).catch((cause) => {
      throw fileError(cause, `flush ${block.path}`);
    });
    return true;
  }
}

async function syncNode(path: string): Promise<void> {
  const node = await open(path);
  await node.sync().finally(() => node.close());
}
