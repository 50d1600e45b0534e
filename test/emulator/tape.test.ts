import { appendFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import {
  addFault,
  attachUnit,
  detachUnit,
  listUnits,
  markTape,
  open,
  protectMedium,
  readAttribute,
  seekTape,
  spaceToEndOfData,
  tapePosition,
  wipeTape,
  writeTapeFile,
} from '../../src/index.js';
import { bytes, hex } from '../support/index.js';
import { Initiator, startServer, target } from './iscsi/initiator.js';
import { inHome, ready, repeat, TEST_UNIT_READY, text } from './support.js';

const REWIND = '01 00 000000 00';
const MARK = '10 00 000001 00';
const TO_END = '11 03 000000 00';
/** Blocks aa, bbbb and a filemark; then block cc and a filemark. */
const TWO_FILES =
  '01000000 aa00 01000000 02000000 bbbb 02000000 00000000 01000000 cc00 01000000 00000000';

function image(content, name = 'a.tap') {
  mkdirSync(inHome(), { recursive: true });
  writeFileSync(inHome(name), bytes(content));
  return inHome(name);
}

/** `send` gives the data, then any sense: `[code] flags and key/asc/ascq information`. */
async function opened(name = 'emu:t') {
  const unit = await ready(name);
  const send = async (cdb, out?) => {
    const data = out ? bytes(out) : new Uint8Array(4096);
    const { status, count, sense } = await unit.execute(cdb, out ? 'out' : 'in', data);
    const came = out ? '' : hex(data.subarray(0, count));
    if (status === 0) return came;
    const code = hex([sense[2], sense[12], sense[13]]).replaceAll(' ', '/');
    const information = sense[0] & 0x80 ? Buffer.from(sense).readInt32BE(3) : '';
    return `${came} ${sense[0] & 1 ? 'deferred ' : ''}${code} ${information}`.trim();
  };
  const place = async () => {
    const reply = Buffer.from(bytes(await send('34 06 0000000000 0000 00')));
    return `block ${reply.readUInt32BE(12)} file ${reply.readUInt32BE(20)}`;
  };
  const alerts = async () => {
    const page = bytes(await send('4d 00 6e 00 00 0000 1000 00'));
    return Array.from({ length: 64 }, (_, at) => at + 1).filter((flag) => page[3 + 5 * flag]);
  };
  return { ...unit, send, place, alerts };
}

async function drive(content = '', options = {}) {
  await attachUnit('t', { type: 'tape', image: image(content), writable: true, ...options });
  return opened();
}
const stored = () => hex(readFileSync(inHome('a.tap')));

test('it writes a SIMH image, and a write drops all that follows', async () => {
  const { send } = await drive();
  expect(await send('08 00 000004 00')).toBe('08/00/05 4');
  await send('0a 00 000001 00', 'aa');
  await send('0a 00 000002 00', 'bbbb');
  await send(MARK);
  await send('0a 00 000001 00', 'cc');
  await send(MARK);
  expect(stored()).toBe(hex(bytes(TWO_FILES)));
  await send('2b 00 00 00000001 00 00 00');
  await send(MARK);
  expect(stored()).toBe(hex(bytes('01000000 aa00 01000000 00000000')));
  await send(REWIND);
  await send('19 01 000000 00');
  expect(stored()).toBe('');
});

test('a read reports a wrong length, a filemark and the end of data', async () => {
  const { send } = await drive(TWO_FILES);
  expect(await send('08 00 000004 00')).toBe('aa 20/00/00 3');
  expect(await send('08 00 000001 00')).toBe('bb 20/00/00 -1');
  expect(await send('08 00 000004 00')).toBe('80/00/01 4');
  expect(await send('08 02 000004 00')).toBe('cc');
  expect(await send('08 00 000004 00')).toBe('80/00/01 4');
  expect(await send('08 00 000004 00')).toBe('08/00/05 4');
});

test('fixed blocks need a block size, and count their residue in blocks', async () => {
  const { send } = await drive();
  expect(await send('08 01 000001 00')).toBe('05/24/00');
  expect(await send('15 10 00 00 0c 00', '00 00 10 08 44 000000 00 000002')).toBe('05/26/00');
  expect(await send('15 10 00 00 0c 00', '00 00 10 08 00 000000 00 000002')).toBe('');
  expect(await send('1a 00 00 00 0c 00')).toBe('0b 00 10 08 58 00 00 00 00 00 00 02');
  await send('0a 01 000002 00', '0102 0304');
  await send(MARK);
  await send(REWIND);
  expect(await send('08 01 000005 00')).toBe('01 02 03 04 80/00/01 3');
});

test.each([
  [0, '11 00 000005 00', '80/00/01 3', 'block 3 file 1'],
  [0, '11 01 000001 00', '', 'block 3 file 1'],
  [0, '11 01 000005 00', '08/00/05 3', 'block 5 file 2'],
  [0, TO_END, '', 'block 5 file 2'],
  [2, '11 00 ffffff 00', '', 'block 1 file 0'],
  [2, '11 00 fffffd 00', '40/00/04 1', 'block 0 file 0'],
  [4, '11 00 fffffd 00', '80/00/01 2', 'block 2 file 0'],
  [5, '11 01 ffffff 00', '', 'block 4 file 1'],
  [5, '11 01 fffffe 00', '', 'block 2 file 0'],
  [5, '11 01 fffffd 00', '40/00/04 1', 'block 0 file 0'],
  [0, '2b 00 00 00000009 00 00 00', '08/00/05', 'block 5 file 2'],
  [4, '92 08 00 00 0000000000000001 00000000', '', 'block 3 file 1'],
])('from block %i, %s gives "%s" at %s', async (from, cdb, sense, end) => {
  const { send, place } = await drive(TWO_FILES);
  await send(`2b 00 00 0000000${from} 00 00 00`);
  expect([await send(cdb), await place()]).toEqual([sense, end]);
});

test('it warns early, and then is full', async () => {
  const { send, place } = await drive('', { size: 1024 });
  expect(await send('0a 00 000384 00', repeat('11', 900))).toBe('');
  expect(await send('0a 00 000040 00', repeat('22', 64))).toBe('40/00/02 0');
  expect(await send('0a 00 000040 00', repeat('33', 64))).toBe('4d/00/02 64');
  expect(await send(MARK)).toBe('40/00/02 0');
  expect(await place()).toBe('block 3 file 1');
});

test('a protected tape refuses every change', async () => {
  const { send, alerts } = await drive(TWO_FILES);
  await protectMedium('emu:t', true);
  expect(await send(TEST_UNIT_READY)).toBe('06/28/00');
  expect(await send('1a 08 00 00 04 00')).toBe('03 00 90 00');
  expect(await send('0a 00 000001 00', 'aa')).toBe('07/27/00');
  expect(await send(MARK)).toBe('07/27/00');
  expect(await send('19 00 000000 00')).toBe('07/27/00');
  expect([stored(), await alerts()]).toEqual([hex(bytes(TWO_FILES)), [9]]);
});

test('the position outlasts a handle, but not an unload', async () => {
  const first = await drive(TWO_FILES);
  await first.send('11 01 000001 00');
  await first.close();
  const { send, place } = await opened();
  await send('1e 00 00 00 01 00');
  expect(await send('1b 00 00 00 00 00')).toBe('05/53/02');
  expect(await place()).toBe('block 3 file 1');
  await send('1e 00 00 00 00 00');
  await send('1b 00 00 00 00 00');
  expect(await send(TEST_UNIT_READY)).toBe('02/3a/00');
  await send('1b 00 00 00 01 00');
  expect(await send(TEST_UNIT_READY)).toBe('06/28/00');
  expect(await place()).toBe('block 0 file 0');
  expect(await send('8c 00 000000 00 00 00 0003 00000011 00 00')).toMatch(
    /00 03 80 00 08( 00){7} 02$/,
  );
});

test('a torn image keeps its whole records, and can be added to', async () => {
  const { send, place } = await drive(`${TWO_FILES} 08000000 dddd`);
  await send(TO_END);
  expect(await place()).toBe('block 5 file 2');
  await send(MARK);
  expect(stored()).toBe(hex(bytes(`${TWO_FILES} 00000000`)));
});

test.each([
  ['08000000 dddd', /cut off in the record at byte 38/],
  ['01000000 dd00 02000000', /at byte 38, the two lengths of a record differ/],
])('an image that ends in %s is attached with a warning', async (end, message) => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  await attachUnit('whole', { type: 'tape', image: image(TWO_FILES, 'whole.tap') });
  await attachUnit('t', { type: 'tape', image: image(`${TWO_FILES} ${end}`) });
  expect(warn.mock.calls).toEqual([[expect.stringMatching(message), 'ScsiWarning']]);
  warn.mockRestore();
});

