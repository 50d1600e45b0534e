import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as api from '../src/index.js';
import { bytes, root, scratch } from './support/index.js';
import { useStandInCompiler } from './support/stand-in-compiler.js';

test('docs/api.md names only exports, and some page names each export', () => {
  const page = readFileSync(join(root, 'docs/api.md'), 'utf8');
  const section = page.split(/^## /m).find((each) => each.startsWith('Exports'));
  const lastCells = section.match(/[^|]+(?=\|$)/gm).join();
  const named = new Set(Array.from(lastCells.matchAll(/`(.+?)`/g), ([, name]) => name));
  expect([...named].filter((name) => !(name in api))).toEqual([]);
  const manual = readdirSync(join(root, 'docs'))
    .map((name) => readFileSync(join(root, 'docs', name), 'utf8'))
    .join();
  expect(Object.keys(api).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test('a raw CDB is sent with no options', async () => {
  await using device = await api.open('emu:legacy-cdrom');
  const plan = api.planRaw(device, { cdb: api.parseCdb('12 00 00 00 24 00') });
  expect(plan).toMatchObject({ name: 'INQUIRY', effect: 'query', length: 36 });
  const { received } = await api.sendRaw(device, plan);
  expect(api.decodeInquiryReply(received).vendor).toBe('HITACHI');
});

test('decodeCdb takes a dialect, as the CD calls do', () => {
  const eject = bytes('e4 00 00 00 00 00 00 00 00 00 01 00');
  const { name } = api.hitachiEject.declaration;
  expect(api.decodeCdb(eject, { dialect: 'hitachi' }).name).toBe(name);
  expect(api.decodeCdb(eject).name).not.toBe(name);
});

test('tools are granted, listed and taken back', async () => {
  useStandInCompiler();
  const destdir = scratch('dest');
  const holders = async (filter = {}) =>
    (await api.listGrants({ destdir, ...filter })).map(({ tool, who }) => [
      tool,
      who.gid ?? who.uid,
    ]);

  await api.installTools(['eject'], { destdir, group: '4400', dryRun: true });
  expect(existsSync(destdir)).toBe(false);
  const { launchers } = await api.installTools(['eject'], { destdir, group: '4400' });
  expect(launchers).toEqual(['/usr/local/bin/scsi-eject']);
  await api.installTools(['eject', 'lock'], { destdir, user: '4401' });
  expect(await holders({ group: '4400' })).toEqual([['eject', 4400]]);

  expect(await api.uninstallTools([], { destdir })).toEqual([]);
  await api.uninstallTools(['eject'], { destdir, user: '4401' });
  expect(await holders()).toEqual([
    ['eject', 4400],
    ['lock', 4401],
  ]);
  expect(await api.uninstallTools('all', { destdir })).toHaveLength(2);
  expect(await holders()).toEqual([]);
});

test('a grant needs a holder, and a destructive one a unit and consent', async () => {
  const destdir = scratch('dest');
  const user = '4401';
  await using device = await api.open('emu:disk');
  await expect(api.installTools(['eject'], { destdir })).rejects.toThrow('a group or user');
  await expect(api.installTools(['write'], { destdir, user })).rejects.toThrow('one unit only');
  await expect(api.installTools(['write'], { destdir, user, device })).rejects.toThrow(
    'would be granted',
  );
  expect(existsSync(destdir)).toBe(false);
});
