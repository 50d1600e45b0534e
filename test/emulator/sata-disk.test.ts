import { cpSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  addFault,
  ataReadPhyEvents16,
  ataSetFeatures12,
  ataSetFeatures16,
  attachUnit,
  createMachine,
  listFaults,
  open,
  planCommand,
  sendCommand,
} from '../../src/index.js';
import { bytes, hex } from '../support/index.js';
import { fakeClock, inHome, ready, repeat, TEST_UNIT_READY, text } from './support.js';

const IDENTIFY = '85 08 0e 0000 0001 000000000000 00 ec 00';
const IDENTIFY_12 = 'a1 08 0e 00 01 000000 00 ec 00 00';
const CHECK_POWER_MODE = '85 06 20 0000 0000 000000000000 00 e5 00';
const STANDBY_IMMEDIATE = '85 06 00 0000 0000 000000000000 00 e0 00';
const UNKNOWN_COMMAND = '85 06 00 0000 0000 000000000000 00 01 00';
const STOP = '1b 00 00 00 00 00';
const smart = (feature, low = '00') => `85 06 20 00${feature} 0000 00${low} 004f 00c2 00 b0 00`;
const smartRead = (feature, low = '00') => `85 08 0e 00${feature} 0001 00${low} 004f 00c2 00 b0 00`;
const readLogExt = (log, page = '00') => `85 09 0e 0000 0001 00${log} 00${page} 0000 00 2f 00`;
const registers = (middle) => `72 01 00 1d 00 00 00 0e 09 0c 00 00 ${middle} 00 50`;
const PASSED = registers('00 00 00 00 00 4f 00 c2');
const ASLEEP = registers('00 00 00 00 00 00 00 00');
const AWAKE = registers('00 ff 00 00 00 00 00 00');
const ABORTED = '72 0b 00 00 00 00 00 0e 09 0c 00 04 00 00 00 00 00 00 00 00 00 51';

/** `answer` gives the sense, if there is any, else the data. */
async function opened() {
  const { execute, ask } = await ready('emu:sata');
  const answer = async (cdb) => {
    const data = new Uint8Array(1024);
    const { status, count, sense } = await execute(cdb, 'in', data);
    return hex(status === 0 ? data.subarray(0, count) : sense);
  };
  const slice = async (cdb, at, length) => hex(bytes(await answer(cdb)).subarray(at, at + length));
  return { ask, answer, slice };
}

async function sata(faults = [], options = {}) {
  await attachUnit('sata', { type: 'sata-disk', ...options });
  for (const fault of faults) await addFault('emu:sata', fault);
  return opened();
}

test('IDENTIFY is the same in both forms and in VPD page 89', async () => {
  const { answer, slice } = await sata();
  expect(await slice('12 00 00 0024 00', 8, 24)).toBe(text('ATA     EMULATED SATA   '));
  expect(await slice(IDENTIFY, 54, 14)).toBe(text('MELUTADES TA A'));
  expect(await answer(IDENTIFY_12)).toBe(await answer(IDENTIFY));
  expect(await slice('12 01 89 0400 00', 56, 600)).toBe(`ec 00 00 00 ${await answer(IDENTIFY)}`);
});

test('IDENTIFY gives a large size and long sectors', async () => {
  const { slice } = await sata([], { size: 2 ** 42, blockSize: 4096 });
  expect(await slice(IDENTIFY, 120, 4)).toBe('ff ff ff 0f');
  expect(await slice(IDENTIFY, 200, 14)).toBe('00 00 00 40 00 00 00 00 00 00 00 00 00 50');
  expect(await slice(IDENTIFY, 234, 4)).toBe('00 08 00 00');
});