test('a file that is written says which of the tape it is', async () => {
  await attachUnit('t', { type: 'tape', image: image(TWO_FILES), writable: true });
  await using device = await open('emu:t');
  const { fileNumber } = await writeTapeFile(device, image('aa', 'input'), { append: true });
  expect(fileNumber).toBe(2);
});

test('a tape that was rewound behind our back is not written over', async () => {
  const path = image(TWO_FILES);
  const input = image('dd', 'input');
  await attachUnit('t', { type: 'tape', image: path, writable: true });
  await addFault('emu:t', { kind: 'unit-attention', times: 1 });
  await using device = await open('emu:t');
  await expect(wipeTape(device, { fromHere: true })).rejects.toThrow('would keep nothing');
  // At the beginning, within a file, before a filemark and at the second file.
  for (const blockNumber of [0, 1, 2, 3]) {
    if (blockNumber > 0) await seekTape(device, blockNumber);
    await expect(writeTapeFile(device, input)).rejects.toThrow('and data follows');
    await expect(markTape(device)).rejects.toThrow('and data follows');
    expect(await tapePosition(device)).toMatchObject({ blockNumber });
  }
  expect(hex(readFileSync(path))).toBe(hex(bytes(TWO_FILES)));
  await spaceToEndOfData(device);
  expect(await writeTapeFile(device, input)).toMatchObject({ fileNumber: 2 });
  await seekTape(device, 0);
  expect(await writeTapeFile(device, input, { force: true })).toMatchObject({ fileNumber: 0 });
});

