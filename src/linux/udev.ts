import { basename, dirname } from 'node:path';
import type { AtaNames } from '../protocol/replies/unit-names.js';
import { attribute } from './sysfs.js';

/** What udev's ata_id learnt when the disk appeared. It also asks through USB bridges. */
export function ataNamesFromUdev(entry: string): AtaNames | undefined {
  const lines = attribute(dirname(entry), basename(entry))?.split('\n') ?? [];
  const property = (key: string): string | undefined =>
    lines.find((line) => line.startsWith(`E:${key}=`))?.slice(`E:${key}=`.length) || undefined;
  const model = property('ID_MODEL_ENC')
    ?.replace(/\\x([\da-f]{2})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
    .trim();
  if (property('ID_ATA') !== '1' || !model) return undefined;
  return {
    model,
    serial: property('ID_SERIAL_SHORT'),
    firmware: property('ID_REVISION'),
    wwn: property('ID_WWN')?.replace(/^0x/, ''),
  };
}
