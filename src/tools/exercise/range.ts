import type { Device } from '../../driver/device.js';
import { UsageError } from '../../protocol/errors.js';
import { type CopyExtent, type CopyOptions, chooseExtent } from '../copy/extent.js';

export type RangeOptions = Pick<CopyOptions, 'lba' | 'count' | 'transferSize' | 'signal'>;

/** As for a copy, but never empty, and no transfer is longer than the range. */
export async function chooseRange(device: Device, options: RangeOptions): Promise<CopyExtent> {
  const { lba, count, transferSize } = options;
  const extent = await chooseExtent(device, { lba, count, transferSize });
  if (extent.bytes === 0) throw new UsageError('count must be at least 1 block');
  return { ...extent, transferSize: Math.min(extent.transferSize, extent.bytes) };
}

export function checkDuration(seconds: number | undefined): void {
  if (seconds === undefined || (Number.isFinite(seconds) && seconds > 0)) return;
  throw new UsageError(`duration must be a number of seconds above 0, not ${seconds}`);
}