test('every sector that has a checksum adds up to zero', async () => {
  const { answer } = await sata([{ kind: 'bad-block', lba: 9 }]);
  const logs = [smartRead('d5', '01'), smartRead('d5', '06'), readLogExt('03'), readLogExt('07')];
  for (const cdb of [IDENTIFY, smartRead('d0'), smartRead('d1'), readLogExt('11'), ...logs]) {
    const data = bytes(await answer(cdb));
    expect([data.length, data.reduce((sum, byte) => sum + byte, 0) % 256], cdb).toEqual([512, 0]);
  }
});

test('only a pre-failure attribute at its threshold fails the status', async () => {
  const { answer, slice } = await sata([
    { kind: 'attribute', attribute: 194 },
    { kind: 'attribute', attribute: 5, value: 11, raw: 0x010203040506 },
  ]);
  expect(await slice(smartRead('d0'), 26, 11)).toBe('05 33 00 0b 0b 06 05 04 03 02 01');
  expect(await answer(smart('da'))).toBe(PASSED);
  await addFault('emu:sata', { kind: 'attribute', attribute: 5, value: 10 });
  expect(await answer(smart('da'))).toBe(registers('00 00 00 00 00 f4 00 2c'));
});

test.each([
  ['a read', '28 00 00000000 00 0001 00'],
  ['a start', '1b 00 00 00 01 00'],
  ['SMART READ DATA', smartRead('d0')],
])('standby outlasts questions, and %s ends it', async (_, cdb) => {
  const { answer } = await sata();
  await answer(STANDBY_IMMEDIATE);
  expect(await answer(TEST_UNIT_READY)).toBe('');
  for (const query of [IDENTIFY, '25 00 00000000 0000 00 00']) await answer(query);
  expect(await answer(CHECK_POWER_MODE)).toBe(ASLEEP);
  await answer(cdb);
  expect(await answer(CHECK_POWER_MODE)).toBe(AWAKE);
});

test('self-tests show progress, pass, abort and fail', async () => {
  const wait = fakeClock();
  const { answer, slice } = await sata();
  await answer(smart('d4', '01'));
  wait(1);
  expect(await slice(smartRead('d0'), 363, 1)).toBe('f5');
  wait(1);
  await answer(smart('d4', '02'));
  await answer(smart('d4', '7f'));
  await addFault('emu:sata', { kind: 'bad-block', lba: 0x1234 });
  expect(await answer(smart('d4', '81'))).toMatch(/^72 0b .* f4 00 2c 00 51$/);
  const entry = (index) => slice(smartRead('d5', '06'), 2 + index * 24, 7);
  expect([await entry(0), await entry(1), await entry(2)]).toEqual([
    '01 00 b0 04 00 00 00',
    '02 10 b0 04 00 00 00',
    '81 70 b0 04 00 34 12',
  ]);
  expect(await slice(smartRead('d5', '06'), 508, 1)).toBe('03');
});

test('it aborts what it lacks, and refuses a misstated transfer', async () => {
  const { ask, answer } = await sata();
  const withoutKey = '85 06 20 00da 0000 000000000000 00 b0 00';
  for (const cdb of [UNKNOWN_COMMAND, withoutKey, smartRead('d5', '03'), smart('d4', '03')]) {
    expect(await answer(cdb), cdb).toBe(ABORTED);
  }
  expect(await answer(readLogExt('04', '07'))).toMatch(/^72 0b .* 09 0c 01 04 /);
  expect(await ask('85 06 00 0000 0001 000000000000 00 ec 00')).toBe('05/24/00 @1.4');
  expect(await ask('85 08 06 0000 0001 000000000000 00 ec 00')).toBe('05/24/00 @2.3');
});

test('SMART can be switched off and on', async () => {
  const { answer, slice } = await sata();
  await answer(smart('d9'));
  expect([await slice(IDENTIFY, 170, 1), await answer(smart('da'))]).toEqual(['28', ABORTED]);
  await answer(smart('d8'));
  expect([await slice(IDENTIFY, 170, 1), await answer(smart('da'))]).toEqual(['29', PASSED]);
});

