import type { Device, Identity } from '../../driver/device.js';
import { inquiry } from '../../protocol/commands/primary.js';
import { ifSupported } from '../shared/tolerate.js';

const FIRST_ASKED = 36;

/** All of a unit's standard INQUIRY data. It asks again only for what the unit says it has. */
export async function identify(device: Device): Promise<Identity> {
  // Before SPC-3 the allocation length was one byte.
  const allocationLength = Math.min(255, (device.inquiry.additionalLength ?? 0) + 5);
  if (allocationLength <= FIRST_ASKED) return device.inquiry;
  return { ...device.inquiry, ...(await ifSupported(device.send(inquiry({ allocationLength })))) };
}
