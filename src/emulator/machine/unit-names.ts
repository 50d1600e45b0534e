import { closeSync, existsSync, openSync } from 'node:fs';
import { listPath, UNIT_NAME } from './config.js';
import { is, readVersioned } from './stored-file.js';
import { unitTypes } from './unit-types.js';

/** The names that the machine has, or would have once made. Takes no lock and writes nothing. */
export function unitNames(home: string): string[] {
  const path = listPath(home);
  // A new machine has one unit of each type, named after it.
  if (!existsSync(path)) return Object.keys(unitTypes);
  const fd = openSync(path, 'r');
  try {
    const form = is.object({ units: is.list(is.object({ name: is.text(UNIT_NAME) })) });
    const { content } = readVersioned<{ units: { name: string }[] }>(fd, path, form);
    return content.units.map(({ name }) => name);
  } finally {
    closeSync(fd);
  }
}
