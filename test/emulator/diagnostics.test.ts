import { expect, test } from 'vitest';
import { addFault, clearFaults } from '../../src/tools/emulator/faults.js';
import { fakeClock, ready, repeat } from './support.js';

const bad = (lba, blocks = 1) => addFault('emu:disk', { kind: 'bad-block', lba, blocks });
const SENSE = '03 00 00 00 12 00';
const NEWEST = '4d 00 50 00 00 00 00 00 18 00';
const diagnostic = (flags) => `1d ${flags} 00 00 00 00`;
const logged = (result, rest = `${repeat('ff', 8)} 00 00 00`) =>
  `90 00 01 90 00 01 03 10 ${result} 00 00 00 ${rest} 00`;

test.each([
  ['4d 00 40 00 00 00 00 00 ff 00', '80 00 00 07 00 02 03 05 0d 10 2f'],
  ['4d 00 40 ff 00 00 00 00 ff 00', 'c0 ff 00 10 00 00 00 ff 02 00 03 00 05 00 0d 00 10 00 2f 00'],
  ['4d 00 4d 00 00 00 01 00 ff 00', '8d 00 00 06 00 01 03 02 00 3c'],
  ['4d 00 6f 00 00 00 00 00 ff 00', 'af 00 00 08 00 00 03 04 00 00 23 00'],
  ['4d 00 4d 00 00 00 02 00 ff 00', '05/24/00 @5.7'],
  ['4d 00 41 00 00 00 00 00 ff 00', '05/24/00 @2.5'],
  ['4d 00 4d 01 00 00 00 00 ff 00', '05/24/00 @3.7'],
  ['4d 01 4d 00 00 00 00 00 ff 00', '05/24/00 @1.0'],
  [diagnostic('00'), ''],
  [diagnostic('04'), ''],
  [diagnostic('24'), '05/24/00 @1.7'],
  [diagnostic('60'), '05/24/00 @1.7'],
  [diagnostic('80'), '05/24/00 @1.7'],
  ['1d 10 00 00 04 00', '05/24/00 @3.7'],
  ['37 00 18 00 00 00 00 00 20 00', '00 18 00 00'],
])('%s answers %s', async (cdb, answer) => {
  expect(await (await ready('emu:disk')).ask(cdb)).toBe(answer);
});

test('the grown list is the bad blocks, in order and each once', async () => {
  const { ask } = await ready('emu:disk');
  await bad(0x20);
  await bad(5, 2);
  await bad(6);
  expect(await ask('37 00 08 00 00 00 00 00 ff 00')).toBe(
    '00 08 00 0c 00 00 00 05 00 00 00 06 00 00 00 20',
  );
  expect(await ask('37 00 10 00 00 00 00 00 ff 00')).toBe('00 10 00 00');
  expect(await ask('37 00 0d 00 00 00 00 00 04 00')).toBe('00 0b 00 18');
  expect(await ask('b7 0b 00 00 00 02 00 00 00 ff 00 00')).toBe(
    '00 0b 00 00 00 00 00 08 00 00 00 00 00 00 00 20',
  );
  await bad(0, 0x200000);
  expect(await ask('37 00 08 00 00 00 00 00 04 00')).toBe('05/24/00 @2.3');
  expect(await ask('b7 08 00 00 00 00 00 00 00 08 00 00')).toBe('00 08 00 00 00 80 00 00');
  expect(await ask('4d 00 6f 00 00 00 00 00 ff 00')).toBe('af 00 00 08 00 00 03 04 5d 03 23 00');
  await clearFaults('emu:disk');
  expect(await ask('37 00 08 00 00 00 00 00 ff 00')).toBe('00 08 00 00');
});

test('a background test follows the clock, and the disk works meanwhile', async () => {
  const pass = fakeClock();
  const { ask } = await ready('emu:disk');
  await ask(diagnostic('20'));
  pass(1);
  expect(await ask(SENSE)).toBe('70 00 00 00 00 00 00 0a 00 00 00 00 04 09 00 80 80 00');
  expect(await ask(NEWEST)).toBe(logged('2f'));
  expect(await ask('28 00 00 00 00 00 00 00 01 00')).toBe(repeat('00', 512));
  expect(await ask(diagnostic('40'))).toBe('02/04/09');
  pass(1);
  expect(await ask(NEWEST)).toBe(logged('20'));
  expect(await ask(SENSE)).toBe(`70 00 00 00 00 00 00 0a ${repeat('00', 10)}`);
});

test.each([
  [diagnostic('80'), '41'],
  ['1b 00 00 00 00 00', '42'],
  ['04 00 00 00 00 00', '42'],
])('%s aborts a test', async (cdb, result) => {
  fakeClock();
  const { ask } = await ready('emu:disk');
  await ask(diagnostic('40'));
  expect(await ask(cdb)).toBe('');
  expect(await ask(NEWEST)).toBe(logged(result));
});

test('a bad block fails the default and foreground tests', async () => {
  const { ask } = await ready('emu:disk');
  await bad(0x1234);
  expect(await ask(diagnostic('04'))).toBe('04/3e/03');
  expect(await ask(diagnostic('a0'))).toBe('04/3e/03');
  expect(await ask(NEWEST)).toBe(logged('a5', '00 00 00 00 00 00 12 34 03 11 00'));
});
