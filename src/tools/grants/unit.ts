// Names one unit by what it says of itself, since its node may be another unit's after a boot.
import type { Device } from '../../driver/device.js';
import type { DeviceMatch } from '../../gate/rule.js';
import { identify } from '../../linux/nodes.js';
import { requireWholeDisk } from '../../linux/partition.js';
import { findUnit } from '../../linux/sysfs.js';
import { systemUse } from '../../linux/uses.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { UsageError } from '../../protocol/errors.js';
import {
  IDENTIFICATION_PAGE,
  SERIAL_PAGE,
  serialIn,
  wwnIn,
} from '../../protocol/replies/unit-names.js';
import { ifSupported } from '../shared/tolerate.js';

export async function unitMatch(device: Device): Promise<DeviceMatch> {
  requireWholeDisk(device.name);
  const { deviceType: type, removable, vendor, product } = device.inquiry;
  const model = { type, removable, vendor, product };
  const read = (page: number): Promise<Uint8Array | undefined> =>
    ifSupported(device.send(inquiryVpd({ page })));
  const wwn = wwnIn(await read(IDENTIFICATION_PAGE));
  if (wwn) return { ...model, wwn };
  const serial = serialIn(await read(SERIAL_PAGE));
  if (serial) return { ...model, serial };
  throw new UsageError(
    `${device.name} reports neither a WWN nor a serial number, so a grant cannot tell it from other units`,
    { hint: 'Leave out --device if the tool allows that; else run the tool with sudo.' },
  );
}

/** Throws `EBUSY` if the unit is mounted, or otherwise in the system's use. */
export function requireUnmounted({ name }: Device): void {
  const block = name.startsWith('emu:') ? undefined : findUnit(identify(name)).block;
  const use = block && systemUse(name, block);
  if (use) throw use;
}
