import {
  cpSync,
  mkdirSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  attachUnit,
  detachUnit,
  insertMedium,
  listUnits,
  removeMedium,
  resetMachine,
} from '../../src/index.js';
import { root, scratch, scsi } from '../support/index.js';
import { attach, inHome, ready, repeat, TEST_UNIT_READY } from './support.js';

const READ = '08 00 00 00 01 00';
const WRITE = '0a 00 00 00 01 00';
const CAPACITY = '25 00 00 00 00 00 00 00 00 00';

function image(name, length, byte = 0x5a) {
  writeFileSync(scratch(name), Buffer.alloc(length, byte));
  return scratch(name);
}
const addresses = async () =>
  Object.fromEntries((await listUnits()).map(({ name, id, lun }) => [name, `${id}:${lun}`]));

test('an image is write-protected unless it is called writable, and outlives its unit', async () => {
  const path = image('a.img', 1024);
  await attachUnit('a', { type: 'disk', image: path });
  await attachUnit('b', { type: 'disk', image: path, writable: true });
  const [a, b] = [await ready('emu:a'), await ready('emu:b')];
  expect(await a.ask(WRITE, repeat('01', 512))).toBe('07/27/00');
  expect(await a.ask('04 00 00 00 00 00')).toBe('07/27/00');
  expect(await b.ask(WRITE, repeat('02', 512))).toBe('');
  await expect(detachUnit('a')).rejects.toMatchObject({ code: 'EBUSY' });
  await expect(resetMachine()).rejects.toMatchObject({ code: 'EBUSY' });
  await Promise.all([a.close(), b.close()]);
  await detachUnit('a');
  await resetMachine({ device: 'b', blank: true });
  expect((await resetMachine({ blank: true })).detached).toEqual(['emu:b']);
  expect(readFileSync(path)).toEqual(
    Buffer.concat([Buffer.alloc(512, 2), Buffer.alloc(512, 0x5a)]),
  );
});

test.each([256, 520, 4096])('blocks of %i bytes', async (blockSize) => {
  await attachUnit('a', { type: 'disk', image: image('a.img', 3 * blockSize), blockSize });
  expect(await (await ready('emu:a')).ask('08 00 00 02 01 00')).toBe(repeat('5a', blockSize));
});

test('a free ID is taken before a free LUN', async () => {
  await detachUnit('mo');
  const taken = [];
  for (const name of 'abcd') taken.push(await attachUnit(name, { type: 'cdrom' }));
  expect([taken[0].id, taken[0].lun, taken[3].id]).toEqual([3, 0, 6]);
  expect(taken[3].lun).toBeGreaterThan(0);
  expect(await (await ready('emu:a')).ask(TEST_UNIT_READY)).toBe('02/3a/00');
});

test.each([
  ['disk', {}, /already a unit called emu:disk/],
  ['7up', {}, /cannot be the name/],
  ['a', { type: 'printer' }, /type must be one of/],
  ['a', { id: 0, lun: 0 }, /emu:disk is at ID 0, LUN 0/],
  ['a', { id: 7 }, /ID must be from 0 to 6/],
  ['a', { blockSize: 500 }, /block size must be/],
  ['a', { size: 100 }, /size must be from one/],
  ['a', { vendor: 'NINECHARS' }, /up to 8 ASCII/],
  ['a', { type: 'cdrom', writable: true }, /cannot be writable/],
])('attaching %s with %j is refused', async (name, options, message) => {
  const before = await listUnits();
  await expect(attachUnit(name, { type: 'disk', ...options })).rejects.toThrow(message);
  expect(await listUnits()).toEqual(before);
});

test('a refused image leaves the old medium in, with no unit attention', async () => {
  const [mo, cd] = [await ready('emu:mo'), await ready('emu:cdrom')];
  const before = await listUnits();
  mkdirSync(scratch('folder'));
  writeFileSync(scratch('a.qcow2'), Buffer.from('QFI\xfb'.padEnd(512), 'latin1'));
  writeFileSync(scratch('bad.cue'), 'TRACK 01 AUDIO\n');
  await expect(insertMedium('mo', scratch('none'))).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(insertMedium('mo', scratch('folder'))).rejects.toThrow(/not a regular file/);
  await expect(insertMedium('mo', image('odd', 1000))).rejects.toThrow(/not a whole number/);
  await expect(insertMedium('mo', image('empty', 0))).rejects.toThrow(/less than one block/);
  await expect(insertMedium('mo', scratch('a.qcow2'))).rejects.toThrow(/qcow/);
  await expect(insertMedium('cdrom', scratch('bad.cue'))).rejects.toThrow(/bad\.cue/);
  await expect(insertMedium('disk', image('good', 512))).rejects.toThrow(/cannot be changed/);
  await mo.ask('1e 00 00 00 01 00');
  await expect(insertMedium('mo', scratch('good'))).rejects.toThrow(/is locked/);
  await expect(removeMedium('mo')).rejects.toThrow(/is locked/);
  expect(await listUnits()).toEqual(before);
  expect([await mo.ask(TEST_UNIT_READY), await cd.ask(TEST_UNIT_READY)]).toEqual(['', '']);
});

