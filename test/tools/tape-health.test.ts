import { beforeEach, expect, test } from 'vitest';
import {
  addFault,
  attachUnit,
  health,
  inCommandMode,
  open,
  writeTape,
  writeTapeFile,
} from '../../src/index.js';
import { expectGranted } from '../support/grants.js';

beforeEach(async () => {
  await attachUnit('lto', { type: 'tape' });
});

/** The verdict, and the checks that found something. */
async function judged() {
  await using device = await open('emu:lto');
  const { verdict, checks } = await health(device);
  const found = checks.filter((check) => ['warning', 'failing'].includes(check.verdict));
  return [verdict, ...found.map(({ name }) => name).sort()];
}

test('a sound drive is good', async () => {
  expect(await judged()).toEqual(['good']);
});

test('the grant of health covers a tape drive', () => expectGranted('health', 'emu:lto', health));

test('a fault that lasts is seen every time, and one that passes only once', async () => {
  await addFault('emu:lto', { kind: 'tape-alert', flag: 30, times: 1 });
  expect(await judged()).toEqual(['failing', 'tape-alert']);
  expect(await judged()).toEqual(['good']);
  await addFault('emu:lto', { kind: 'tape-alert', flag: 30 });
  const failing = ['failing', 'standing-alerts', 'tape-alert'];
  expect([await judged(), await judged()]).toEqual([failing, failing]);
});

test('a dirty drive asks for cleaning', async () => {
  await addFault('emu:lto', { kind: 'needs-cleaning' });
  expect(await judged()).toEqual(['warning', 'cleaning', 'standing-alerts', 'tape-alert']);
});

test('a write error counts against the cartridge', async () => {
  await addFault('emu:lto', { kind: 'write-error', times: 1 });
  {
    await using device = await open('emu:lto');
    await expect(writeTapeFile(device, import.meta.filename)).rejects.toMatchObject({
      sense: { deferred: true },
    });
  }
  expect(await judged()).toEqual(expect.arrayContaining(['cartridge', 'write-errors']));
});

test('a deferred error that another program left fails the next opening, once', async () => {
  await addFault('emu:lto', { kind: 'write-error' });
  {
    await using device = await open('emu:lto');
    const block = writeTape({ fixed: false, length: 4 }, new Uint8Array(4));
    await inCommandMode(device, () => device.send(block));
  }
  await expect(open('emu:lto')).rejects.toMatchObject({ sense: { key: 3, deferred: true } });
  expect(await judged()).toEqual(expect.arrayContaining(['cartridge', 'write-errors']));
});
