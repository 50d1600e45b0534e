import { afterEach, expect, test, vi } from 'vitest';
import { memoryImage } from '../../src/emulator/media/memory-image.js';
import { diskUnit } from '../../src/emulator/targets/disk/disk.js';
import { Faults, withFaults } from '../../src/emulator/targets/faults/index.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import { CheckCondition, Unfinished } from '../../src/emulator/targets/unit.js';
import {
  addFault,
  attachUnit,
  erase,
  listUnits,
  open,
  readCapacity16,
  testUnitReady,
} from '../../src/index.js';
import { bytes, hex } from '../support/index.js';
import { attach, repeat } from './support.js';

const READY = '00 00 00 00 00 00';
const SENSE = '03 00 00 00 12 00';
const CAPACITY = '9e 10 0000000000000000 0000000e 0000';
const sanitize = (flags, length = '0000') => `48 ${flags} 0000000000 ${length} 00`;
const descriptor = (blocks, size) => ['15 10 0000 0c 00', `00000008 ${blocks} 0000${size}`];
const spaced = (text) => hex(bytes(text));

afterEach(() => void vi.useRealTimers());

/** A disk of 64 blocks, whose last three hold 0x11. `ask` gives data in hex, or `key/asc/ascq`. */
function rig(options = {}) {
  const store = memoryStore();
  const faults = new Faults(store);
  const identity = { vendor: 'V', product: 'P', revision: 'OLD1', serial: '1' };
  const disk = diskUnit({ identity, store, luns: () => [0] }, memoryImage(512, 64), options);
  const unit = withFaults(disk, faults, store);
  const run = (cdb, out, initiator) => {
    try {
      let reply = unit.execute(bytes(cdb), initiator);
      for (let rest = bytes(out); reply && !(reply instanceof Uint8Array); ) {
        const { wants } = reply;
        reply = reply.receive(rest.subarray(0, wants));
        rest = rest.subarray(wants);
      }
      return hex((reply as Uint8Array) ?? []);
    } catch (error) {
      if (!(error instanceof Unfinished)) throw error;
      error.finish();
      return '';
    }
  };
  const ask = (cdb, out = '', initiator = 'a') => {
    try {
      return run(cdb, out, initiator);
    } catch (error) {
      if (!(error instanceof CheckCondition)) throw error;
      unit.senseDelivered?.(initiator);
      return hex([error.sense.key, error.sense.asc, error.sense.ascq]).replaceAll(' ', '/');
    }
  };
  for (const initiator of ['a', 'b']) ask(READY, '', initiator);
  ask('2a 00 0000003d 00 0003 00', repeat('11', 3 * 512));
  const start = (lba = '3f') => ask(`28 00 000000${lba} 00 0001 00`).slice(0, 8);
  const revision = () => Buffer.from(bytes(ask('12 00 00 00 24 00'))).toString('latin1', 32);
  return { ask, unit, faults, start, revision };
}

test.each([
  [sanitize('02'), '', '00 00 00'],
  [sanitize('03'), '', '00 00 00'],
  [sanitize('01', '0006'), '01 00 0002 a53c', 'a5 3c a5'],
  [sanitize('01', '0006'), '82 00 0002 a53c', 'a5 3c a5'],
])('%s %s reaches blocks beyond a cut capacity', (cdb, list, left) => {
  const { ask, start } = rig();
  ask(...descriptor('00000010', '0200'));
  expect(ask(cdb, list)).toBe('');
  ask(...descriptor('ffffffff', '0200'));
  expect(start()).toBe(left);
});

test.each([
  [sanitize('04'), '', '05/24/00'],
  [sanitize('42'), '', '05/24/00'],
  [sanitize('02', '0008'), '', '05/24/00'],
  [sanitize('01', '0004'), '01 00 0000', '05/24/00'],
  [sanitize('01', '0205'), '', '05/24/00'],
  [sanitize('01', '0005'), '00 00 0001 00', '05/26/00'],
  [sanitize('01', '0005'), '01 00 0000 00', '05/26/00'],
  [sanitize('01', '0005'), '01 00 0002 00', '05/1a/00'],
])('%s %s is refused, and erases nothing', (cdb, list, sense) => {
  const { ask, start } = rig();
  expect([ask(cdb, list), start()]).toEqual([sense, '11 11 11']);
});

test('an immediate sanitize gives progress, and outlasts a reset', () => {
  vi.useFakeTimers();
  const { ask, unit } = rig();
  ask(sanitize('82'));
  unit.reset();
  vi.advanceTimersByTime(1000);
  expect([ask(READY), ask(READY)]).toEqual(['06/29/00', '02/04/1b']);
  expect(ask(SENSE)).toMatch(/04 1b 00 80 80 00$/);
  vi.advanceTimersByTime(1000);
  expect(ask(READY)).toBe('');
});

