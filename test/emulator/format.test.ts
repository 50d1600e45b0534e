import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  attachUnit,
  insertMedium,
  listUnits,
  removeMedium,
  resetMachine,
} from '../../src/index.js';
import { scratch } from '../support/index.js';
import { fakeClock, ready, repeat, TEST_UNIT_READY } from './support.js';

const CAPACITY = '25 00 00 00 00 00 00 00 00 00';
const FORMAT = '04 00 00 00 00 00';
const select = (size) => ['15 10 00 00 0c 00', `00 00 00 08 00 00 00 00 00 00 ${size}`] as const;

test.each(['emu:disk', 'emu:mo'])('an immediate format of %s takes 2 s, for all', async (name) => {
  const pass = fakeClock();
  const { ask } = await ready(name);
  expect(await ask('04 10 00 00 03 00', '00 02 00 00')).toBe('');
  pass(0.5);
  const other = await ready(name);
  expect(await other.ask('08 00 00 00 01 00')).toMatch(/^02\/04\/04/);
  expect(await other.ask('12 00 00 00 01 00')).toMatch(/^0[07]$/);
  expect(await other.ask('03 00 00 00 12 00')).toBe(
    '70 00 02 00 00 00 00 0a 00 00 00 00 04 04 00 80 40 00',
  );
  pass(1.5);
  expect(await other.ask(TEST_UNIT_READY)).toBe('');
  expect(await other.ask('1a 08 03 00 14 00')).toMatch(/00 40 02 00 00 03$/);
});

test('a block size waits for the format, and then reaches every handle', async () => {
  const [one, other] = [await ready('emu:disk'), await ready('emu:disk')];
  expect(await one.ask(...select('10 00'))).toBe('');
  expect(await one.ask('1a 00 00 00 0c 00')).toMatch(/00 04 00 00 00 00 10 00$/);
  expect(await one.ask(CAPACITY)).toBe('00 1f ff ff 00 00 02 00');
  await one.ask(FORMAT);
  expect(await other.ask(CAPACITY)).toBe('00 03 ff ff 00 00 10 00');
  expect(await other.ask('08 03 ff ff 01 00')).toBe(repeat('00', 4096));
  expect(await other.ask('08 04 00 00 01 00')).toBe('05/21/00');
  // The largest transfer, in blocks.
  expect(await other.ask('12 01 b0 00 0c 00')).toMatch(/00 00 08 00$/);
  expect((await listUnits())[0]).toMatchObject({ blocks: 2 ** 18, blockSize: 4096 });
  await resetMachine();
  expect(await (await ready('emu:disk')).ask(CAPACITY)).toBe('00 1f ff ff 00 00 02 00');
});

test("a user's image keeps its length, and loses no capacity to a size that does not divide it", async () => {
  const image = scratch('user.img');
  writeFileSync(image, Buffer.alloc(8192, 0xaa));
  await attachUnit('mine', { type: 'disk', image, writable: true });
  for (const [size, last] of [
    ['02 08', '0e'],
    ['02 00', '0f'],
  ]) {
    const { ask, close } = await ready('emu:mine');
    await ask(...select(size));
    await ask(FORMAT);
    await close();
    const again = await ready('emu:mine');
    expect(await again.ask(CAPACITY)).toBe(`00 00 00 ${last} 00 00 ${size}`);
    await again.close();
    expect(statSync(image).size).toBe(8192);
  }
  expect(readFileSync(image)).toEqual(Buffer.alloc(8192));
});

test('the format belongs to the cartridge, not to the drive', async () => {
  const image = scratch('other.img');
  writeFileSync(image, Buffer.alloc(8192));
  const { ask } = await ready('emu:mo');
  const capacity = () => ask(TEST_UNIT_READY).then(() => ask(CAPACITY));
  await ask(...select('08 00'));
  await ask(FORMAT);
  await insertMedium('emu:mo', image);
  expect(await capacity()).toBe('00 00 00 0f 00 00 02 00');
  await removeMedium('emu:mo');
  await insertMedium('emu:mo');
  expect(await capacity()).toBe('00 01 ff ff 00 00 08 00');
});
