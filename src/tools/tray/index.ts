import type { Device } from '../../driver/device.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import { preventAllow } from '../../protocol/commands/primary.js';
import { CheckConditionError, UsageError } from '../../protocol/errors.js';
import { inCommandMode } from '../shared/command-mode.js';
import { type DialectOption, vendorOf } from '../shared/dialect.js';

export { spin } from './spin.js';

export interface EjectOptions extends DialectOption {
  /** False leaves a locked tray locked, so the eject fails. */
  unlock?: boolean;
}

export function eject(device: Device, options: EjectOptions = {}): Promise<void> {
  return withTray(device, async () => {
    const vendor = vendorOf(device, options);
    if (options.unlock ?? true) {
      // A drive with no lock, or no disc, may refuse this and still open its tray.
      await device.send(preventAllow({ prevent: false })).catch((error) => {
        if (!(error instanceof CheckConditionError)) throw error;
      });
    }
    await device.send(vendor?.eject() ?? startStopUnit({ loadEject: true }));
  });
}

export function load(device: Device): Promise<void> {
  return withTray(device, () => device.send(startStopUnit({ loadEject: true, start: true })));
}

/** Prevents removal of the medium until `unlock`, `eject` or a reset. */
export function lock(device: Device): Promise<void> {
  return withTray(device, () => device.send(preventAllow({ prevent: true })));
}

export function unlock(device: Device): Promise<void> {
  return withTray(device, () => device.send(preventAllow({ prevent: false })));
}

function withTray(device: Device, job: () => Promise<unknown>): Promise<void> {
  return inCommandMode(device, async () => {
    // A fixed disk may take an eject as an order to spin down.
    if (!device.inquiry.removable) {
      throw new UsageError(`the medium of ${device.name} is not removable`, {
        hint: `To stop it, use \`scsi spin down ${device.name}\`.`,
      });
    }
    await job();
  });
}
