import type { Device } from '../../driver/device.js';
import { identify } from '../../linux/nodes.js';
import { attribute, findUnit } from '../../linux/sysfs.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { CheckConditionError } from '../../protocol/errors.js';
import { SERIAL_PAGE, serialIn } from '../../protocol/replies/unit-names.js';
import { ifAvailable } from '../shared/tolerate.js';

const SPC_2 = 4;

/** The unit's serial number, if it is safe to ask for and the unit gives one. */
export async function askSerial(device: Device): Promise<string | undefined> {
  if (!takesVpd(device)) return undefined;
  try {
    return serialIn(await ifAvailable(device.send(inquiryVpd({ page: SERIAL_PAGE }))));
  } catch (error) {
    // A unit that cannot read its serial number has still said what it is.
    if (error instanceof CheckConditionError) return undefined;
    throw error;
  }
}

/**
 * Some USB bridges hang on a request for VPD. Linux knows which units to spare, so one of its units
 * is asked only if the kernel got the page. For others we follow its rule: SPC-2 or later.
 */
export function takesVpd({ name, inquiry }: Device): boolean {
  const folder = kernelFolder(name);
  if (folder) return attribute(folder, 'vpd_pg80') !== undefined;
  return ((inquiry.version ?? 0) & 7) >= SPC_2;
}

export function kernelFolder(name: string): string | undefined {
  try {
    return findUnit(identify(name)).folder;
  } catch {
    return undefined;
  }
}
