import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { ScsiError } from '../../protocol/errors.js';
import { contentsOf, MORE_UNREAD } from '../many/contents.js';

/** Virtual disks and bridges may answer GOOD to FORMAT UNIT and do nothing. */
export async function refuseLeftovers(
  device: Device,
  capacity: Capacity,
  before: readonly string[] = [],
): Promise<void> {
  if (before.length === 0) return;
  const after = (await contentsOf(device, capacity)) ?? [];
  const left = after.filter((found) => found !== MORE_UNREAD && before.includes(found));
  if (left.length === 0) return;
  const { name } = device;
  throw new ScsiError('EIO', `${name} reported a format, but still holds: ${left.join('; ')}`, {
    hint: `Its data is still there. \`scsi erase ${name}\` removes it, and checks that.`,
  });
}
