import { expect, test } from 'vitest';
import { defineCommand, uint } from '../../src/index.js';
import { scripted } from '../support/scripted.js';

const vendor = { name: 'VENDOR', opcode: 0xc0, length: 6, effect: 'maintenance' };
const opcodes = (sent) => sent.map((cdb) => cdb.slice(0, 2)).join(' ');
const blocks = { blocks: uint(4) };

test.each([
  ['a field that is merely called blocks', { fields: blocks }, 'c0 25 28'],
  ['data in blocks', { fields: blocks, dataIn: (f, size) => f.blocks * size }, 'c0 28'],
  ['addressesBlocks', { fields: blocks, addressesBlocks: true }, 'c0 28'],
])('whether the capacity is read again after %s', async (_, declaration, expected) => {
  const { device, sent } = await scripted();
  await device.send(defineCommand({ ...vendor, ...declaration })({ blocks: 1 }));
  await device.read(new Uint8Array(512), 0);
  expect(opcodes(sent)).toBe(expected);
});

test('data in blocks is sized by the current block size, whatever its field is called', async () => {
  const capacity = (size) => Uint8Array.of(0, 0, 0, 0xff, 0, 0, size >> 8, 0);
  const { device } = await scripted({ 37: [capacity(512), capacity(2048)] });
  await device.send(defineCommand({ ...vendor, fields: {} })());
  const read = defineCommand({
    ...vendor,
    effect: 'query',
    fields: { sectors: uint(4) },
    dataIn: ({ sectors }, size) => sectors * size,
  });
  expect(await device.send(read({ sectors: 1 }))).toHaveLength(2048);
});

test('transferSize sets the size of each command', async () => {
  const { device, sent } = await scripted();
  await device.read(new Uint8Array(1536), 0, 1024);
  expect(sent).toEqual(['28 00 00 00 00 00 00 00 02 00', '28 00 00 00 00 02 00 00 01 00']);
});
