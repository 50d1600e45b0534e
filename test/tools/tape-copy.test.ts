import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  markTape,
  readTapeFile,
  restoreTapeImage,
  ScsiError,
  saveTapeImage,
  wipeTape,
  writeTapeFile,
} from '../../src/index.js';
import { bytes, hex, scratch } from '../support/index.js';
import { inquiryData, scripted } from '../support/scripted.js';

const [REWIND, LIMITS, READ, WRITE, MARK, SPACE, MODES, POSITION] = [
  0x01, 0x05, 0x08, 0x0a, 0x10, 0x11, 0x1a, 0x34,
];
const ATTRIBUTES = 0x8c;
const GOOD = {};

/** Fixed-format sense, from its first seven bytes and its additional code. */
const sense = (head, code = '0000') => ({
  status: 2,
  count: 0,
  sense: bytes(`${head} 0a 00000000 ${code} 00000000`),
});
const FILEMARK = sense('f0 00 80 00001000', '0001');
const BLANK = sense('f0 00 48 00001000', '0005');
const UNREADABLE = sense('f0 00 03 00001000', '1100');
const EARLY_WARNING = sense('70 00 40 00000000', '0002');
const DEFERRED = sense('71 00 03 00000000', '0c00');

const word = (value) => (value >>> 0).toString(16).padStart(8, '0');
const position = (first, last = first) =>
  bytes(`00000000 ${word(first)} ${word(last)} ${word(first - last)} 00000000`);

/** Answers a READ as the standard says, unless `arrives` cuts the data short. */
const block =
  (text, { arrives = text.length, key = 0 } = {}) =>
  ({ data }) => {
    const count = Math.min(arrives, data.length);
    data.set(Buffer.from(text).subarray(0, count));
    if (data.length === text.length) return { count };
    return { ...sense(`f0 00 2${key} ${word(data.length - text.length)}`), count };
  };

async function drive(answers) {
  const { device, sent } = await scripted({
    18: inquiryData({ type: 1 }),
    [LIMITS]: bytes('00 800000 0001'),
    [MODES]: bytes('0b 00 10 08 58 000000 00 000000'),
    [POSITION]: position(0),
    ...answers,
  });
  const moving = [REWIND, READ, WRITE, MARK, SPACE];
  const moves = () => sent.filter((cdb) => moving.includes(Number.parseInt(cdb, 16)));
  return { device, moves };
}

async function read(answers, tool = readTapeFile, options = {}) {
  const { device, moves } = await drive({ [READ]: answers });
  const parts = [];
  const sink = async (data) => void parts.push(Buffer.from(data));
  const result = await tool(device, sink, options).catch((error) => error);
  const data = Buffer.concat(parts);
  return { result, data, text: String(data), moves: moves() };
}

async function* piped(text) {
  yield Buffer.from(text);
}

async function write(answers, options = {}, input = piped('aaaabbbbcc')) {
  const { device, moves } = await drive(answers);
  const result = await writeTapeFile(device, input, {
    blockSize: 4,
    force: true,
    ...options,
  }).catch((e) => e);
  return { result, moves: moves() };
}

const [FOUR, TWO, ONE_MARK] = ['0a 00 00 00 04 00', '0a 00 00 00 02 00', '10 00 00 00 01 00'];
const [BACK, TO_END] = ['11 00 ff ff ff 00', '11 03 00 00 00 00'];

