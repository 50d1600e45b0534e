import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Device } from '../../driver/device.js';
import { ifReadable } from '../../linux/sysfs.js';
import { type AtaIdentity, decodeAtaIdentity } from '../../protocol/ata/identify.js';
import { ScsiError } from '../../protocol/errors.js';
import { type AtaNames, IDENTIFY_START } from '../../protocol/replies/unit-names.js';
import { askSerial, kernelFolder } from '../inquiry/serial.js';
import { ataLink, isAtaLink } from './link.js';

export interface DriveNames {
  vendor: string;
  product: string;
  revision: string;
  serial: string | undefined;
}

/** What is on the drive's label. A dock gives its own names for every disk, so an ATA disk is asked. */
export async function driveNames(device: Device): Promise<DriveNames> {
  const ata = await ataNames(device);
  const serial = ata?.serial || (await askSerial(device));
  if (ata) return { vendor: 'ATA', product: ata.model, revision: ata.firmware ?? '', serial };
  const { vendor = '', product = '', revision = '' } = device.inquiry;
  return { vendor, product, revision, serial };
}

/** What the ATA disk behind a unit calls itself, if that can be learned. */
export async function ataNames(device: Device): Promise<AtaNames | undefined> {
  const link = await ataLink(device).catch((error: unknown) => {
    // A failed ATA probe is not fatal: the caller still has the names from INQUIRY.
    if (!(error instanceof ScsiError)) throw error;
  });
  if (link && !isAtaLink(link) && link.why === 'not-ata') return undefined;
  const identity = link && isAtaLink(link) ? link.identity : kernelCopy(device.name);
  if (!identity) return undefined;
  const { model, serial, firmware, wwn } = identity;
  return { model, serial, firmware, ...(wwn && { wwn }) };
}

/** Any user may read it, whereas the pass-through needs root or a grant. */
function kernelCopy(name: string): AtaIdentity | undefined {
  const folder = kernelFolder(name);
  const page = folder && ifReadable(() => readFileSync(join(folder, 'vpd_pg89')));
  return page ? decodeAtaIdentity(page.subarray(IDENTIFY_START)) : undefined;
}
