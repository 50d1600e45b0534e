import { describe, expect, test } from 'vitest';
import { defineCommand } from '../../src/protocol/define.js';
import { UsageError } from '../../src/protocol/errors.js';
import { bit, bits, uint } from '../../src/protocol/fields.js';
import * as c from '../support/builders.js';
import { bytes, hex } from '../support/index.js';

const builders = { ...c };
const extent = { lba: 0x01020304, blocks: 0x0506, group: 7 };
const long = { lba: 2n ** 53n + 1n, blocks: 0x0a0b0c0d, group: 7 };
const page = { pageControl: 2, page: 0x1a, subpage: 1, disableBlockDescriptors: true };
const msf = {
  startMinute: 1,
  startSecond: 2,
  startFrame: 3,
  endMinute: 4,
  endSecond: 5,
  endFrame: 6,
};

test.each([
  ['testUnitReady', {}, '00 00 00 00 00 00'],
  ['requestSense', { descriptor: true, allocationLength: 18 }, '03 01 00 00 12 00'],
  ['inquiry', {}, '12 00 00 00 24 00'],
  ['inquiryVpd', { page: 0x83, allocationLength: 0x102 }, '12 01 83 0102 00'],
  ['modeSense6', page, '1a 08 9a 01 fc 00'],
  ['modeSense10', { ...page, longLbaAccepted: true }, '5a 18 9a 01 000000 1000 00'],
  ['modeSelect6', { savePages: true, parameterListLength: 24 }, '15 11 00 00 18 00'],
  ['modeSelect10', { parameterListLength: 0x102 }, '55 10 0000000000 0102 00'],
  ['preventAllow', { prevent: true }, '1e 00 00 00 01 00'],
  ['preventAllow', { persistent: true }, '1e 00 00 00 02 00'],
  ['reportLuns', { selectReport: 2 }, 'a0 00 02 000000 00001000 00 00'],
  ['read6', { lba: 0x1f0203, blocks: 256 }, '08 1f0203 00 00'],
  ['write6', { lba: 5 }, '0a 000005 01 00'],
  ['read10', { ...extent, forceUnitAccess: true }, '28 08 01020304 07 0506 00'],
  ['write10', { ...extent, disablePageOut: true }, '2a 10 01020304 07 0506 00'],
  ['read12', extent, 'a8 00 01020304 00000506 07 00'],
  ['write12', extent, 'aa 00 01020304 00000506 07 00'],
  ['read16', long, '88 00 0020000000000001 0a0b0c0d 07 00'],
  ['write16', long, '8a 00 0020000000000001 0a0b0c0d 07 00'],
  ['readCapacity10', { lba: 9, partialMedium: true }, '25 00 00000009 0000 01 00'],
  ['readCapacity16', {}, '9e 10 0000000000000000 00000020 00 00'],
  ['formatUnit', { formatData: true, defectListFormat: 5, interleave: 2 }, '04 15 00 0002 00'],
  ['formatUnit', { protection: 2, longList: true, completeList: true }, '04 a8 00 0000 00'],
  ['startStopUnit', { loadEject: true }, '1b 00 00 00 02 00'],
  ['startStopUnit', { immediate: true, start: true }, '1b 01 00 00 01 00'],
  ['startStopUnit', { powerCondition: 3, noFlush: true }, '1b 00 00 00 34 00'],
  ['synchronizeCache10', { ...extent, immediate: true }, '35 02 01020304 07 0506 00'],
  ['readToc', { msf: true, format: 1, track: 0xaa }, '43 02 01 000000 aa 0324 00'],
  ['readSubChannel', { msf: true, format: 3, track: 2 }, '42 02 40 03 0000 02 0018 00'],
  ['playAudio10', { lba: 0x01020304, blocks: 0x0506 }, '45 00 01020304 00 0506 00'],
  ['playAudio12', { lba: 0x01020304, blocks: 0x0506 }, 'a5 00 01020304 00000506 00 00'],
  ['playAudioMsf', msf, '47 00 00 010203 040506 00'],
  ['playAudioTrackIndex', { startTrack: 3, endTrack: 4 }, '48 000000 03 01 00 04 63 00'],
  ['pauseResume', { resume: true }, '4b 00000000000000 01 00'],
  ['stopPlay', {}, '4e 000000000000000000'],
  ['hitachiPlayMsf', msf, 'e0 01 010203 0000 040506 0000'],
  ['hitachiPause', {}, 'e1 0000000000000000000000'],
  ['hitachiPlayTracks', { firstTrack: 3, lastTrack: 12 }, 'e2 01 03 00000000 0c 00000000'],
  ['hitachiDiscInformation', {}, 'e3 0000000000000000 012f 00'],
  ['hitachiEject', {}, 'e4 000000000000000000 01 00'],
  ['hitachiAudioStatus', {}, 'e5 0000000000000000000000'],
])('%s builds the standard bytes (%#)', (name, fields, cdb) => {
  expect(hex(builders[name](fields).cdb)).toBe(hex(bytes(cdb)));
});

