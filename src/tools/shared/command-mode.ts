import type { Device } from '../../driver/device.js';
import { SIOC_CMD_MODE } from '../../driver/ioctl.js';

/** Runs a job in command mode, and leaves the device in the mode that it was in. */
export async function inCommandMode<Result>(
  device: Device,
  job: () => Promise<Result>,
): Promise<Result> {
  if (device.inCommandMode) return job();
  await device.ioctl(SIOC_CMD_MODE, 1);
  let result: Result;
  try {
    result = await job();
  } catch (error) {
    // The job's error is the one worth reporting.
    await device.ioctl(SIOC_CMD_MODE, 0).catch(() => {});
    throw error;
  }
  await device.ioctl(SIOC_CMD_MODE, 0);
  return result;
}