test('an image that is changed under the drive is searched again', async () => {
  const { send, place } = await drive(TWO_FILES);
  await send(TO_END);
  image('01000000 aa00 01000000');
  expect(await place()).toBe('block 1 file 0');
});

test('gaps are skipped; a bad record and damage are medium errors, not the end of data', async () => {
  const { send } = await drive('feffffff 01000080 aa00 01000080 01000000 bb00 01000000');
  appendFileSync(inHome('a.tap'), bytes('01000000 cc00 02000000'));
  expect(await send('08 00 000001 00')).toBe('03/11/00 1');
  expect(await send('08 00 000001 00')).toBe('bb');
  expect(await send('08 00 000001 00')).toBe('03/11/00 1');
  expect(await send(TO_END)).toBe('03/11/00');
});

test.each([
  [text('notes.txt'), {}, 'a record claims 1702129518 bytes, and the limit is 16777215'],
  ['61000000 00', {}, 'it has no whole record'],
  [repeat('00', 600), { size: 512 }, 'too many for a tape of 512'],
  ['', { blockSize: 512 }, 'a tape has blocks of any size'],
])('it refuses what is not a tape (%#)', async (content, options, message) => {
  const attached = attachUnit('t', { type: 'tape', image: image(content, 'a.tar'), ...options });
  await expect(attached).rejects.toThrow(message);
});

test('a read error passes its block, and is logged', async () => {
  const { send, place, alerts } = await drive(TWO_FILES);
  await addFault('emu:t', { kind: 'read-error', lba: 1, times: 1 });
  expect(await send('08 00 000001 00')).toBe('aa');
  expect(await send('08 00 000002 00')).toBe('03/11/00 2');
  expect(await place()).toBe('block 2 file 0');
  expect(await send('4d 00 43 00 00 0006 1000 00')).toBe('83 00 00 08 00 06 00 04 00 00 00 01');
  expect([await alerts(), await alerts()]).toEqual([[3, 5], []]);
});

test('a write error is reported to the next command, which does not run', async () => {
  const { send, place } = await drive();
  await addFault('emu:t', { kind: 'write-error', lba: 1 });
  await send('0a 00 000001 00', 'aa');
  expect(await send('0a 00 000002 00', 'bbbb')).toBe('');
  expect(await send(MARK)).toBe('deferred 03/0c/00 2');
  expect(await place()).toBe('block 1 file 0');
  expect(stored()).toBe(hex(bytes('01000000 aa00 01000000')));
});

test('faults set TapeAlert flags, and fit only their kind of unit', async () => {
  const { alerts } = await drive();
  await addFault('emu:t', { kind: 'needs-cleaning' });
  await addFault('emu:t', { kind: 'tape-alert', flag: 7, times: 1 });
  await addFault('emu:t', { kind: 'tape-alert', flag: 30 });
  expect([await alerts(), await alerts()]).toEqual([
    [7, 20, 30],
    [20, 30],
  ]);
  await expect(addFault('emu:disk', { kind: 'read-error' })).rejects.toThrow('only a tape drive');
  await expect(addFault('emu:t', { kind: 'bad-block', lba: 1 })).rejects.toThrow('block of a tape');
});

