// mt's operations against drives that are written here byte by byte. The CDBs are those of Linux's st.
import { expect, test } from 'vitest';
import {
  eject,
  load,
  markTape,
  rewindTape,
  seekTape,
  setTapeBlockSize,
  spaceTape,
  spaceToEndOfData,
  tapePosition,
  tapeStatus,
  wipeTape,
} from '../../src/index.js';
import { bytes, hex } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

const op = {
  limits: 0x05,
  filemarks: 0x10,
  space: 0x11,
  inquiry: 0x12,
  modeSelect: 0x15,
  modeSense: 0x1a,
  position: 0x34,
  densities: 0x44,
  log: 0x4d,
  attributes: 0x8c,
  security: 0xa2,
};

const unknown = checkCondition('05/20/00');
const fixedSense = (byte2, code = 0x70) => ({
  status: 2,
  sense: Uint8Array.of(code, 0, byte2, 0, 0, 0, 0, 10, ...new Uint8Array(10)),
});

/** A drive that has only the short form of READ POSITION. */
const at =
  (block, flags = block === 0 ? 0x80 : 0) =>
  ({ cdb }) => {
    if (cdb[1] === 6) return checkCondition('05/24/00');
    const reply = Buffer.alloc(20);
    reply[0] = flags;
    reply.writeUInt32BE(block, 4);
    return reply;
  };

async function drive(answers = {}) {
  const identity = inquiryData({ type: 1 });
  identity[1] = 0x80;
  const { device, sent } = await scripted({
    [op.inquiry]: identity,
    [op.modeSense]: bytes('0b 00 10 08 58 000000 00 000000'),
    [op.position]: at(0),
    ...answers,
  });
  return { device, changes: () => sent.filter((cdb) => !/^(00|05|1a|34)/.test(cdb)) };
}

const moves = [
  ['01 00 00 00 00 00', rewindTape],
  ['11 01 00 00 02 00', (device) => spaceTape(device, 'files', 2)],
  ['11 01 ff ff fe 00', (device) => spaceTape(device, 'files', -2)],
  ['11 00 01 02 03 00', (device) => spaceTape(device, 'blocks', 0x010203)],
  ['11 00 ff ff ff 00', (device) => spaceTape(device, 'blocks', -1)],
  ['11 03 00 00 00 00', spaceToEndOfData],
  ['2b 00 00 01 02 03 04 00 00 00', (device) => seekTape(device, 0x01020304)],
  ['92 00 00 00 00 00 00 01 00 00 00 02 00 00 00 00', (device) => seekTape(device, 2 ** 32 + 2)],
  ['10 00 00 00 03 00', (device) => markTape(device, 3, { force: true })],
  ['19 01 00 00 00 00', wipeTape],
  ['19 00 00 00 00 00', (device) => wipeTape(device, { fast: true })],
  ['1b 00 00 00 01 00', load],
  ['1b 00 00 00 00 00', (device) => eject(device, { unlock: false })],
];

test.each(moves)('%s is sent once, even after a unit attention', async (cdb, job) => {
  const { device, changes } = await drive({
    [bytes(cdb)[0]]: [checkCondition('06/29/00'), undefined],
  });
  await expect(job(device)).rejects.toMatchObject({ sense: { key: 6, asc: 0x29 } });
  expect(changes()).toEqual([cdb]);
});

test.each(moves.slice(0, -2))('%s is never sent to a disk', async (_, job) => {
  const { device, sent } = await scripted();
  await expect(job(device)).rejects.toThrow('is not a tape drive: its type is disk');
  expect(sent).toEqual([]);
});

test('a count that would wrap round to the other direction is refused', async () => {
  const { device, changes } = await drive();
  await expect(spaceTape(device, 'files', 0x800000)).rejects.toThrow('from 0 to 8388607');
  expect(changes()).toEqual([]);
});

test('the long form gives the file', async () => {
  const long = bytes('40 000000 00000001 0000000100000002 0000000000000007 0000000000000000');
  const { device } = await drive({ [op.position]: [at(0, 0x42), long] });
  expect(await tapePosition(device)).toEqual({
    blockNumber: 2 ** 32 + 2,
    fileNumber: 7,
    partition: 1,
    atBeginning: false,
    earlyWarning: true,
  });
});

