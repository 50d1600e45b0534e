import { statSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inHome, ready, repeat, TEST_UNIT_READY } from './support.js';

const block = (byte) => repeat(byte, 512);
const READ_0 = '08 00 00 00 01 00';
const WRITE_0 = '0a 00 00 00 01 00';
const CACHING = (first) => `08 12 ${first} ${repeat('00', 17)}`;

test.each([
  ['0a 1f ff fe 02 00', '08 1f ff fe 02 00'],
  ['2a 18 00 1f ff fe 00 00 02 00', '28 18 00 1f ff fe 00 00 02 00'],
  ['aa 00 00 1f ff fe 00 00 00 02 00 00', 'a8 00 00 1f ff fe 00 00 00 02 00 00'],
  [
    '8a 00 00 00 00 00 00 1f ff fe 00 00 00 02 00 00',
    '88 00 00 00 00 00 00 1f ff fe 00 00 00 02 00 00',
  ],
])('%s writes the last two blocks for a later open', async (write, read) => {
  const data = `${block('11')} ${block('22')}`;
  const writer = await ready('emu:disk');
  expect(await writer.ask(write, data)).toBe('');
  await writer.close();
  const { ask } = await ready('emu:disk');
  expect(await ask(read)).toBe(data);
  expect(await ask('28 00 00 1f ff fd 00 00 02 00')).toBe(`${block('00')} ${block('11')}`);
});

test.each([
  ['25 00 00 00 00 00 00 00 00 00', '00 1f ff ff 00 00 02 00'],
  ['25 00 00 00 00 01 00 00 00 00', '05/24/00 @2.7'],
  ['25 00 00 00 00 01 00 00 01 00', '00 1f ff ff 00 00 02 00'],
  ['9e 10 00 00 00 00 00 00 00 00 00 00 00 0c 00 00', '00 00 00 00 00 1f ff ff 00 00 02 00'],
  ['9e 11 00 00 00 00 00 00 00 00 00 00 00 0c 00 00', '05/24/00 @1.0'],
  ['08 1f ff ff 02 00', '05/21/00'],
  ['28 00 00 20 00 00 00 00 01 00', '05/21/00'],
  ['2a 00 00 1f ff ff 00 00 02 00', '05/21/00'],
  ['88 00 ff ff ff ff ff ff ff ff 00 00 00 01 00 00', '05/21/00'],
  ['28 00 00 00 00 00 00 00 00 00', ''],
  ['2a 00 00 00 00 00 00 00 00 00', ''],
  ['28 00 00 20 00 01 00 00 00 00', '05/21/00'],
  ['28 20 00 00 00 00 00 00 01 00', '05/24/00 @1.5'],
  ['28 00 00 00 00 00 00 40 01 00', '05/24/00 @7.7'],
  ['35 02 00 00 00 00 00 00 00 00', ''],
  ['35 00 00 1f ff ff 00 00 02 00', '05/21/00'],
  ['1b 00 00 00 02 00', '05/24/00 @4.1'],
  ['04 40 00 00 00 00', '05/24/00 @1.7'],
  ['43 00 00 00 00 00 00 00 0c 00', '05/20/00'],
  ['1a 00 00 00 ff 00', '0b 00 10 08 00 20 00 00 00 00 02 00'],
  ['1a 08 04 00 0a 00', '1b 00 10 00 04 16 00 08 00 10'],
  ['1a 08 3f 00 04 00', 'a3 00 10 00'],
  ['1a 08 48 00 07 00', '17 00 10 00 88 12 05'],
  ['1a 00 05 00 ff 00', '05/24/00 @2.5'],
  ['1a 00 08 01 ff 00', '05/24/00 @3.7'],
  ['5a 08 08 00 00 00 00 00 0b 00', '00 1a 00 10 00 00 00 00 88 12 04'],
  ['5a 10 00 00 00 00 00 00 10 00', '00 16 00 10 01 00 00 10 00 00 00 00 00 20 00 00'],
  ['15 10 00 00 00 00', ''],
])('%s is answered with %s', async (cdb, reply) => {
  expect(await (await ready('emu:disk')).ask(cdb)).toBe(reply);
});

test('a length of 0 in READ(6) means 256 blocks', async () => {
  expect(await (await ready('emu:disk')).ask('08 1f ff 01 00 00')).toBe('05/21/00');
});

test('the image is a sparse gibibyte', async () => {
  await ready('emu:disk');
  const { size, blocks } = statSync(inHome('disk.img'));
  expect(size).toBe(2 ** 30);
  expect(blocks).toBeLessThan(2048);
});

