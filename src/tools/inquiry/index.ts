import type { Device, Identity } from '../../driver/device.js';
import { inquiry } from '../../protocol/commands/primary.js';
import type { AtaNames } from '../../protocol/replies/unit-names.js';
import { ataNames } from '../ata/names.js';
import { ifSupported } from '../shared/tolerate.js';
import { askSerial } from './serial.js';

const FIRST_ASKED = 36;

/** A unit's standard INQUIRY data, and its serial number and ATA names where it is safe to ask. */
export async function identify(
  device: Device,
): Promise<Identity & { serial?: string; ata?: AtaNames }> {
  const identity = await standardData(device);
  const serial = await askSerial(device);
  const ata = await ataNames(device);
  return { ...identity, ...(serial && { serial }), ...(ata && { ata }) };
}

/** All of a unit's standard INQUIRY data. It asks again only for what the unit says it has. */
async function standardData(device: Device): Promise<Identity> {
  // Before SPC-3 the allocation length was one byte.
  const allocationLength = Math.min(255, (device.inquiry.additionalLength ?? 0) + 5);
  if (allocationLength <= FIRST_ASKED) return device.inquiry;
  return { ...device.inquiry, ...(await ifSupported(device.send(inquiry({ allocationLength })))) };
}
