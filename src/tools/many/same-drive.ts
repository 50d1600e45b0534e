import { kernelFolder } from '../inquiry/serial.js';

/**
 * The fixed disks of one model at one target. An array's volumes, a card reader's slots and emulated
 * units are not one drive.
 */
export async function sameDrive(name: string): Promise<string[]> {
  const folder = kernelFolder(name);
  if (!folder) return [];
  const units = (await import('../scan/index.js')).knownUnits();
  const own = units.find(({ address }) => folder.endsWith(`/${address}`));
  if (!own || own.removable || own.transport === 'iscsi' || own.transport === 'fc') return [];
  const target = own.address.replace(/\d+$/, '');
  return units
    .filter((unit) => unit !== own && unit.address.startsWith(target))
    .filter(({ deviceType, product }) => deviceType === own.deviceType && product === own.product)
    .map(({ device }) => device);
}
