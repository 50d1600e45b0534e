// The client against libraries with the habits of real ones. They are written here byte by byte.
import { expect, test } from 'vitest';
import { changerStatus, exchangeCartridges, unloadCartridge } from '../../src/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

const word = (value) => [value >> 8, value & 0xff];
const triple = (value) => [value >> 16, ...word(value & 0xffff)];
const run = (first, count, step = 1) => Array.from({ length: count }, (_, at) => first + at * step);

async function library({
  addresses = { 1: [0], 2: run(100, 4), 3: [10], 4: [50] },
  tags = { 100: 'A', 101: 'B' },
  codes = {},
  refuse = (_from, _to) => undefined,
  answers = {},
  ...quirks
} = {}) {
  const held = { ...tags };
  const descriptor = (address, tagged) => [
    ...[...word(address), (held[address] ? 1 : 0) | (codes[address] ? 4 : 0), 0],
    ...[...word(codes[address] ?? 0), 0, 0, 0, 0, 0, 0],
    ...(tagged ? Buffer.from((held[address] ?? '').padEnd(quirks.tagRoom ?? 40)) : []),
  ];
  const ranges = [1, 2, 3, 4].flatMap((type) => [
    ...word(addresses[type][0] ?? 0),
    ...word(addresses[type].length),
  ]);
  const page = [0x1d, 18, ...ranges, 0, 0];
  const { device, sent } = await scripted({
    18: inquiryData({ type: 8 }),
    26: Uint8Array.from([23, 0, 0, 0, ...page]),
    90: Uint8Array.from([0, 26, 0, 0, 0, 0, 0, 0, ...page]),
    166: checkCondition('05/20/00'),
    184({ cdb }) {
      const [view, type, tagged] = [Buffer.from(cdb), cdb[1] & 15, cdb[1] & 16];
      if (tagged && quirks.noReader) return checkCondition('05/24/00');
      const listed = addresses[type]
        .filter((address) => address >= view.readUInt16BE(2))
        .slice(0, quirks.atOnce ?? view.readUInt16BE(4));
      if (listed.length === 0) return checkCondition('05/21/01');
      const body = listed.flatMap((address) => descriptor(address, tagged));
      const header = [...word(listed[0]), ...word(listed.length), 0, ...triple(body.length + 8)];
      const pageHeader = [type, tagged << 3, ...word(body.length / listed.length), 0];
      return Uint8Array.from([...header, ...pageHeader, ...triple(body.length), ...body]);
    },
    165({ cdb }) {
      const [from, to] = [4, 6].map((at) => Buffer.from(cdb).readUInt16BE(at));
      const code = !held[from] ? '05/3b/0e' : held[to] ? '05/3b/0d' : refuse(from, to);
      if (code) return checkCondition(code);
      held[to] = held[from];
      delete held[from];
      return {};
    },
    ...answers,
  });
  return { device, held, moves: () => sent.filter((cdb) => cdb.startsWith('a5')) };
}

const illegal = checkCondition('05/24/00');

test.each([
  ['keeps to the standard', {}],
  ['ignores the count', { atOnce: 1000 }],
  ['gives seven at a time', { atOnce: 7 }],
  ['has very long descriptors', { tagRoom: 300 }],
  ['has only MODE SENSE(10)', { answers: { 26: illegal } }],
  ['has no address page', { answers: { 26: illegal, 90: illegal } }],
])('lists a library with gaps in its addresses that %s', async (_, quirks) => {
  const storage = run(100, 500, 3);
  const tags = Object.fromEntries(storage.map((address) => [address, `VOLUME${address}`]));
  const addresses = { 1: [0], 2: storage, 3: [10, 11], 4: [50] };
  const { slots, drives } = await changerStatus(
    (await library({ addresses, tags, ...quirks })).device,
  );
  expect(slots.map(({ number, address, volumeTag }) => [number, address, volumeTag])).toEqual(
    [...storage, 10, 11].map((address, at) => [at + 1, address, tags[address]]),
  );
  expect(drives).toEqual([{ kind: 'drive', number: 0, address: 50, full: false }]);
});

test('does without volume tags when there is no reader', async () => {
  const { slots } = await changerStatus((await library({ noReader: true })).device);
  expect(slots[0]).toEqual({ kind: 'storage', number: 1, address: 100, full: true });
});

test('gives no number to a drive that is not fitted, and names other problems', async () => {
  const addresses = { 1: [0], 2: [100], 3: [], 4: [50, 51] };
  const { device } = await library({ addresses, codes: { 50: 0x8304, 100: 0x3b11 } });
  const { drives, slots } = await changerStatus(device);
  expect(drives).toMatchObject([{ number: 0, address: 51 }]);
  expect(slots[0].problem).toMatch(/magazine not accessible/i);
});

test('unloads to the first free slot when the source is unknown', async () => {
  const { device, held } = await library({ tags: { 50: 'D', 100: 'A' } });
  await unloadCartridge(device);
  expect(held).toEqual({ 100: 'A', 101: 'D' });
});

test.each([
  [[1, 2], { 100: 'B', 101: 'A' }, 3],
  [[1, 2, 5], { 101: 'A', 10: 'B' }, 2],
])('exchanges %j without EXCHANGE MEDIUM', async (places, after, count) => {
  const { device, held, moves } = await library();
  await exchangeCartridges(device, ...places);
  expect(held).toEqual(after);
  expect(moves()).toHaveLength(count);
});

test.each([
  [[1, 4], 'slot 4 of fake is empty'],
  [[4, 1], 'slot 4 of fake is empty'],
  [[4, 1, 3], 'slot 4 of fake is empty'],
  [[1, 2, 2], 'slot 2 is both the source and the destination'],
])('a refused exchange of %j leaves all as it was', async (places, message) => {
  const { device, held } = await library();
  await expect(exchangeCartridges(device, ...places)).rejects.toThrow(message);
  expect(held).toEqual({ 100: 'A', 101: 'B' });
});

test('an exchange with no slot to spare moves nothing', async () => {
  const { device, moves } = await library({ tags: { 100: 'A', 101: 'B', 102: 'C', 103: 'D' } });
  await expect(exchangeCartridges(device, 1, 2)).rejects.toMatchObject({ code: 'ENOSPC' });
  expect(moves()).toEqual([]);
});

test('an exchange that jams stops, and says how far it got', async () => {
  const { device, held } = await library({ refuse: (from) => from === 101 && '04/15/01' });
  await expect(exchangeCartridges(device, 1, 2)).rejects.toMatchObject({
    hint: expect.stringContaining('stopped after moving slot 1 to slot 3.'),
  });
  expect(held).toEqual({ 101: 'B', 102: 'A' });
});
