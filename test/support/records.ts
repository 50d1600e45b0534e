// Records as `verify --json` and `erase --json` save them, to be altered by a test.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '../../src/index.js';
import { driveNames } from '../../src/tools/ata/names.js';
import { root, scratch } from './index.js';

export const fixture = (name) =>
  JSON.parse(readFileSync(join(root, 'test/fixtures', name), 'utf8'));

/** The fixtures, as if they were of this unit. */
export async function recordsOf(name) {
  await using device = await open(name);
  const serial = (await driveNames(device)).serial;
  const blocks = Number(device.capacity.blocks);
  return {
    scan: { ...fixture('verify-v1.json'), serial, blocks, count: blocks },
    erasure: { ...fixture('erase-v1.json'), serial, blocks },
  };
}

let files = 0;
export function saved(record) {
  const path = scratch(`record-${files++}.json`);
  writeFileSync(path, typeof record === 'string' ? record : JSON.stringify(record));
  return path;
}