test('too little data out writes nothing', async () => {
  const { ask } = await ready('emu:disk');
  await expect(ask('0a 00 00 00 02 00', block('aa'))).rejects.toMatchObject({ code: 'EIO' });
  expect(await ask(READ_0)).toBe(block('00'));
});

test('data out beyond the CDB is left', async () => {
  const { ask, execute } = await ready('emu:disk');
  expect(await execute(WRITE_0, 'out', new Uint8Array(1024).fill(1))).toMatchObject({ count: 512 });
  expect(await ask('08 00 00 00 02 00')).toBe(`${block('01')} ${block('00')}`);
});

test.each([
  ['04 00 00 00 00 00', undefined, '', '00'],
  ['04 10 00 00 00 00', '00 00 00 00', '', '00'],
  ['04 18 00 00 00 00', '00 00 00 04 00 00 00 07', '', '00'],
  ['04 30 00 00 00 00', '00 00 00 00 00 00 00 00', '', '00'],
  ['04 10 00 00 00 00', '00 00 00 03 00 00 00', '05/26/00 @2', 'aa'],
  ['04 10 00 00 00 00', '00 88 00 00', '05/26/00 @1', 'aa'],
])('FORMAT UNIT %s with %s', async (cdb, list, reply, left) => {
  const { ask } = await ready('emu:disk');
  await ask(WRITE_0, block('aa'));
  expect(await ask(cdb, list)).toBe(reply);
  expect(await ask(READ_0)).toBe(block(left));
  expect(await ask('08 1f ff ff 01 00')).toBe(block('00'));
});

test('a stopped disk is not ready, for every handle, until it is started', async () => {
  const one = await ready('emu:disk');
  const other = await ready('emu:disk');
  await one.ask('1b 00 00 00 00 00');
  expect(await other.ask(TEST_UNIT_READY)).toBe('02/04/02');
  expect(await other.ask(READ_0)).toBe('02/04/02');
  await other.ask('1b 01 00 00 01 00');
  expect(await one.ask(TEST_UNIT_READY)).toBe('');
});

test('an image that shrinks is a medium error, and then does not open', async () => {
  const { ask } = await ready('emu:disk');
  truncateSync(inHome('disk.img'), 100);
  expect(await ask(READ_0)).toBe('03/11/00');
  await expect(ready('emu:disk')).rejects.toThrow(/has shrunk/);
  expect(await (await ready('emu:cdrom')).ask(TEST_UNIT_READY)).toBe('');
});

test('MODE SELECT changes current values, and saved ones when asked', async () => {
  const { ask } = await ready('emu:disk');
  const currentDefaultSaved = async () => {
    const later = await ready('emu:disk');
    const values = [];
    for (const page of ['08', '88', 'c8']) {
      values.push((await later.ask(`1a 08 ${page} 00 07 00`)).slice(-2));
    }
    return values;
  };
  expect(await ask('15 10 00 00 18 00', `00 00 00 00 ${CACHING('00')}`)).toBe('');
  expect(await ask(TEST_UNIT_READY)).toBe('');
  expect(await currentDefaultSaved()).toEqual(['00', '04', '04']);
  const header = '00 00 00 00 00 00 00 08 00 20 00 00 00 00 02 00';
  expect(await ask('55 11 00 00 00 00 00 00 24 00', `${header} ${CACHING('01')}`)).toBe('');
  expect(await currentDefaultSaved()).toEqual(['01', '04', '01']);
});

test.each([
  ['a bit that cannot change', `00 00 00 00 ${CACHING('02')}`, '05/26/00 @6'],
  ['an unknown page after a good one', `00 00 00 00 ${CACHING('00')} 05 00`, '05/26/00 @24'],
  ['a wrong page length', '00 00 00 00 08 01 00', '05/26/00 @5'],
  ['a page cut short', '00 00 00 00 08 12 00', '05/1a/00'],
  ['a header cut short', '00 00', '05/1a/00'],
  ['an odd block size', '00 00 00 08 00 00 00 00 00 00 04 01', '05/26/00 @9'],
  ['too great a capacity', '00 00 00 08 00 20 00 01 00 00 02 00', '05/26/00 @4'],
])('MODE SELECT with %s changes nothing', async (_, list, reply) => {
  const { ask } = await ready('emu:disk');
  const length = list.split(' ').length.toString(16).padStart(2, '0');
  expect(await ask(`15 10 00 00 ${length} 00`, list)).toBe(reply);
  expect(await ask('1a 08 08 00 07 00')).toBe('17 00 10 00 88 12 04');
});
