import { expect, test } from 'vitest';
import { fakeClock, ready } from './support.js';

test('the clock runs from where it was set', async () => {
  const advance = fakeClock();
  const { ask } = await ready('emu:disk');
  const report = 'a3 0f 00000000 0000000c 0000';
  expect(await ask(report)).toBe('00 0a 00 00 00 00 00 00 00 00 00 00');
  expect(await ask('a4 0f 00000000 0000000c 0000', '00000000 010000000000 0000')).toBe('');
  advance(1);
  expect(await ask(report)).toBe('00 0a 02 00 01 00 00 00 03 e8 00 00');
});

test('identifying information is kept by type, checked and cleared', async () => {
  const { ask } = await ready('emu:disk');
  expect(await ask('a4 06 00000000 00000002 04 00', '41 42')).toBe('05/26/00 @1');
  expect(await ask('a4 06 00000000 00000002 04 00', '41 00')).toBe('');
  expect(await ask('a3 05 00000000 00000100 04 00')).toBe('00 00 00 02 41 00');
  expect(await ask('a3 05 00000000 00000100 00 00')).toBe('00 00 00 00');
  expect(await ask('a3 05 00000000 00000100 02 00')).toBe('05/24/00 @10.7');
  expect(await ask('a4 06 00000000 00000000 04 00')).toBe('');
  expect(await ask('a3 05 00000000 00000100 04 00')).toBe('00 00 00 00');
});

test('LOG SELECT takes a reset of a page that the disk has, and cannot save', async () => {
  const { ask } = await ready('emu:disk');
  expect(await ask('4c 02 40 00 000000 0000 00')).toBe('');
  expect(await ask('4c 02 41 00 000000 0000 00')).toBe('05/24/00 @2.5');
  expect(await ask('4c 03 40 00 000000 0000 00')).toBe('05/24/00 @1.0');
});
