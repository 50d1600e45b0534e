import { existsSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { erase10, erase12, insertMedium, protectMedium, resetMachine } from '../../src/index.js';
import { bytes, hex, scratch } from '../support/index.js';
import { inHome, ready, repeat, TEST_UNIT_READY } from './support.js';

const read = (lba, blocks = 1) => `08 00 00 0${lba} 0${blocks} 00`;
const write = (lba, blocks = 1) => `0a 00 00 0${lba} 0${blocks} 00`;
const FORMAT = '04 00 00 00 00 00';
const ERASE_ALL = '2c 04 00 00 00 00 00 00 00 00';

test('ERASE is built as the standard lays it out', () => {
  expect(hex(erase10({ lba: 0x01020304, blocks: 0x0506 }).cdb)).toBe(
    '2c 00 01 02 03 04 00 05 06 00',
  );
  expect(hex(erase12({ eraseAll: true, lba: 7 }).cdb)).toBe('ac 04 00 00 00 07 00 00 00 00 00 00');
});

test.each([
  ['emu:mo', '07 80'],
  ['emu:worm', '04 80'],
])('%s is removable', async (name, identity) => {
  const { ask } = await ready(name);
  expect(await ask('12 00 00 00 02 00')).toBe(identity);
  expect(await ask('1b 00 00 00 02 00')).toBe('');
  expect(await ask(read(0))).toBe('02/3a/00');
  expect(await ask('1b 00 00 00 03 00')).toBe('');
  expect(await ask(TEST_UNIT_READY)).toBe('06/28/00');
});

test('ERASE zeroes its extent and nothing else', async () => {
  const { ask } = await ready('emu:mo');
  await ask(write(0, 4), repeat('5a', 2048));
  expect(await ask('2c 00 00 00 00 00 00 00 00 00')).toBe('');
  expect(await ask('2c 00 00 00 00 01 00 00 01 00')).toBe('');
  expect(await ask('ac 04 00 00 00 03 00 00 00 00 00 00')).toBe('');
  expect(await ask('2c 04 00 00 00 00 00 00 01 00')).toBe('05/24/00 @7.7');
  expect(await ask('ac 00 00 00 00 00 ff ff ff ff 00 00')).toBe('05/21/00');
  expect(await ask(read(0, 4))).toBe(['5a', '00', '5a', '00'].map((b) => repeat(b, 512)).join(' '));
});

test('the tab shows in the mode header and stops every change', async () => {
  const { ask } = await ready('emu:mo');
  await protectMedium('mo');
  expect(await ask(TEST_UNIT_READY)).toBe('06/28/00');
  expect(await ask('1a 08 00 00 04 00')).toBe('03 00 90 00');
  expect(await ask(write(0), repeat('5a', 512))).toBe('07/27/00');
  expect([await ask(ERASE_ALL), await ask(FORMAT)]).toEqual(['07/27/00', '07/27/00']);
  await protectMedium('mo', false);
  await ask(TEST_UNIT_READY);
  expect(await ask(write(0), repeat('5a', 512))).toBe('');
});

test.each([
  [FORMAT, 4096],
  [ERASE_ALL, 2 ** 27],
])("%s keeps a user's image at its length, and sparse", async (cdb, size) => {
  const path = scratch('cartridge.img');
  writeFileSync(path, Buffer.alloc(1024, 0x5a));
  truncateSync(path, size);
  await insertMedium('mo', path, { writable: true });
  const { ask } = await ready('emu:mo');
  expect(await ask(cdb)).toBe('');
  expect(await ask(read(0, 2))).toBe(repeat('00', 1024));
  expect(statSync(path).size).toBe(size);
  expect(statSync(path).blocks).toBeLessThan(1024);
});

test.each(['5a', '00'])('a WORM block of %s is written once, across restarts', async (byte) => {
  const first = await ready('emu:worm');
  expect(await first.ask(read(2))).toBe('08/00/00');
  expect(await first.ask(write(2), repeat(byte, 512))).toBe('');
  await first.close();
  await resetMachine();

  const { ask, execute } = await ready('emu:worm');
  expect(await ask(write(1, 2), repeat('ff', 1024))).toBe('08/00/00');
  expect([await ask(read(1)), await ask(read(2))]).toEqual(['08/00/00', repeat(byte, 512)]);
  const { sense } = await execute(read(2, 2), 'in', new Uint8Array(1024));
  expect(hex(sense.subarray(0, 7))).toBe('f0 00 08 00 00 00 03');
  expect([await ask(ERASE_ALL), await ask(FORMAT)]).toEqual(['05/20/00', '05/20/00']);
});

test('a blanked WORM forgets its map', async () => {
  const first = await ready('emu:worm');
  await first.ask(write(0), repeat('00', 512));
  await first.close();
  await resetMachine({ device: 'worm', blank: true });
  expect(await (await ready('emu:worm')).ask(read(0))).toBe('08/00/00');
});

test("a user's WORM image is all written, unless it is writable", async () => {
  const path = scratch('worm.img');
  writeFileSync(path, bytes(`${repeat('5a', 512)} ${repeat('00', 512)}`));
  await insertMedium('worm', path);
  const { ask } = await ready('emu:worm');
  expect(await ask(read(1))).toBe(repeat('00', 512));
  expect(existsSync(`${path}.written`)).toBe(false);
  await insertMedium('worm', path, { writable: true });
  await ask(TEST_UNIT_READY);
  expect(await ask(write(0), repeat('ff', 512))).toBe('08/00/00');
  expect(await ask(write(1), repeat('ff', 512))).toBe('');
  await expect(insertMedium('worm', path, { blockSize: 1024 })).rejects.toThrow(/512-byte blocks/);
});

test('a damaged map is refused and kept', async () => {
  await (await ready('emu:worm')).close();
  writeFileSync(inHome('worm.img.written'), 'x');
  await expect(ready('emu:worm')).rejects.toThrow(/not a map of written blocks/);
  expect(readFileSync(inHome('worm.img.written'), 'utf8')).toBe('x');
});
