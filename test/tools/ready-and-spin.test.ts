import { expect, test } from 'vitest';
import {
  open,
  read10,
  requestSense,
  spin,
  testUnitReady,
  waitUntilReady,
} from '../../src/index.js';
import { expectGranted } from '../support/grants.js';
import { bytes } from '../support/index.js';
import { checkCondition, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

/** A unit that opens as ready, and then gives these answers to TEST UNIT READY. */
async function answering(answers, more = {}) {
  const queue = [];
  const unit = await scripted({ 0: () => queue.shift() ?? {}, ...more });
  queue.push(...answers);
  return unit;
}

test('waiting outlasts BUSY, a reset and a format, and gives the progress', async () => {
  const { device } = await answering(
    [{ status: 8 }, checkCondition('06/29/00'), checkCondition('02/04/04')],
    { 3: bytes('70 00 02 00000000 0a 00000000 04 04 00 80 8000') },
  );
  const seen = [];
  await waitUntilReady(device, { timeoutMs: 60_000, pollMs: 1, onProgress: (s) => seen.push(s) });
  expect(seen.at(0).reason).toBe('Busy');
  expect(seen.at(-1)).toMatchObject({ progress: 0.5, needsMedium: false });
});

test.each([
  [0, 2000, 2000],
  [10_000, 2001, 10_000],
  [600_000, 30_000, 30_000],
])('a wait of %i ms gives a hung unit %i to %i ms to answer', async (timeoutMs, least, most) => {
  let given = 0;
  const { device } = await scripted({
    0: (request) => {
      given = request.timeoutMs;
      return {};
    },
  });
  await waitUntilReady(device, { timeoutMs });
  expect(given).toBeGreaterThanOrEqual(least);
  expect(given).toBeLessThanOrEqual(most);
});

test('ready --wait does not give a unit that hangs on opening its usual 30 s', () => {
  expect(scsi('emu fault emu:disk never-reselect --opcode 00 --once').status).toBe(0);
  const { status, stderr } = scsi('ready emu:disk --wait 1');
  expect([status, stderr]).toEqual([33, expect.stringContaining('timed out after 2 s')]);
});

test('a signal ends the wait', async () => {
  const { device } = await answering([checkCondition('02/04/01')]);
  const stop = new AbortController();
  const onProgress = () => stop.abort(new Error('enough'));
  const options = { timeoutMs: 60_000, pollMs: 60_000, signal: stop.signal, onProgress };
  await expect(waitUntilReady(device, options)).rejects.toThrow('enough');
});

test('ready --wait gives up at once on a stopped disk, and at the deadline on an empty drive', () => {
  scsi('spin down emu:disk');
  const stopped = scsi('ready emu:disk --wait 1h');
  expect(stopped.stderr).toContain('Waiting will not change this. Start the unit');
  scsi('eject emu:cdrom');
  const empty = scsi('ready emu:cdrom --wait 0.4');
  expect(empty.stderr).toMatch(/waiting for one to be put in[\s\S]*still not ready after 0.4 s/);
  expect([stopped.status, empty.status]).toEqual([2, 2]);
});

test.each([
  ['idle', 0x03],
  ['idle-b', 0x06],
  ['idle-c', 0x08],
  ['standby', 0x04],
  ['standby-y', 0x0a],
  [{ powerCondition: 11, powerModifier: 1 }, 0x09],
])('after spin %j the disk is ready and says so, until a read wakes it', async (way, ascq) => {
  await using disk = await open('emu:disk');
  await spin(disk, way);
  await disk.send(testUnitReady());
  expect(await disk.send(requestSense())).toMatchObject({ key: 0, asc: 0x5e, ascq });
  await disk.send(read10({ blocks: 1 }));
  expect(await disk.send(requestSense())).toMatchObject({ key: 0, asc: 0 });
});

test('spin takes a condition by number, but not together with a word', () => {
  expect(scsi('spin emu:disk --pc 2 --mod 1 --noflush --json').json).toEqual({
    device: 'emu:disk',
    power_condition: 2,
    power_modifier: 1,
  });
  const both = scsi('spin up emu:disk --pc 2');
  expect([both.status, both.stderr]).toEqual([1, expect.stringContaining('--pc or a word')]);
});

test('the grant of spin covers the power conditions', () =>
  expectGranted('spin', 'emu:disk', async (disk) => {
    for (const way of ['idle-c', 'standby-y', 'auto', 'active', 'down']) {
      await spin(disk, way, { flush: false });
    }
  }));