test("tgt's zeros are not taken for the beginning", async () => {
  const zeros = ({ data }) => Uint8Array.of(data.length, ...new Uint8Array(data.length - 1));
  const { device } = await drive({ [op.position]: zeros });
  expect(await tapePosition(device)).toEqual({});
  expect(await wipeTape(device, { fromHere: true })).toEqual({ verified: false });
});

test.each([
  [0x08, 1, 'forward 1 block: it met the end of data'],
  [0x80, 5, 'forward 5 blocks: it met a filemark'],
  [0x40, -5, 'back 5 blocks: it met the beginning of the tape'],
])('a move that ends with sense %i says why and where', async (sense, count, message) => {
  const { device } = await drive({ [op.space]: fixedSense(sense), [op.position]: at(9) });
  await expect(spaceTape(device, 'blocks', count)).rejects.toMatchObject({
    message: `fake could not space ${message}`,
    hint: 'The tape is now at block 9.',
  });
});

test('a seek that ends elsewhere fails', async () => {
  const { device } = await drive({ [op.position]: at(9) });
  await expect(seekTape(device, 10)).rejects.toThrow('to block 10, but is at block 9');
});

test('a filemark past the early warning is written; an overflow or a deferred error is not', async () => {
  const { device } = await drive({
    [op.filemarks]: [fixedSense(0x40), fixedSense(0x4d), fixedSense(0x40, 0x71)],
  });
  expect(await markTape(device, 1, { force: true })).toMatchObject({ earlyWarning: true });
  await expect(markTape(device, 1, { force: true })).rejects.toMatchObject({
    sense: { key: 0x0d },
  });
  await expect(markTape(device, 1, { force: true })).rejects.toMatchObject({
    sense: { deferred: true },
  });
});

test('nothing is written to a protected tape, or away from the beginning by erase', async () => {
  const locked = await drive({ [op.modeSense]: bytes('03 00 90 00') });
  await expect(markTape(locked.device)).rejects.toMatchObject({ code: 'EROFS' });
  await expect(wipeTape(locked.device)).rejects.toMatchObject({ code: 'EROFS' });
  const midway = await drive({ [op.position]: at(9) });
  await expect(wipeTape(midway.device)).rejects.toThrow('leaves all that lies before');
  expect([...locked.changes(), ...midway.changes()]).toEqual([]);
});

test('an erase that leaves the data fails', async () => {
  const { device } = await drive({ [op.position]: [at(0), at(0), at(9)] });
  await expect(wipeTape(device)).rejects.toThrow('from block 0, but has data up to block 9');
});

test('a block size keeps the density and buffering, and is checked before and after', async () => {
  const lists = [];
  const { device } = await drive({
    [op.limits]: bytes('00 100000 0004'),
    [op.modeSense]: bytes('0b 00 90 08 58 000000 00 000000'),
    [op.modeSelect]: ({ cdb, data }) => void lists.push(`${hex(cdb)}: ${hex(data)}`),
  });
  await expect(setTapeBlockSize(device, 2)).rejects.toThrow('4 to 1048576 bytes, not 2');
  await expect(setTapeBlockSize(device, 512)).rejects.toThrow('size 512, but has 0');
  expect(lists).toEqual(['15 10 00 00 0c 00: 00 00 10 08 58 00 00 00 00 00 02 00']);
});

test('status goes on past a dead memory chip, but not past a deferred error', async () => {
  const { device } = await drive({
    [op.densities]: unknown,
    [op.attributes]: [checkCondition('03/11/12'), fixedSense(0x03, 0x71)],
    [op.security]: bytes('0020 0008 00 02 03 01 00000001'),
    [op.log]: bytes('2e 00 0005 0014 03 01 01'),
  });
  expect(await tapeStatus(device)).toMatchObject({
    tapeGeneration: 'LTO-5',
    blockNumber: 0,
    encryption: 'on',
    alerts: [{ flag: 20, text: 'cleaning is needed' }],
    warnings: [expect.stringContaining('READ ATTRIBUTE failed')],
  });
  await expect(tapeStatus(device)).rejects.toMatchObject({ sense: { deferred: true } });
});
