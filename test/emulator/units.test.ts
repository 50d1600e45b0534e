// What no Transport shows: several initiators, resets, absent LUNs and the discs themselves.
import { expect, test } from 'vitest';
import { demoDisc } from '../../src/emulator/media/demo-disc.js';
import { absentUnit } from '../../src/emulator/targets/absent.js';
import { cdromUnit } from '../../src/emulator/targets/cd/cdrom.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import { bytes, hex } from '../support/index.js';
import { repeat, TEST_UNIT_READY } from './support.js';

const identity = { vendor: 'V', product: 'P', revision: '1', serial: '1' };
const SENSE = '03 01 00 00 04 00';

const asker = (unit, initiator) => (cdb, out?) => {
  try {
    const reply = unit.execute(bytes(cdb), initiator);
    return hex((out ? reply.receive(bytes(out)) : reply) ?? []);
  } catch (error) {
    if (!error.sense) throw error;
    return hex([error.sense.key, error.sense.asc, error.sense.ascq]).replaceAll(' ', '/');
  }
};

function drive(disc = demoDisc()) {
  const unit = cdromUnit({ identity, store: memoryStore(), luns: () => [0] }, () => disc);
  const [a, b] = [asker(unit, 'a'), asker(unit, 'b')];
  expect([a(TEST_UNIT_READY), b(TEST_UNIT_READY)]).toEqual(['06/29/00', '06/29/00']);
  return { unit, a, b };
}

test('sense is kept for its initiator until its next command', () => {
  const { a, b } = drive();
  a('c7 00 00 00 00 00');
  expect([b(SENSE), a(SENSE), a(SENSE)]).toEqual(['72 06 29 00', '72 05 20 00', '72 00 00 00']);
  a('c7 00 00 00 00 00');
  a(TEST_UNIT_READY);
  expect(a(SENSE)).toBe('72 00 00 00');
});

test('others are told of a mode change, and a reset undoes it and the lock', () => {
  const { unit, a, b } = drive();
  a('15 10 00 00 0c 00', '00 00 00 00 01 06 00 09 00 00 00 00');
  expect([a(TEST_UNIT_READY), b(TEST_UNIT_READY)]).toEqual(['', '06/2a/01']);
  a('1e 00 00 00 01 00');
  unit.reset();
  expect([a(TEST_UNIT_READY), b(TEST_UNIT_READY)]).toEqual(['06/29/00', '06/29/00']);
  expect(a('1a 08 01 00 08 00')).toBe('0b 00 00 00 81 06 00 05');
  expect(a('1b 00 00 00 02 00')).toBe('');
});

test('an absent LUN says so', () => {
  const ask = asker(absentUnit({ identity, luns: () => [2] }), 'a');
  expect(ask('12 00 00 00 01 00')).toBe('7f');
  expect(ask(TEST_UNIT_READY)).toBe('05/25/00');
  expect(ask(SENSE)).toBe('72 05 25 00');
  expect(ask('a0 00 00 00 00 00 00 00 00 0a 00 00')).toBe('00 00 00 08 00 00 00 00 00 02');
});

test('on a mixed disc, data is read and not played', () => {
  const { a } = drive({
    tracks: [
      { number: 1, type: 'data', start: 0, length: 300, pregap: 150 },
      { number: 2, type: 'audio', start: 450, length: 300, pregap: 150 },
    ],
    leadOut: 750,
    readSectors: (lba, into) => into.fill(0).fill(lba, 16, 2064),
  });
  expect(a('08 00 00 07 02 00')).toBe(`${repeat('07', 2048)} ${repeat('08', 2048)}`);
  expect(a('08 00 01 2b 02 00')).toBe('05/64/00');
  expect(a('48 00 00 00 01 01 00 02 01 00')).toBe('05/64/00');
  expect(a('43 00 00 00 00 00 00 00 06 00')).toBe('00 1a 01 02 00 14');
});

test('the demo tracks are distinct, audible, smooth, and the same however they are read', () => {
  const disc = demoDisc();
  const read = (lba, sectors) => {
    const data = new Uint8Array(sectors * 2352);
    disc.readSectors(lba, data);
    return data;
  };
  expect(new Set(disc.tracks.map(({ start }) => hex(read(start + 5, 1)))).size).toBe(6);
  for (const { start, length } of disc.tracks) {
    expect(length).toBeGreaterThanOrEqual(20 * 75);
    const second = read(start, 75);
    expect(hex(second.subarray(9 * 2352, 10 * 2352))).toBe(hex(read(start + 9, 1)));
    const left = new Int16Array(second.buffer).filter((_, index) => index % 2 === 0);
    expect(left.some((sample) => sample > 5000)).toBe(true);
    expect(left.some((sample, at) => Math.abs(sample - (left[at - 1] ?? 0)) > 4000)).toBe(false);
  }
});
