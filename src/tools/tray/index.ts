import type { Device } from '../../driver/device.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import { getEventStatus } from '../../protocol/commands/cd-status.js';
import { preventAllow, testUnitReady } from '../../protocol/commands/primary.js';
import { loadUnload } from '../../protocol/commands/tape.js';
import { DeviceType } from '../../protocol/device-type.js';
import { CheckConditionError, hasSense, UsageError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { NO_MEDIUM, NOT_READY } from '../../protocol/sense-key.js';
import { inCommandMode } from '../shared/command-mode.js';
import { type DialectOption, vendorOf } from '../shared/dialect.js';
import { ifAvailable } from '../shared/tolerate.js';

export { spin } from './spin.js';

const NEEDS_LOAD = 2;
const TRAY_CLOSED = 1;
const TRAY_OPEN = 2;

export interface EjectOptions extends DialectOption {
  /** False leaves a locked tray locked, so the eject fails. */
  unlock?: boolean;
  /** Runs `umount` first on each file system of the medium, with the caller's own rights. */
  unmount?: boolean;
}

export async function eject(device: Device, options: EjectOptions = {}): Promise<void> {
  if (options.unmount && !/^(emu|replay):/.test(device.name)) {
    requireRemovable(device);
    await (await import('../../linux/unmount.js')).unmountUnit(device.name);
  }
  return withTray(device, async () => {
    const vendor = vendorOf(device, options);
    if (options.unlock ?? true) {
      // A drive with no lock, or no disc, may refuse this and still open its tray.
      await device.send(preventAllow({ prevent: false })).catch((error) => {
        if (!(error instanceof CheckConditionError)) throw error;
      });
    }
    if (isTape(device)) await device.send(loadUnload({ load: false }));
    else await device.send(vendor?.eject() ?? startStopUnit({ loadEject: true }));
  });
}

export function load(device: Device): Promise<void> {
  return withTray(device, async () => {
    if (!isTape(device)) return device.send(startStopUnit({ loadEject: true, start: true }));
    await device.send(loadUnload({ load: true }));
    // Takes the unit attention of the new cartridge, which would fail the next move.
    return device.send(testUnitReady());
  });
}

/** To a tape drive, the bit that ejects a disc asks for a retension. */
function isTape(device: Device): boolean {
  return device.inquiry.deviceType === DeviceType.tape;
}

/** Closes an open tray, and opens a closed one. */
export async function toggleTray(
  device: Device,
  options: EjectOptions = {},
): Promise<'ejected' | 'loaded'> {
  const wasOpen = await isTrayOpen(device);
  await (wasOpen ? load(device) : eject(device, options));
  return wasOpen ? 'loaded' : 'ejected';
}

/** An empty drive that does not say where its tray is counts as open. */
async function isTrayOpen(device: Device): Promise<boolean> {
  try {
    await device.send(testUnitReady());
    return false;
  } catch (error) {
    if (!(error instanceof CheckConditionError)) throw error;
    // A cartridge that was unloaded, but is still in the slot.
    if (isTape(device) && hasSense(error, SenseKey.notReady, NOT_READY, NEEDS_LOAD)) return true;
    if (!hasSense(error, SenseKey.notReady, NO_MEDIUM)) return false;
    const qualifier = error.sense?.ascq;
    if (qualifier === TRAY_OPEN || qualifier === TRAY_CLOSED) return qualifier === TRAY_OPEN;
  }
  if (device.inquiry.deviceType !== DeviceType.cdrom) return true;
  return (await ifAvailable(device.send(getEventStatus())))?.trayOpen ?? true;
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
    requireRemovable(device);
    await job();
  });
}

/** A fixed disk may take an eject as an order to spin down. */
function requireRemovable(device: Device): void {
  if (device.inquiry.removable) return;
  throw new UsageError(`the medium of ${device.name} is not removable`, {
    hint: `To stop it, use \`scsi spin down ${device.name}\`.`,
  });
}