describe('reading a file', () => {
  test('finds the block size, and stops at the filemark', async () => {
    const { result, text, moves } = await read([block('abcd'), block('ef'), FILEMARK]);
    expect(text).toBe('abcdef');
    expect(result).toEqual({ bytes: 6, blocks: 2, blockSize: 4, endsWithFilemark: true });
    expect(moves).toEqual(['08 00 00 10 00 00', '08 00 00 00 04 00', '08 00 00 10 00 00']);
  });

  test.each([
    ['is longer than the last', block('cdefg')],
    ['arrives in part, as from tgt', block('cdefg', { arrives: 1 })],
  ])('fetches all of a block that %s', async (name, first) => {
    const start = name.includes('tgt') ? 'abxxxx' : 'ab';
    const { text, moves } = await read([block(start), first, block('cdefg'), FILEMARK]);
    expect(text).toBe(`${start}cdefg`);
    expect(moves.slice(2, 4)).toEqual([BACK, '08 00 00 00 05 00']);
  });

  test('takes the length from a recovered error too', async () => {
    expect((await read([block('abc', { key: 1 }), FILEMARK])).text).toBe('abc');
  });

  test.each([
    ['a block that is too long', block('x'.repeat(4097)), /4097 bytes is longer than the 4096/],
    ['an odd length that is not given', sense('70 00 20 00000000'), /did not say which/],
    ['a short count with a good status', { count: 1 }, /only 1 bytes of a block of 2/],
    ['a read error', UNREADABLE, /unrecovered read error.*2 bytes had been read/i],
    ['a reset', sense('70 00 06 00000000', '2900'), /reset/i],
    ['the end of the tape', sense('f0 00 40 00000002', '0002'), /end of the tape/],
  ])('fails at %s, passes on what came before, and does not retry', async (_, answer, message) => {
    const { result, text, moves } = await read([block('ab'), answer, FILEMARK]);
    expect(result.message).toMatch(message);
    expect([text, moves.length]).toEqual(['ab', 2]);
  });

  test('leaves no file after an error', async () => {
    const { device } = await drive({ [READ]: [block('ab'), UNREADABLE] });
    await expect(readTapeFile(device, scratch('out'))).rejects.toThrow(/unrecovered/i);
    expect(existsSync(scratch('out'))).toBe(false);
  });

  test('tells a blank tape, an empty file and an unfinished one apart', async () => {
    expect((await read([BLANK])).result.message).toMatch(/blank from here on/);
    expect((await read([FILEMARK])).result).toMatchObject({ bytes: 0, endsWithFilemark: true });
    expect((await read([block('ab'), BLANK])).result.endsWithFilemark).toBe(false);
  });

  test('keeps the order through a small buffer and a slow reader', async () => {
    const blocks = Array.from({ length: 1100 }, (_, at) => String(at).padEnd(3001, '.'));
    const { device } = await drive({ [READ]: [...blocks.map((each) => block(each)), FILEMARK] });
    let text = '';
    const slow = async (data) => {
      await new Promise((resolve) => setTimeout(resolve, 20));
      text += Buffer.from(data);
    };
    await readTapeFile(device, slow, { bufferSize: 2 << 20 });
    expect(text === blocks.join('')).toBe(true);
  });

  test('fails if the last write to the output does', async () => {
    const { device } = await drive({ [READ]: [block('ab'), FILEMARK] });
    const full = () => Promise.reject(new ScsiError('ENOSPC', 'disk full'));
    await expect(readTapeFile(device, full)).rejects.toThrow(/disk full/);
  });
});

