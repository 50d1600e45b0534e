import type { Device } from '../../driver/device.js';
import { askSerial } from '../inquiry/serial.js';
import { ataLink, isAtaLink } from './link.js';

/** The serial number for a record. A dock may give its own for every disk, so an ATA disk is asked. */
export async function driveSerial(device: Device): Promise<string | undefined> {
  const link = await ataLink(device);
  return (isAtaLink(link) && link.identity.serial) || askSerial(device);
}