test.each([
  ['read6', { lba: 2 ** 21 }, /READ\(6\): lba .* 0 to 2097151/],
  ['read6', { blocks: 0 }, /blocks .* 1 to 256/],
  ['read10', { lba: -1 }, /lba/],
  ['read10', { lba: 1.5 }, /lba/],
  ['read10', { lba: Number.NaN }, /lba/],
  ['read10', { lba: '1' }, /lba .* not "1"/],
  ['read10', { lba: null }, /lba/],
  ['read16', { lba: 2 ** 53 }, /lba must be a bigint/],
  ['read16', { lba: 2n ** 64n }, /lba/],
  ['playAudioMsf', { endFrame: 75 }, /endFrame/],
  ['startStopUnit', { start: 1 }, /start must be true or false/],
  ['startStopUnit', { eject: true }, /no field "eject".*loadEject/],
  ['inquiry', null, /as an object/],
])('%s refuses a bad field (%#)', (name, fields, message) => {
  expect(() => builders[name](fields)).toThrow(message);
  expect(() => builders[name](fields)).toThrow(UsageError);
});

test('data is refused where it makes no sense', () => {
  expect(() => c.read10({}, bytes('00'))).toThrow(/takes no data/);
  expect(() => c.write10({}, [0])).toThrow(/Uint8Array/);
});

describe('defineCommand', () => {
  const valid = { name: 'WAKE', opcode: 0xea, length: 7, effect: 'control', fields: {} };

  test("builds a vendor's command", () => {
    const wake = defineCommand({ ...valid, constants: { 6: 1 }, fields: { n: bits(1, 3, 12) } });
    expect(hex(wake({ n: 0xabc }).cdb)).toBe('ea 0a bc 00 00 00 01');
  });

  test.each([
    [{ opcode: 256 }, /opcode/],
    [{ length: 5 }, /length/],
    [{ length: 33 }, /length/],
    [{ serviceAction: 32 }, /serviceAction/],
    [{ effect: 'harmless' }, /effect/],
    [{ deviceTypes: ['floppy'] }, /floppy/],
    [{ fields: undefined }, /fields/],
    [{ dataIn: () => 1, dataOut: () => 1 }, /one way/],
    [{ constants: { 0: 1 } }, /index of a constant/],
    [{ constants: { 1: 256 } }, /constant 1/],
    [{ fields: { far: uint(6, 2) } }, /far does not lie within/],
    [{ fields: { first: uint(0) } }, /first overlaps/],
    [{ fields: { one: uint(2, 2), two: bit(3, 0) } }, /two overlaps/],
    [{ serviceAction: 1, fields: { flag: bit(1, 4) } }, /flag overlaps/],
  ])('refuses a bad declaration (%#)', (change, message) => {
    expect(() => defineCommand({ ...valid, ...change })).toThrow(message);
  });
});