test('an open handle hears of a swap, even if another process asked first', async () => {
  const { ask } = await ready('emu:cdrom');
  expect(
    scsi(['emu', 'insert', 'emu:cdrom', image('a.iso', 2048 * 400), '--json']).json,
  ).toMatchObject({ blocks: 400, writable: false });
  expect(scsi('read-capacity emu:cdrom --json').json.blocks).toBe(400);
  expect([await ask(READ), await ask(READ)]).toEqual(['06/28/00', repeat('5a', 2048)]);
  await removeMedium('cdrom');
  expect(await ask(TEST_UNIT_READY)).toBe('02/3a/00');
  await insertMedium('cdrom');
  expect([await ask(READ), await ask(READ)]).toEqual(['06/28/00', '05/64/00']);
});

test.each([
  ['moved', (path) => renameSync(path, `${path}.old`), /is missing/],
  ['shrunk', (path) => truncateSync(path, 2048 * 350), /has shrunk/],
])('an image that has %s spoils only its own units', async (_, spoil, message) => {
  const path = image('a.iso', 2048 * 400);
  await attachUnit('a', { type: 'disk', image: path, writable: true });
  await insertMedium('cdrom', path);
  spoil(path);
  await expect(attach('emu:a')).rejects.toThrow(message);
  await expect(attach('emu:cdrom')).rejects.toThrow(message);
  const troubled = (await listUnits()).filter(({ problem }) => problem);
  expect(troubled.map(({ name }) => name)).toEqual(['cdrom', 'a']);
  expect(await (await ready('emu:disk')).ask(TEST_UNIT_READY)).toBe('');
  await detachUnit('a');
  await insertMedium('cdrom', image('b.iso', 2048 * 400, 7));
  expect(await (await ready('emu:cdrom')).ask(READ)).toBe(repeat('07', 2048));
});

test('an image that shrinks while open is not grown again', async () => {
  const path = image('a.img', 1024);
  await attachUnit('a', { type: 'disk', image: path, writable: true });
  const { ask } = await ready('emu:a');
  truncateSync(path, 0);
  expect([await ask(READ), await ask(WRITE, repeat('01', 512))]).toEqual(['03/11/00', '03/0c/00']);
  expect(statSync(path).size).toBe(0);
});

test('reset mends the layout and the state, and wipes only when told twice', async () => {
  const standard = await addresses();
  const disk = await ready('emu:disk');
  await disk.ask(WRITE, repeat('01', 512));
  await detachUnit('mo');
  writeFileSync(inHome('cdrom.state.json'), 'x');
  await resetMachine();
  expect(await addresses()).toEqual(standard);
  expect(scsi('ready emu:cdrom').status).toBe(0);
  expect(scsi('emu reset --blank').status).toBe(1);
  expect([await disk.ask(READ), await disk.ask(READ)]).toEqual(['06/29/00', repeat('01', 512)]);
  await disk.close();
  expect(scsi('emu reset --blank --yes').status).toBe(0);
  expect(await (await ready('emu:disk')).ask(READ)).toBe(repeat('00', 512));
});

test('a format 1 machine gains the new units once, where name and ID allow', async () => {
  cpSync(join(root, 'test/fixtures/machine-v1'), inHome(), { recursive: true });
  const stored = JSON.parse(readFileSync(inHome('machine.json'), 'utf8'));
  stored.units[2].id = 3;
  stored.units[1].name = 'worm';
  writeFileSync(inHome('machine.json'), JSON.stringify(stored));
  expect(await addresses()).toMatchObject({ worm: '1:0', 'legacy-cdrom': '3:0', mo: '2:0' });
  await detachUnit('mo');
  expect(await addresses()).not.toHaveProperty('mo');
});

test('a machine stored in format 2 opens', async () => {
  cpSync(join(root, 'test/fixtures/machine-v2'), inHome(), { recursive: true });
  expect(await (await ready('emu:cdrom')).ask(TEST_UNIT_READY)).toBe('02/3a/00');
  const { ask } = await ready('emu:worm');
  expect(await ask(CAPACITY)).toBe('00 00 00 02 00 00 01 00');
  expect(await ask('08 00 00 00 02 00')).toBe(`${repeat('5a', 256)} ${repeat('00', 256)}`);
  expect(await ask('08 00 00 02 01 00')).toBe('08/00/00');
  expect(await ask('0a 00 00 02 01 00', repeat('01', 256))).toBe('07/27/00');
});