test('a changer feeds a tape drive, and each tape keeps its data', async () => {
  await attachUnit('lib', { type: 'changer', cartridges: 'tape', size: 2 ** 20 });
  const robot = await ready('emu:lib');
  const { send } = await opened('emu:lib-drive');
  const move = async (from, to) => {
    expect(await robot.ask(`a5 00 0000 ${from} ${to} 0000 00 00`)).toBe('');
    return send(TEST_UNIT_READY);
  };
  expect(await robot.ask('b8 12 03e8 0001 00 001000 00 00')).toContain(text('T00001L5'));
  expect(await move('03e8', '0100')).toBe('06/28/00');
  expect(await send('8c 00 000000 00 00 00 0806 00001000 00 00')).toContain(text('T00001L5'));
  await send('0a 00 000001 00', 'aa');
  expect(await move('0100', '03e8')).toBe('02/3a/00');
  await move('03e9', '0100');
  expect(await send('08 00 000001 00')).toBe('08/00/05 1');
  await move('0100', '03e9');
  await move('03e8', '0100');
  expect(await send('08 00 000001 00')).toBe('aa');
});

test("a tape library's drive is detached with it", async () => {
  await attachUnit('lib', { type: 'changer', cartridges: 'tape' });
  await detachUnit('emu:lib');
  expect((await listUnits()).map(({ name }) => name)).not.toContain('lib-drive');
});

test('a stored tape drive and library of version 2 open as they were left', async () => {
  cpSync(new URL('../fixtures/machine-tape-v2', import.meta.url), inHome(), { recursive: true });
  const { send, place, alerts } = await opened('emu:lto');
  expect([await place(), await alerts()]).toEqual(['block 2 file 1', [7]]);
  expect(await send('08 00 000003 00')).toBe(text('two'));
  await (await ready('emu:tapes')).ask('a5 00 0000 03e8 0100 0000 00 00');
  expect(await (await opened('emu:tapes-drive')).send('08 00 000001 00')).toBe('08/00/05 1');
});

test('it says that encryption is off', async () => {
  const { send } = await drive();
  expect(await send('a2 20 0020 00 00 00000400 00 00')).toBe(`00 20 00 14 ${repeat('00', 20)}`);
});

test('over iSCSI, a short block comes as data and then a response with its sense', async () => {
  await attachUnit('t', { type: 'tape', image: image(TWO_FILES), id: 6 });
  const initiator = new Initiator(await startServer());
  await initiator.connected();
  await initiator.login({ TargetName: target(6) });
  await initiator.command(bytes(TEST_UNIT_READY));
  const { pdus, status } = await initiator.command(bytes('08 00 000004 00'), { read: 4 });
  const [data, response] = pdus;
  expect([data.flags, hex(data.data)]).toEqual([0x80, 'aa']);
  expect([status, response.flags, response.word(36), response.word(44)]).toEqual([2, 0x82, 1, 3]);
  expect(hex(response.data.subarray(2, 9))).toBe('f0 00 20 00 00 00 03');
});

const writeAttributes = (send, list) =>
  send(
    `8d 01 0000 00 00 00 00 0000 ${bytes(list).length.toString(16).padStart(8, '0')} 00 00`,
    list,
  );

test('a host stores attributes for another process to read, and deletes them', async () => {
  const { send } = await drive();
  const list = '0000000f 0800 01 0004 41434d45 0805 00 0001 81';
  expect(await writeAttributes(send, list)).toBe('');
  const other = await open('emu:t');
  expect(await other.send(readAttribute({ firstAttribute: 0x800 }))).toMatchObject({
    cartridgeMemory: { applicationVendor: 'ACME' },
    otherAttributes: [{ id: 0x805, data: expect.objectContaining({ 0: 0x81, length: 1 }) }],
  });
  expect(await other.send(readAttribute({ allocationLength: 20 }))).toHaveProperty('truncated');
  await other.close();
  expect(await writeAttributes(send, '00000005 0800 01 0000')).toBe('');
  expect(await send('8c 01 0000 00 00 00 00 0000 00001000 00 00')).toMatch(/04 08 08 05 08 06$/);
});

test.each([
  ["the drive's own", '0000000c 0003 00 0001 00 0800 01 0001 41', '05/26/00'],
  ['out of order', '0000000c 0801 01 0001 41 0800 01 0001 41', '05/26/00'],
  ['cut short', '0000000c 0800 01 0001 41 0801 01 0001', '05/1a/00'],
  ['too large', `00000406 0800 01 0401 ${'41'.repeat(1025)}`, '05/55/06'],
  ['on a protected cartridge', '00000006 0800 01 0001 41', '07/27/00', { writable: false }],
])('attributes that are %s are refused, all of them', async (_, list, sense, options?) => {
  const { send } = await drive('', options);
  expect(await writeAttributes(send, list)).toBe(sense);
  expect(await send('8c 01 0000 00 00 00 00 0000 00001000 00 00')).toMatch(/04 08 08 06$/);
});