describe('writing a file', () => {
  test('ends with a filemark that waits for the medium', async () => {
    const { result, moves } = await write({});
    expect(result).toMatchObject({ bytes: 10, blocks: 3, paddingBytes: 0, earlyWarning: false });
    expect(moves).toEqual([FOUR, FOUR, TWO, ONE_MARK]);
  });

  test('keeps the order through a small buffer', async () => {
    const input = Array.from({ length: 1100 }, (_, at) => String(at).padEnd(3001, '.')).join('');
    let text = '';
    const take = ({ data }) => {
      text += Buffer.from(data);
    };
    await write({ [WRITE]: take }, { blockSize: 4000, bufferSize: 2 << 20 }, piped(input));
    expect(text === input).toBe(true);
  });

  test.each([
    ['wrote the block', EARLY_WARNING, 8],
    ['wrote it with a recovered error', sense('70 00 41 00000000', '0002'), 8],
    ['did not write the block', sense('f0 00 40 00000004', '0002'), 4],
  ])('stops at an early warning that %s', async (_, warning, safeBytes) => {
    const { result, moves } = await write({ [WRITE]: [GOOD, warning], [MARK]: EARLY_WARNING });
    expect(result).toMatchObject({ code: 'ENOSPC', safeBytes });
    expect(moves).toEqual([FOUR, FOUR, ONE_MARK]);
  });

  test('succeeds if the early warning comes with the last block', async () => {
    const { result } = await write({ [WRITE]: [GOOD, GOOD, EARLY_WARNING], [MARK]: EARLY_WARNING });
    expect(result).toMatchObject({ bytes: 10, earlyWarning: true });
  });

  test.each([
    ['a deferred error', DEFERRED, 'EIO'],
    ['a deferred early warning', sense('71 00 40 00000000', '0002'), 'EIO'],
    ['an overflow', sense('f0 00 4d 00000002', '0002'), 'ENOSPC'],
  ])('counts only what left the buffer before %s', async (_, failure, code) => {
    const positions = () => [position(7), position(9, 8)];
    const atBlock = await write({ [WRITE]: [GOOD, GOOD, failure], [POSITION]: positions() });
    expect(atBlock.result).toMatchObject({ code, safeBytes: 4 });
    expect(atBlock.moves).toEqual([FOUR, FOUR, TWO]);
    const atMark = await write({ [MARK]: failure, [POSITION]: positions() });
    expect(atMark.result).toMatchObject({ code, safeBytes: 4 });
    expect(atMark.moves).toEqual([FOUR, FOUR, TWO, ONE_MARK]);
  });

  test('promises nothing if the drive cannot say where it is', async () => {
    const unknown = bytes('04000000 00000009 00000009 00000000 00000000');
    const { result } = await write({ [MARK]: DEFERRED, [POSITION]: [position(0), unknown] });
    expect(result.message).toMatch(/0 bytes are known to be safe on the tape, of 10/);
  });

  test('writes nothing more after a reset, which may have rewound the tape', async () => {
    const { result, moves } = await write({ [WRITE]: [GOOD, sense('70 00 06 00000000', '2900')] });
    expect(result).toMatchObject({ sense: { key: 6 }, safeBytes: 0 });
    expect(moves).toEqual([FOUR, FOUR]);
  });

  test('closes the file when it is interrupted', async () => {
    const stop = new AbortController();
    const onProgress = () => stop.abort(new ScsiError('EINTR', 'interrupted'));
    const { result, moves } = await write({}, { signal: stop.signal, onProgress });
    expect(result).toMatchObject({ code: 'EINTR', safeBytes: 4 });
    expect(moves).toEqual([FOUR, ONE_MARK]);
  });

  test('pads the last block where the drive is set to one size', async () => {
    const { result, moves } = await write({ [MODES]: bytes('0b 00 10 08 58 000000 00 000004') });
    expect(result).toMatchObject({ bytes: 10, paddingBytes: 2 });
    expect(moves).toEqual([FOUR, FOUR, FOUR, ONE_MARK]);
  });

  test('counts in blocks on a drive that has only those of 512 bytes', async () => {
    const { moves } = await write({ [LIMITS]: bytes('00 000200 0200') }, { blockSize: undefined });
    expect(moves).toEqual(['0a 01 00 00 01 00', ONE_MARK]);
  });

  test.each([
    [/write-protected/, { [MODES]: bytes('03 00 90 00') }, {}, 'a'],
    [/is empty; nothing was written/, {}, {}, ''],
    [/1 to 4096 bytes, not 4097/, {}, { blockSize: 4097 }, 'a'],
    [/set to blocks of 512/, { [MODES]: bytes('0b 00 10 08 58 000000 00 000200') }, {}, 'a'],
    [/declined/, {}, { confirm: () => Promise.reject(new Error('declined')) }, 'a'],
  ])('moves nothing when it refuses: %s', async (message, answers, options, text) => {
    const { result, moves } = await write(answers, options, piped(text));
    expect(result.message).toMatch(message);
    expect(moves).toEqual([]);
  });

  test('appends without asking, and first ends a file that was cut off', async () => {
    const options = { append: true, confirm: () => Promise.reject(new Error('asked')) };
    const whole = await write({ [SPACE]: [GOOD, FILEMARK, GOOD] }, options, piped('ab'));
    expect(whole.moves).toEqual([TO_END, BACK, TO_END, TWO, ONE_MARK]);
    const cut = await write({ [READ]: block('x') }, options, piped('ab'));
    expect(cut.moves.slice(3)).toEqual([TO_END, ONE_MARK, TWO, ONE_MARK]);
    expect([whole.result.closedLastFile, cut.result.closedLastFile]).toEqual([false, true]);
  });

  test('does not append where the end of data was not found', async () => {
    const lost = { [SPACE]: sense('70 00 08 00000000', '1403'), [POSITION]: position(5) };
    const { result, moves } = await write(lost, { append: true });
    expect(result.sense).toMatchObject({ key: 8, asc: 0x14 });
    expect(moves).toEqual([TO_END]);
  });
});