test.each([
  ['runs', '02/04/1b', () => {}],
  ['has failed', '03/31/03', () => vi.advanceTimersByTime(2000)],
])('while a sanitize %s, only a few queries escape %s', (_, sense, wait) => {
  vi.useFakeTimers();
  const { ask, faults, unit } = rig();
  faults.add({ kind: 'failing-sanitize' });
  ask(sanitize('82'));
  wait();
  unit.reset();
  expect(ask(READY)).toBe('06/29/00');
  const allowed = [
    '12 00 00 0024 00',
    'a0 00 00 000000 00000010 0000',
    '25 00 00000000 0000 00 00',
    CAPACITY,
    'a3 0c 00 000000 00000010 0000',
    '4d 00 4d 000000 00 0010 00',
    '1a 00 08 00 ff 00',
    '5a 00 1c 000000 00 00ff 00',
  ];
  expect(allowed.filter((cdb) => ask(cdb).includes('/'))).toEqual([]);
  const refused = [
    READY,
    '1a 00 3f 00 ff 00',
    '4d 00 6f 000000 00 0010 00',
    '1b 00 0000 00 00',
    '16 00 00 0000 00',
  ];
  expect(refused.map((cdb) => ask(cdb))).toEqual(refused.map(() => sense));
});

test('an overwrite mends an interrupted format', () => {
  const { ask, faults } = rig();
  faults.add({ kind: 'interrupted-format' });
  expect([ask(READY), ask(sanitize('01', '0005'), '01 00 0001 00'), ask(READY)]).toEqual([
    '03/31/00',
    '',
    '',
  ]);
});

test.each([sanitize('02'), '04 00 00 0000 00'])(
  'on the bus, a slow %s ends before its status',
  async (cdb) => {
    await attachUnit('slow', { type: 'disk', size: 2 ** 20 });
    const { ask } = await attach('emu:slow');
    await ask(READY);
    await addFault('emu:slow', { kind: 'slow-erase', delayMs: 4000, times: 1 });
    expect([await ask(cdb), await ask(READY)]).toEqual(['', '']);
    // The rig's timeout is 5 s.
    await addFault('emu:slow', { kind: 'slow-erase', delayMs: 60_000 });
    await expect(ask(cdb)).rejects.toMatchObject({ code: 'ETIMEDOUT' });
  },
);

test('a disk in failure mode can be erased again', async () => {
  await attachUnit('failed', { type: 'disk', size: 2 ** 20 });
  await addFault('emu:failed', { kind: 'slow-erase', delayMs: 1 });
  await addFault('emu:failed', { kind: 'failing-sanitize', times: 1 });
  await expect(withDisk(erase)).rejects.toThrow(/sanitize .* failed/);
  expect(await withDisk(erase)).toMatchObject({ method: 'sanitize-crypto' });
  await withDisk((disk) => disk.send(testUnitReady()));

  async function withDisk(use) {
    const disk = await open('emu:failed');
    return use(disk).finally(() => disk.close());
  }
});

test('only AUSE lets a disk leave failure mode with its data', () => {
  const { ask, faults, start } = rig();
  faults.add({ kind: 'failing-sanitize', times: 2 });
  expect([ask(sanitize('22')), start()]).toEqual(['03/31/03', '03/31/03']);
  expect([ask(sanitize('1f')), start()]).toEqual(['', '11 11 11']);
  expect([ask(sanitize('02')), ask('04 00 00 0000 00')]).toEqual(['03/31/03', '03/31/03']);
  expect([ask(sanitize('1f')), ask(sanitize('22'))]).toEqual(['05/24/00', '05/24/00']);
  expect([ask(sanitize('02')), start()]).toEqual(['', '00 00 00']);
});

test.each([
  [sanitize('03'), ''],
  ['04 00 00 0000 00', ''],
  ['41 00 00000000 00 0040 00', repeat('00', 512)],
])('a lying disk accepts %s and keeps its data', (cdb, data) => {
  const { ask, faults, start } = rig();
  faults.add({ kind: 'fake-erase' });
  expect([ask(cdb, data), start()]).toEqual(['', '11 11 11']);
});

test.each([
  ['10', '00', '00'],
  ['90', '00', '01'],
  ['d0', '00', '03'],
  ['d0', '01', '05'],
])('a format with flags %s and usage %s sets the protection', (flags, usage, reported) => {
  const { ask } = rig({ protection: 2, physicalBlockSize: 4096 });
  expect(ask(CAPACITY)).toMatch(/03 03$/);
  expect(ask(`04 ${flags} 00 0000 00`, `${usage} 00 0000`)).toBe('');
  expect(ask(CAPACITY).slice(-5)).toBe(`${reported} 03`);
});

