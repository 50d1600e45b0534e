import { expect, test } from 'vitest';
import {
  changeZones,
  listZones,
  open,
  removeUnit,
  resetUnit,
  syncCache,
  testUnitReady,
} from '../../src/index.js';
import { probe } from '../../src/tools/surface/probe.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

/** Each zone is its first two bytes, and its start; all have 64 blocks. */
function report(...zones) {
  const reply = Buffer.alloc(64 + 64 * zones.length);
  reply.writeUInt32BE(64 * zones.length);
  reply.writeUInt32BE(127, 12);
  for (const [at, [head, start]] of zones.entries()) {
    reply.writeUInt16BE(head, 64 + 64 * at);
    for (const [byte, value] of [
      [12, 64],
      [20, start],
      [28, start],
    ])
      reply.writeUInt32BE(value, 64 + 64 * at + byte);
  }
  return reply;
}
const zoned = (...replies) => scripted({ 18: inquiryData({ type: 0x14 }), 149: replies });

test('a list is followed over several replies, and one with a hole is refused', async () => {
  const { device, sent } = await zoned(
    report([0x0100, 0]),
    report([0x0211, 64]),
    report([0x0100, 64]),
  );
  expect(await listZones(device)).toEqual([
    {
      start: 0n,
      length: 64n,
      type: 'conventional',
      condition: 'no-write-pointer',
      resetRecommended: false,
    },
    {
      start: 64n,
      length: 64n,
      type: 'sequential-required',
      condition: 'empty',
      writePointer: 64n,
      resetRecommended: true,
    },
  ]);
  expect(sent[1]).toBe('95 00 00 00 00 00 00 00 00 40 00 00 10 00 80 00');
  await expect(listZones(device)).rejects.toThrow('has no zone for block 0');
});

test('a reset needs the start of a zone, and fails if the zone stays full', async () => {
  const { device, sent } = await zoned(report([0x02e0, 64]));
  await expect(changeZones(device, 'reset', { lba: 65 })).rejects.toThrow(
    'not the start of a zone',
  );
  await expect(changeZones(device, 'reset', { lba: 64 })).rejects.toThrow('block 64 is full');
  expect(sent.filter((cdb) => cdb.startsWith('94'))).toEqual([
    '94 04 00 00 00 00 00 00 00 40 00 00 00 00 00 00',
  ]);
});

test.each([
  ['unit', [0x29, undefined]],
  ['bus', [0x29, 0x29]],
])('a %s reset of the emulator reaches no further', async (scope, expected) => {
  const units = [await open('emu:disk'), await open('emu:cdrom')];
  await resetUnit('emu:disk', { scope });
  const told = [];
  for (const unit of units) {
    told.push(
      await unit.send(testUnitReady(), { once: true }).then(
        () => undefined,
        ({ sense }) => sense.asc,
      ),
    );
    await unit.close();
  }
  expect(told).toEqual(expected);
});

test('a reset needs root, and an emulated unit is not removed', async () => {
  await expect(resetUnit('emu:disk', { uid: 1000 })).rejects.toMatchObject({ code: 'EPERM' });
  await expect(removeUnit('emu:disk')).rejects.toThrow('not attached to the kernel');
});

test('a zoned disk needs only the 16-byte commands', async () => {
  const { device, sent } = await scripted({
    18: inquiryData({ type: 0x14 }),
    53: checkCondition('05/20/00'),
  });
  await device.read(new Uint8Array(512), 512);
  await device.write(new Uint8Array(512), 512);
  await probe(device, 'verify', { lba: 1, count: 1 });
  await syncCache(device);
  const blockOne = '00 00 00 00 00 00 00 00 01 00 00 00 01 00 00';
  expect(sent.filter((cdb) => !/^(25|35)/.test(cdb))).toEqual([
    ...['88', '8a', '8f'].map((opcode) => `${opcode} ${blockOne}`),
    `91${' 00'.repeat(15)}`,
  ]);
});
