import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { Identity } from '../targets/primary.js';
import type { LockFolder } from './lock-folder.js';
import { type Check, damaged, is, readStored, writeStored } from './stored-file.js';

const HOST_ID = 7;
export const LUNS_PER_ID = 8;

/** `path` is relative to the machine's folder, or absolute. */
type ImageMedium = { kind: 'image'; path: string; blocks: number };
type DiscMedium = { kind: 'demo-disc' };

export type UnitConfig = {
  name: string;
  id: number;
  lun: number;
  identity: Identity;
  blockSize: number;
} & (
  | { type: 'disk'; medium: ImageMedium }
  | { type: 'cdrom' | 'legacy-cdrom'; medium: DiscMedium }
);

const printable = (max: number): Check => is.text(new RegExp(`^[ -~]{0,${max}}$`));
const cdForm = is.object({
  blockSize: is.oneOf([2048]),
  medium: is.object({ kind: is.oneOf(['demo-disc']) }),
});
const formOfType: Record<UnitConfig['type'], Check> = {
  disk: is.object({
    blockSize: is.integer(256, 4096),
    medium: is.object({
      kind: is.oneOf(['image']),
      path: is.text(/^[^\0]+$/),
      blocks: is.integer(1, 2 ** 40),
    }),
  }),
  cdrom: cdForm,
  'legacy-cdrom': cdForm,
};
const commonForm = is.object({
  name: is.text(/^[A-Za-z][\w-]{0,63}$/),
  type: is.oneOf(Object.keys(formOfType)),
  id: is.integer(0, HOST_ID - 1),
  lun: is.integer(0, LUNS_PER_ID - 1),
  identity: is.object({
    vendor: printable(8),
    product: printable(16),
    revision: printable(4),
    serial: printable(64),
  }),
});
const unitForm: Check = (unit, where) =>
  commonForm(unit, where) ?? formOfType[(unit as UnitConfig).type](unit, where);

/** The machine's units. The first caller makes the machine. */
export function loadUnits(home: string, locks: LockFolder): UnitConfig[] {
  const path = join(home, 'machine.json');
  if (!existsSync(path)) locks.withMutex(() => existsSync(path) || create(home, path));
  const fd = openSync(path, 'r');
  try {
    const form = is.object({ units: is.list(unitForm) });
    const { units } = readStored<{ units: UnitConfig[] }>(fd, path, form);
    const keys = units.flatMap(({ name, id, lun }) => [`name ${name}`, `address ${id}:${lun}`]);
    const repeated = keys.find((key, index) => keys.indexOf(key) !== index);
    if (repeated) throw damaged(path, `two units have the ${repeated}`);
    return units;
  } finally {
    closeSync(fd);
  }
}

/** The list is written last, so a machine either exists whole or is made again. */
function create(home: string, path: string): void {
  const image = { kind: 'image', path: 'disk.img', blocks: 2 ** 21 } as const;
  const cd = { blockSize: 2048, medium: { kind: 'demo-disc' } } as const;
  // Hosts take two units with one serial number for the same unit, even from different machines.
  const batch = String(Math.floor(Math.random() * 1e9)).padStart(9, '0');
  const at = (id: number, vendor: string, product: string) => ({
    id,
    lun: 0,
    identity: { vendor, product, revision: '1.0', serial: `${batch}${id}` },
  });
  const units: UnitConfig[] = [
    { name: 'disk', type: 'disk', ...at(0, 'EMULATED', 'DISK'), blockSize: 512, medium: image },
    { name: 'cdrom', type: 'cdrom', ...at(1, 'EMULATED', 'CD-ROM'), ...cd },
    { name: 'legacy-cdrom', type: 'legacy-cdrom', ...at(2, 'HITACHI', 'CDR-1650S'), ...cd },
  ];
  // Appending keeps an image that is already there.
  closeSync(openSync(join(home, image.path), 'a'));
  writeStored(path, { units });
}
