import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { healthTable } from '../../commands/test/health-table.js';
import { ProgressBoard } from '../../src/cli/progress-board.js';
import { reportOfEach } from '../../src/cli/several-run.js';
import {
  addFault,
  allDevices,
  attachUnit,
  changeTogether,
  erase,
  forEachDevice,
  health,
  inCommandMode,
  open,
  protectMedium,
  registerKey,
  reservationStatus,
  takeReservation,
} from '../../src/index.js';
import { reserve6 } from '../../src/protocol/commands/reservations.js';
import { SilenceWatch } from '../../src/tools/many/watch.js';
import { inHome } from '../emulator/support.js';
import '../support/index.js';

test('results keep their order, a failure is alone, and the bound holds', async () => {
  let [running, most] = [0, 0];
  const names = ['emu:disk', 'emu:missing', 'emu:cdrom', 'emu:mo', 'emu:worm'];
  const job = async ({ inquiry }) => {
    most = Math.max(most, ++running);
    await new Promise((resolve) => setTimeout(resolve, 200));
    running--;
    return inquiry.deviceType;
  };
  const results = await forEachDevice(names, job, { parallel: 2 });
  expect(results.map((each) => (each.ok ? each.value : each.error.code))).toEqual([
    0,
    'ENXIO',
    5,
    7,
    4,
  ]);
  expect(most).toBe(2);
  expect(await allDevices({ emulated: true, types: ['optical'] })).toEqual([
    'emu:mo',
    'emu:changer-drive',
  ]);
});

test('a silent unit is given up, is sent nothing more, and its close is not awaited', async () => {
  const never = vi.fn(() => new Promise(() => {}));
  const transport = await new SilenceWatch('sg9', 20).around(async () => ({
    execute: never,
    close: never,
  }))();
  for (const _ of [1, 2])
    await expect(transport.execute({ effect: 'query' })).rejects.toThrow(
      'sg9 did not answer within 0.02 s',
    );
  expect(never).toHaveBeenCalledTimes(1);
  await transport.close();
});

function together(names, confirm) {
  const changed = [];
  const job = (device, ready) =>
    inCommandMode(device, async () => {
      await ready();
      changed.push(device.name);
    });
  return { changed, run: changeTogether(names, job, { confirm }) };
}

test('all are held at the one question, and then all change', async () => {
  const confirm = vi.fn((units) => {
    expect(units.map(({ device }) => device.inCommandMode)).toEqual([true, true]);
    expect(changed).toEqual([]);
  });
  const { changed, run } = together(['emu:disk', 'emu:mo'], confirm);
  await run;
  expect([confirm.mock.calls.length, changed.sort()]).toEqual([1, ['emu:disk', 'emu:mo']]);
});

test.each([
  ['emu:disk', /are one unit/, async () => {}],
  ['emu:missing', /emu:missing/, async () => {}],
  ['emu:mo', /write-protected/, () => protectMedium('emu:mo', true)],
  ['emu:mo', /emu:mo is .*(open|use)/, () => open('emu:mo')],
])('%s refuses the whole run: %s', async (other, cause, prepare) => {
  const held = await prepare();
  const confirm = vi.fn();
  const { changed, run } = together(['emu:disk', other], confirm);
  await expect(run).rejects.toThrow(cause);
  expect([changed, confirm.mock.calls]).toEqual([[], []]);
  await held?.close?.();
});

test('each unit has a progress line, and all are gone at the end', async () => {
  vi.stubEnv('TERM', 'xterm');
  const written = [];
  const board = new ProgressBoard({ isTTY: true, write: (text) => written.push(text) });
  await Promise.all(
    ['sda', 'sdb'].map((name) =>
      board.for(name)(async (line) => {
        line.show('Testing');
        await vi.waitUntil(() => written.length > 0);
      }),
    ),
  );
  expect(written).toEqual(['sda  Testing\nsdb  Testing\n', '\r\x1b[2A\x1b[J']);
});

test.each([
  'write-exclusive',
  'write-exclusive-registrants-only',
  'write-exclusive-all-registrants',
])(
  "another host's %s reservation refuses the run before the question; our own does not",
  async (type) => {
    for (const name of ['a', 'b']) await attachUnit(name, { type: 'disk', size: 2 ** 20 });
    await forEachDevice(['emu:b'], async (disk) => {
      await registerKey(disk, { key: 1n });
      await takeReservation(disk, { key: 1n, type });
    });
    const run = () =>
      changeTogether(['emu:a', 'emu:b'], (disk, ready) => erase(disk, { confirm: () => ready() }), {
        confirm: () => Promise.reject(new Error('asked')),
      });
    const status = () => forEachDevice(['emu:b'], reservationStatus);
    const before = await status();
    await expect(run()).rejects.toThrow('asked');
    expect(await status()).toEqual(before);
    const path = inHome('b.state.json');
    writeFileSync(path, readFileSync(path, 'utf8').replace(/("initiator": ?")[^"]*/g, '$1other'));
    await expect(run()).rejects.toMatchObject({
      status: 0x18,
      message: expect.stringMatching(/^emu:b is reserved/),
      hint: expect.stringMatching(/^Nothing was changed.*reservation release/),
    });
  },
);

test('so does a reservation of the older kind', async () => {
  await forEachDevice(['emu:disk'], (disk) => inCommandMode(disk, () => disk.send(reserve6())));
  const run = () =>
    changeTogether(['emu:disk'], (disk, ready) => inCommandMode(disk, ready), {
      checkWritable: false,
    });
  expect(await run()).toMatchObject([{ ok: true }]);
  const path = inHome('disk.state.json');
  writeFileSync(path, readFileSync(path, 'utf8').replace(/("initiator": ?")[^"]*/g, '$1other'));
  await expect(run()).rejects.toThrow('RESERVATION CONFLICT');
});

test('new drives are good, and a failing disk of either kind is not', async () => {
  await attachUnit('sata', { type: 'sata-disk', size: 2 ** 20 });
  const verdicts = async (...names) =>
    (await forEachDevice(names, (unit) => health(unit))).map(({ value }) => value.verdict);
  expect(await verdicts('emu:mo', 'emu:worm', 'emu:changer-drive')).toEqual(Array(3).fill('good'));
  for (const name of ['emu:disk', 'emu:sata']) await addFault(name, { kind: 'failing-disk' });
  expect(await verdicts('emu:disk', 'emu:sata')).toEqual(['failing', 'failing']);
});

test('the health table names a shelf only to tell it from another', () => {
  const row = (shelf) => {
    const json = { verdict: 'good', measurements: {}, shelf, slot: 1 };
    return { device: 'sda', ok: true, value: { json, inquiry: {} } };
  };
  expect(healthTable([row('0x39'), row('0x39')])).not.toContain('0x39');
  expect(healthTable([row('0x39'), row('0x40')])).toContain('1 of 0x40');
});

test('a block that starts with its unit gets no second name', async () => {
  const unit = (device, text) => ({ device, ok: true, value: { json: {}, text: () => text } });
  const { text } = await reportOfEach([unit('sda', 'sda: good\nmap'), unit('sdb', 'x\ny')], {});
  expect(text()).toBe('sda: good\n  map\n\nsdb:\n  x\n  y');
});
