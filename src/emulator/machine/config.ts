import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import type { LockFolder } from '../../locks/lock-folder.js';
import { integer, matching } from '../../protocol/schema.js';
import { HOST_ID } from '../../protocol/trace.js';
import { LUNS_PER_ID, withDefaults } from './defaults.js';
import { damaged, readVersioned, writeStored } from './stored-file.js';
import { UNIT_NAME } from './unit-settings.js';
import { type UnitConfig, unitTypes } from './unit-types.js';

/** A machine in format 1 was made with three units, and gains the later ones once. */
const FORMAT_1_UNITS = 3;

const printable = (max: number): v.GenericSchema<string> =>
  matching(new RegExp(`^[ -~]{0,${max}}$`));
const commonForm = v.looseObject({
  name: matching(UNIT_NAME),
  type: v.picklist(Object.keys(unitTypes)),
  id: integer(0, HOST_ID - 1),
  lun: integer(0, LUNS_PER_ID - 1),
  identity: v.object({
    vendor: printable(8),
    product: printable(16),
    revision: printable(4),
    serial: printable(64),
    sasAddress: v.optional(matching(/^[0-9a-f]{16}$/)),
  }),
});
const unitForm = v.pipe(
  commonForm,
  v.lazy((unit) => unitTypes[(unit as UnitConfig).type].form as typeof commonForm),
) as v.GenericSchema as v.GenericSchema<unknown, UnitConfig>;
const form = v.object({ units: v.array(unitForm) });

export const listPath = (home: string): string => join(home, 'machine.json');

/** The machine's units. The first caller makes the machine, or brings an older one up to date. */
export function loadUnits(home: string, locks: LockFolder): UnitConfig[] {
  const stored = readUnits(listPath(home));
  if (stored && stored.version > 1) return stored.units;
  return locks.withMutex(() => {
    const old = readUnits(listPath(home));
    if (old && old.version > 1) return old.units;
    const units = old ? withDefaults(home, old.units, FORMAT_1_UNITS) : withDefaults(home, []);
    // The list is written last, so a machine either exists whole or is made again.
    saveUnits(home, units);
    return units;
  });
}

/** The caller holds the mutex. */
export function saveUnits(home: string, units: readonly UnitConfig[]): void {
  writeStored(listPath(home), { units });
}

function readUnits(path: string): { version: number; units: UnitConfig[] } | undefined {
  if (!existsSync(path)) return undefined;
  const fd = openSync(path, 'r');
  try {
    const { version, content } = readVersioned(fd, path, form);
    const { units } = content;
    const keys = units.flatMap(({ name, id, lun }) => [`name ${name}`, `address ${id}:${lun}`]);
    const repeated = keys.find((key, index) => keys.indexOf(key) !== index);
    if (repeated) throw damaged(path, `two units have the ${repeated}`);
    return { version, units };
  } finally {
    closeSync(fd);
  }
}
