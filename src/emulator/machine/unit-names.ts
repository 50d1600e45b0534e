import { closeSync, existsSync, openSync } from 'node:fs';
import * as v from 'valibot';
import { matching } from '../../protocol/schema.js';
import { listPath } from './config.js';
import { defaultNames } from './defaults.js';
import { readVersioned } from './stored-file.js';
import { UNIT_NAME } from './unit-settings.js';

/** The names that the machine has, or would have once made. Takes no lock and writes nothing. */
export function unitNames(home: string): string[] {
  const path = listPath(home);
  if (!existsSync(path)) return defaultNames();
  const fd = openSync(path, 'r');
  try {
    const form = v.object({ units: v.array(v.object({ name: matching(UNIT_NAME) })) });
    const { content } = readVersioned(fd, path, form);
    return content.units.map(({ name }) => name);
  } finally {
    closeSync(fd);
  }
}