test('a resize keeps the data and tells others; one with a new block size waits for a format', () => {
  const { ask, start } = rig();
  const capacity = () => ask('25 00 00000000 0000 00 00');
  expect(ask(...descriptor('00000041', '0200'))).toBe('05/26/00');
  ask(...descriptor('00000010', '0200'));
  ask(...descriptor('00000000', '0200'));
  expect([capacity(), start()]).toEqual([spaced('0000000f 00000200'), '05/21/00']);
  expect(ask(READY, '', 'b')).toBe('06/2a/09');
  ask(...descriptor('ffffffff', '0200'));
  ask(...descriptor('00000004', '1000'));
  expect(start()).toBe('11 11 11');
  ask('04 00 00 0000 00');
  expect(capacity()).toBe(spaced('00000003 00001000'));
});

test('a format mends an interrupted one', () => {
  const { ask, faults } = rig();
  faults.add({ kind: 'interrupted-format' });
  expect([ask(READY), ask(CAPACITY)]).toEqual(['03/31/00', '03/31/00']);
  expect([ask('04 00 00 0000 00'), ask(READY)]).toEqual(['', '']);
});

test('reassigning mends one bad block, keeps a sound one, and lists both', () => {
  const { ask, faults, start } = rig();
  faults.add({ kind: 'bad-block', lba: 61, blocks: 2 });
  expect(ask('07 00 000000 00', '0000 0008 0000003d 00000040')).toBe('05/21/00');
  expect(ask('07 03 000000 00', '00000010 000000000000003d 000000000000003f')).toBe('');
  expect(['3d', '3e', '3f'].map(start)).toEqual(['00 00 00', '03/11/00', '11 11 11']);
  expect(ask('37 00 08 00000000 0040 00')).toBe(spaced('0008 000c 0000003d 0000003e 0000003f'));
});

test('a disk runs out of spares', () => {
  const { ask } = rig();
  expect(ask('07 00 000000 00', `0000 1004 ${repeat('00', 0x1004)}`)).toBe('04/32/00');
});

test('uncorrected errors are counted until LOG SELECT resets them', () => {
  const { ask, faults, start } = rig();
  const counts = () => ['42', '43', '45'].map((page) => ask(`4d 00 ${page} 0000 0006 00ff 00`));
  const page = (code, count) => spaced(`${code} 00 0008 0006 00 04 000000${count}`);
  faults.add({ kind: 'bad-block', lba: 63 });
  start();
  start();
  ask('2f 00 0000003f 00 0001 00');
  expect(counts()).toEqual([page('82', '00'), page('83', '02'), page('85', '01')]);
  ask('4c 02 43 00 0000 00 0000 00');
  expect(counts()).toEqual([page('82', '00'), page('83', '00'), page('85', '01')]);
});

test('microcode with a header runs once it is whole, or when it is activated', () => {
  const { ask, revision } = rig();
  const first = (mode, digit) =>
    ask(`3b ${mode} 00 000000 00000c 00`, `454d4657 4e4557${digit} 0000000e`);
  const last = (mode, offset = '0c') => ask(`3b ${mode} 00 0000${offset} 000002 00`, '0102');
  const activate = () => ask('3b 0f 00 000000 000000 00');
  expect([first('07', '31'), last('07', '0d'), revision()]).toEqual(['', '05/24/00', 'OLD1']);
  expect([last('07'), revision(), ask(READY, '', 'b')]).toEqual(['', 'NEW1', '06/3f/01']);
  expect([activate(), first('05', '32')]).toEqual(['05/2c/00', '05/26/00']);
  expect([first('0e', '32'), last('0e'), revision()]).toEqual(['', '', 'NEW1']);
  expect([activate(), revision()]).toEqual(['', 'NEW2']);
});

test('other microcode is named by its checksum, and is lost at a reset unless saved', () => {
  const { ask, unit, revision } = rig();
  ask('3b 04 00 000000 000001 00', '61');
  // FNV-1a of "a" is e40c292c.
  expect(revision()).toBe('e40c');
  unit.reset();
  expect(revision()).toBe('OLD1');
});

test('a slow block takes real time', () => {
  const { faults, start } = rig();
  faults.add({ kind: 'slow-block', lba: 63, delayMs: 30 });
  const before = performance.now();
  expect(start()).toBe('11 11 11');
  expect(performance.now() - before).toBeGreaterThan(25);
});

test('a stored disk keeps the protection and physical block that it was attached with', async () => {
  await attachUnit('used', { type: 'disk', size: 2 ** 20, protection: 2, physicalBlockSize: 4096 });
  await using disk = await open('emu:used');
  const { declaration, ...command } = readCapacity16();
  const reply = await disk.send({
    ...command,
    declaration: { ...declaration, decode: (data) => data },
  });
  expect(hex(reply.subarray(12, 14))).toBe('03 03');
  await expect(attachUnit('x', { type: 'mo', protection: 1 })).rejects.toThrow(
    'only the type disk',
  );
  await expect(
    attachUnit('x', { type: 'disk', blockSize: 4096, physicalBlockSize: 512 }),
  ).rejects.toThrow('must be one of 4096');
  expect((await listUnits()).map(({ name }) => name)).not.toContain('x');
});
