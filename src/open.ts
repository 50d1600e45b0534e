import type { Device } from './driver/device.js';
import { attach } from './driver/driver.js';
import type { Transport } from './driver/transport.js';
import { UsageError } from './protocol/errors.js';

export interface OpenOptions {
  /** On the emulator, who the caller is. Anything but 0 is an ordinary user. */
  uid?: number;
}

/** Opens `/dev/sgN`, `/dev/srN`, `/dev/sdX`, a symlink to one, or an `emu:` unit. */
export async function open(name: string, options: OpenOptions = {}): Promise<Device> {
  if (typeof name !== 'string' || name === '') {
    throw new UsageError('open needs the name of a device, such as /dev/sg0 or emu:disk');
  }
  return attach(name, await connect(name, options));
}

// Each transport is loaded only when a name calls for it.
async function connect(name: string, options: OpenOptions): Promise<Transport> {
  if (name.startsWith('emu:'))
    return (await import('./emulator/index.js')).openEmulated(name, options);
  return (await import('./linux/index.js')).openLinux(name);
}
