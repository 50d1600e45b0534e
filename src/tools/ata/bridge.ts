// Whether it is safe to try an ATA command on a unit. Some USB devices hang on any that they do not know.
import type { Device } from '../../driver/device.js';
import { attribute, isOnUsb } from '../../linux/sysfs.js';
import { ataDeviceTypes } from '../../protocol/ata-pass-through.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { isOfType } from '../../protocol/device-type.js';
import { CheckConditionError } from '../../protocol/errors.js';
import { ATA_PAGE } from '../../protocol/replies/unit-names.js';
import { kernelFolder, takesVpd } from '../inquiry/serial.js';
import { ifAvailable } from '../shared/tolerate.js';

/** Why a unit's ATA side cannot be reached. */
export interface NoAtaLink {
  /**
   * - `not-ata`: nothing suggests an ATA disk.
   * - `unsafe`: there may be one, but asking could hang the unit.
   * - `refused`: the unit passes no ATA command, or gave no real answer.
   * - `withheld`: the caller may not ask, or the recording lacks the answer.
   */
  why: 'not-ata' | 'unsafe' | 'refused' | 'withheld';
  /** A clause for people, such as "the bridge passes no ATA commands". */
  reason: string;
  error?: unknown;
}

export const notAta: NoAtaLink = { why: 'not-ata', reason: 'it is not an ATA disk' };
const stick: NoAtaLink = {
  why: 'unsafe',
  reason: 'it looks like a USB stick or card reader, which an ATA command could hang',
};

/** Undefined if an ATA command may be tried. It sends at most the query for the list of VPD pages. */
export async function objectionToAta(device: Device): Promise<NoAtaLink | undefined> {
  const { deviceType, vendor, removable, synchronous, wideBus, multiPort, commandQueuing } =
    device.inquiry;
  if (!isOfType(deviceType, ataDeviceTypes)) return notAta;
  // SAT prescribes this name, and libata and SAS adapters give it.
  if (vendor === 'ATA') return undefined;
  const folder = kernelFolder(device.name);
  if (folder && isOnUsb(folder))
    return removable && attribute(folder, 'vpd_pg89') === undefined ? stick : undefined;
  if (synchronous || wideBus || multiPort) return notAta;
  if (folder) return attribute(folder, 'vpd_pg89') === undefined ? notAta : undefined;
  if (await listsAtaPage(device)) return undefined;
  if (removable) return stick;
  // With no kernel to name the transport, a fixed disk that has no queue is taken for a USB bridge.
  return commandQueuing && !device.name.startsWith('replay:') ? notAta : undefined;
}

/** For an ATA disk. Linux and SAS adapters name the vendor ATA; most USB bridges do not. */
export function isBehindBridge({ name, inquiry }: Device): boolean {
  const folder = kernelFolder(name);
  return inquiry.vendor !== 'ATA' || (folder !== undefined && isOnUsb(folder));
}

async function listsAtaPage(device: Device): Promise<boolean> {
  if (!takesVpd(device)) return false;
  try {
    const list = await ifAvailable(device.send(inquiryVpd({ page: 0 })));
    // Some bridges answer every INQUIRY with the standard data, whose byte 2 is not 0.
    return (
      list?.[1] === 0 && list[2] === 0 && list.subarray(4, 4 + (list[3] ?? 0)).includes(ATA_PAGE)
    );
  } catch (error) {
    if (error instanceof CheckConditionError) return false;
    throw error;
  }
}
