// Firmware belongs to the whole drive, so it also restarts LUNs that were not named.
import { basename } from 'node:path';
import type { Device } from '../../driver/device.js';
import { listLinuxUnits } from '../../linux/inventory.js';
import { open } from '../../open.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { kernelFolder } from '../inquiry/serial.js';
import { inCommandMode } from '../shared/command-mode.js';

const targetOf = (address: string): string => address.replace(/:\d+$/, '');

/** Runs `job` with the drive's other LUNs held. The emulator's command mode locks them by itself. */
export function holdingOtherLuns<Result>(
  device: Device,
  job: (others: string[]) => Promise<Result>,
): Promise<Result> {
  const folder = kernelFolder(device.name);
  if (folder === undefined) return job([]);
  const own = basename(folder);
  const names = listLinuxUnits()
    .filter(({ address }) => address !== own && targetOf(address) === targetOf(own))
    .map(({ sg, block, address }) => sg ?? block ?? address);
  const hold = async ([name, ...rest]: string[]): Promise<Result> => {
    if (name === undefined) return job(names);
    let held = false;
    let other: Device | undefined;
    try {
      other = await open(name);
      return await inCommandMode(other, () => {
        held = true;
        return hold(rest);
      });
    } catch (error) {
      if (!held && error instanceof ScsiError && !(error instanceof UsageError)) {
        error.message = `${name} is another LUN of ${device.name}: ${error.message}`;
        error.hint = 'Nothing was sent. Name one LUN of a drive, and stop using the others.';
      }
      throw error;
    } finally {
      await other?.close();
    }
  };
  return hold(names);
}