const INVALID_OPCODE = /^70 00 05 .{26} 20 00/;

test.each([
  ['no-registers', smart('da'), /^$/],
  ['no-registers', UNKNOWN_COMMAND, /^70 00 0b 00 00 00 00 0a( 00)+$/],
  ['fixed-sense', smart('da'), /^f0 00 01 00 50 00 00 0a 00 00 4f c2 00 1d/],
  ['fixed-sense', UNKNOWN_COMMAND, /^f0 00 0b 04 51 00 00 0a/],
  ['only-12', IDENTIFY, INVALID_OPCODE],
  ['only-12', IDENTIFY_12, /^40 00/],
  ['only-16', IDENTIFY_12, INVALID_OPCODE],
  ['only-16', IDENTIFY, /^40 00/],
  ['no-pass-through', IDENTIFY, INVALID_OPCODE],
  ['no-pass-through', IDENTIFY_12, INVALID_OPCODE],
  ['good-with-zeros', IDENTIFY, new RegExp(`^${repeat('00', 512)}$`)],
  ['good-with-zeros', CHECK_POWER_MODE, /^$/],
  ['no-start-stop', STOP, INVALID_OPCODE],
  ['usb-bridge', '12 00 00 0024 00', new RegExp(text('EMULATEDUSB BRIDGE'))],
  ['usb-bridge', '12 01 00 0024 00', /^00 00 00 03 00 80 83$/],
  ['usb-bridge', IDENTIFY, new RegExp(text('MELUTADES TA A'))],
])('a bridge with %s answers %s', async (kind, cdb, expected) => {
  const { answer } = await sata([{ kind }]);
  expect(await answer(cdb)).toMatch(expected);
});

test('options and faults that could not work are refused', async () => {
  const odd = { type: 'sata-disk', blockSize: 256 } as const;
  await expect(attachUnit('sata', odd)).rejects.toThrow('one of 512, 4096, not 256');
  await expect(async () => (await createMachine()).attach('odd', odd)).rejects.toThrow(
    '512 or 4096',
  );
  await expect(addFault('emu:disk', { kind: 'only-12' })).rejects.toThrow('only a SATA disk');
  await sata();
  await expect(addFault('emu:sata', { kind: 'only-12', times: 1 })).rejects.toThrow('not apply');
  await expect(addFault('emu:sata', { kind: 'attribute' })).rejects.toThrow('needs its attribute');
});

test('a stored SATA disk keeps its faults and its standby', async () => {
  cpSync(new URL('../fixtures/machine-sata-v2', import.meta.url), inHome(), { recursive: true });
  writeFileSync(inHome('sata.img'), '');
  expect(await listFaults('emu:sata')).toEqual([
    { kind: 'usb-bridge' },
    { kind: 'attribute', attribute: 5, value: 8, raw: 1900 },
  ]);
  const { answer } = await opened();
  expect(await answer(CHECK_POWER_MODE)).toBe(ASLEEP);
});

test('SET FEATURES switches the write cache, and the phy counters have names', async () => {
  await attachUnit('featured', { type: 'sata-disk' });
  const disk = await open('emu:featured');
  const identify = planCommand(disk, 'ata-identify-device-16');
  const cacheBit = async () => (await sendCommand(disk, identify)).received[2 * 85] & 0x20;
  await disk.send(ataSetFeatures16({ feature: 0x82 }));
  expect(await cacheBit()).toBe(0);
  await disk.send(ataSetFeatures12({ feature: 0x02 }));
  expect(await cacheBit()).toBe(0x20);
  await expect(disk.send(ataSetFeatures16({ feature: 0x55 }))).rejects.toMatchObject({
    sense: { key: 0x0b },
  });
  expect((await disk.send(ataReadPhyEvents16())).counters).toContainEqual({
    id: 9,
    name: 'losses of the link',
    count: 0,
  });
  await disk.close();
});