describe('an image', () => {
  const ABC = '03 00 00 00 61 62 63 00 03 00 00 00';
  const [END, BAD] = ['00 00 00 00', '00 00 00 80 00 00 00 80'];

  async function restore(image, answers = {}, options = {}) {
    writeFileSync(scratch('in.tap'), bytes(image));
    const { device, moves } = await drive(answers);
    const result = await restoreTapeImage(device, scratch('in.tap'), options).catch((e) => e);
    return { result, moves: moves() };
  }

  test('has all that lies before the end of data, also past two filemarks', async () => {
    const { device, moves } = await drive({
      [READ]: [block('abc'), FILEMARK, FILEMARK, block('abc'), BLANK],
    });
    await saveTapeImage(device, scratch('out.tap'));
    expect(hex(readFileSync(scratch('out.tap')))).toBe([ABC, END, END, ABC].join(' '));
    expect(moves()[0]).toBe('01 00 00 00 00 00');
  });

  test('marks bad blocks only when told to keep going, and not for ever', async () => {
    const tape = () => [UNREADABLE, block('abc'), BLANK];
    expect((await read(tape(), saveTapeImage)).result.hint).toMatch(/--keep-going/);
    const { result, data } = await read(tape(), saveTapeImage, { keepGoing: true });
    expect([result.badBlockCount, hex(data)]).toEqual([1, `${BAD} ${ABC}`]);
    const stuck = await read([UNREADABLE], saveTapeImage, { keepGoing: true });
    expect(stuck.result.sense.key).toBe(3);
  });

  test('is written from the beginning, and flushed with no filemark of its own', async () => {
    const three = '0a 00 00 00 03 00';
    const { moves } = await restore(`${ABC} ${END} ${ABC}`);
    expect(moves).toEqual(['01 00 00 00 00 00', three, ONE_MARK, three, '10 00 00 00 00 00']);
  });

  test.each([
    [/cut off in the record at byte 12/, `${ABC} 03 00 00 00 61`],
    [/marks the record at byte 12 as bad/, `${ABC} ${BAD}`],
    [/lengths of a record differ/, `${ABC} 02 00 00 00 61 62 03 00 00 00`],
    [/a block of 4098 bytes/, `${ABC} 02100000 ${'00'.repeat(4098)} 02100000`],
    [/no block and no filemark/, ''],
  ])('is refused before the tape moves: %s', async (message, image) => {
    const { result, moves } = await restore(image);
    expect(result.message).toMatch(message);
    expect(moves).toEqual([]);
  });

  test('is refused if it exceeds the cartridge, unless compression is counted on', async () => {
    const image = `00100000 ${'00'.repeat(4096)} 00100000 `.repeat(512);
    const holding = (mebibytes) => ({ [ATTRIBUTES]: bytes(`00000006 0001 80 0001 0${mebibytes}`) });
    const { result, moves } = await restore(image, holding(1));
    expect(result.message).toMatch(/2097152 bytes of data, .* holds 1048576 uncompressed/);
    expect([result.code, moves]).toEqual(['ENOSPC', []]);
    expect((await restore(image, holding(1), { force: true })).result.blocks).toBe(512);
    expect((await restore(image, holding(2))).result.blocks).toBe(512);
    expect((await restore(ABC, { [ATTRIBUTES]: UNREADABLE })).result.blocks).toBe(1);
  });

  test.each([
    ['saved', (device, options) => saveTapeImage(device, async () => {}, options)],
    ['written', (device, options) => restoreTapeImage(device, scratch('in.tap'), options)],
    ['erased', wipeTape],
  ])('of two partitions, one is %s only when that is asked for', async (_, job) => {
    writeFileSync(scratch('in.tap'), bytes(ABC));
    const { device, moves } = await drive({
      [MODES]: bytes('0f 00 10 00 11 0a 03 01 3c 03 09 00 0026 0593'),
      [POSITION]: bytes(`80 ${'00'.repeat(19)}`),
      [READ]: BLANK,
    });
    await expect(job(device, {})).rejects.toThrow('has 2 partitions');
    expect(moves()).toEqual([]);
    await job(device, { thisPartition: true });
    expect(moves()).not.toEqual([]);
  });

  test('says how much of it is safe after a deferred error', async () => {
    const answers = { [MARK]: [GOOD, DEFERRED], [POSITION]: [position(0), position(4, 3)] };
    const unchecked = { force: true };
    expect(
      (await restore([ABC, END, ABC, ABC].join(' '), answers, unchecked)).result.safeBytes,
    ).toBe(6);
  });
});

test('filemarks that the early warning left unwritten are no success', async () => {
  const { device } = await drive({ [MARK]: [EARLY_WARNING, sense('f0 00 40 00000002', '0002')] });
  expect(await markTape(device, 3, { force: true })).toMatchObject({ earlyWarning: true });
  await expect(markTape(device, 3, { force: true })).rejects.toMatchObject({
    sense: { information: 2n },
  });
});

test.each([
  ['a block, on a drive with no position', block('ab'), /and data follows/, BACK],
  ['a read error', UNREADABLE, /cannot tell whether data follows/, undefined],
])('%s at the head stops a write', async (_, answer, message, back) => {
  const lost = bytes(`04 ${'00'.repeat(19)}`);
  const { result, moves } = await write({ [READ]: answer, [POSITION]: lost }, { force: false });
  expect(result.message).toMatch(message);
  expect(moves).toEqual(['08 00 00 10 00 00', back].filter(Boolean));
});
