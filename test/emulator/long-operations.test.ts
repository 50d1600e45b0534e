import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import * as api from '../../src/index.js';
import { root, scratch } from '../support/index.js';

// When the self-test and the format in the fixture began. Each lasts two seconds.
const began = { disk: 1798112102614, mo: 1798112103223 };
const fixture = (...path) => join(root, 'test/fixtures', ...path);
const senseOf = (device) => device.send(api.requestSense());

afterEach(() => void vi.useRealTimers());

// Version 1 has the same keys, and its list of units gains the MO drive on first use.
describe.each([1, 2])('a busy machine of version %i', (version) => {
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ['Date'] });
    fs.mkdirSync(scratch('machine'), { recursive: true });
    const units = fixture(version === 1 ? 'machine-v1' : 'machine-in-use-v2', 'machine.json');
    fs.copyFileSync(units, scratch('machine', 'machine.json'));
    for (const name of ['disk', 'mo']) {
      const file = `${name}.state.json`;
      const state = JSON.parse(fs.readFileSync(fixture('machine-busy-v2', file), 'utf8'));
      fs.writeFileSync(scratch('machine', file), JSON.stringify({ ...state, version }));
      fs.writeFileSync(scratch('machine', `${name}.img`), '');
    }
  });

  test('is not ready until its format ends', async () => {
    vi.setSystemTime(began.mo + 500);
    await using mo = await api.open('emu:mo');
    const sense = { key: 2, asc: 4, ascq: 4, progress: 0.25 };
    expect(await senseOf(mo)).toMatchObject(sense);
    await expect(mo.send(api.testUnitReady())).rejects.toMatchObject({ sense });
    vi.setSystemTime(began.mo + 2000);
    await mo.send(api.testUnitReady());
    expect(await senseOf(mo)).toMatchObject({ key: 0, asc: 0 });
  });

  test('works during its self-test, which then passes', async () => {
    vi.setSystemTime(began.disk + 1000);
    await using disk = await api.open('emu:disk');
    await disk.send(api.testUnitReady());
    expect(await senseOf(disk)).toMatchObject({ key: 0, asc: 4, ascq: 9, progress: 0.5 });
    vi.setSystemTime(began.disk + 2000);
    expect(await api.selfTestStatus(disk)).toMatchObject({ state: 'passed' });
  });

  test('aborts its self-test on a stop', async () => {
    vi.setSystemTime(began.disk + 1000);
    await using disk = await api.open('emu:disk');
    await disk.ioctl(api.SIOC_CMD_MODE, 1);
    await disk.send(api.startStopUnit({ start: false }));
    expect(await api.selfTestStatus(disk)).toMatchObject({ state: 'aborted' });
  });
});
