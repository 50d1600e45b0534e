import type { DeviceResult } from '../many/index.js';
import { changeTogether, type TogetherOptions } from '../many/together.js';
import { checkImage } from './image.js';
import { FirmwareRun, type RunOptions } from './run.js';
import type { FirmwareUpdate } from './update.js';

export type { FirmwareUpdate };

export interface FirmwareOptions extends Omit<TogetherOptions, 'otherLuns'>, RunOptions {}

/**
 * Holds all the drives, then sends the image to one at a time. After a failure or an unchanged
 * revision, the remaining drives are left alone, and their results are `ECANCELED`.
 */
export async function updateFirmware(
  names: readonly string[],
  image: Uint8Array,
  options: FirmwareOptions = {},
): Promise<DeviceResult<FirmwareUpdate>[]> {
  checkImage(image);
  return runOn(names, new FirmwareRun(image, options), options);
}

/** The same for firmware that was sent with `defer`. */
export function activateFirmware(
  names: readonly string[],
  options: Omit<FirmwareOptions, 'defer' | 'transferSize'> = {},
): Promise<DeviceResult<FirmwareUpdate>[]> {
  return runOn(names, new FirmwareRun(undefined, { ...options, defer: false }), options);
}

function runOn(
  names: readonly string[],
  run: FirmwareRun,
  options: FirmwareOptions,
): Promise<DeviceResult<FirmwareUpdate>[]> {
  return changeTogether(names, (device, ready) => run.job(device, ready), {
    ...options,
    confirm(units) {
      run.setOrder(units);
      return options.confirm?.(units);
    },
  });
}
