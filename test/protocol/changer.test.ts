import { expect, test } from 'vitest';
import {
  exchangeMedium,
  initializeElementStatus,
  moveMedium,
  positionToElement,
  readElementStatus,
} from '../../src/protocol/commands/changer.js';
import { decodeElementStatus } from '../../src/protocol/replies/elements.js';
import { bytes, hex } from '../support/index.js';

test.each([
  [
    'b8 12 03 e8 01 2c 00 01 00 00 00 00',
    readElementStatus({
      volumeTags: true,
      elementType: 2,
      start: 1000,
      count: 300,
      allocationLength: 65_536,
    }),
  ],
  [
    'a5 00 00 01 10 00 01 00 00 00 01 00',
    moveMedium({ transport: 1, source: 0x1000, destination: 0x100, invert: true }),
  ],
  [
    'a6 00 00 01 00 02 00 03 00 04 00 00',
    exchangeMedium({ transport: 1, source: 2, firstDestination: 3, secondDestination: 4 }),
  ],
  ['2b 00 00 01 00 02 00 00 00 00', positionToElement({ transport: 1, destination: 2 })],
  ['07 00 00 00 00 00', initializeElementStatus()],
])('builds %s', (expected, { cdb }) => expect(hex(cdb)).toBe(expected));

const tag = (text) => hex(Buffer.from(text.padEnd(32)));
const tagged = bytes(`
  0100 0002 00 000070   04 80 0034 00 000068
  0100 09 00 0000 000000 80 1002 ${tag('A1')} 00000000 00000000
  0101 0d 00 8300 000000 00 1234 ${tag('B2 \0junk')} 00000000 00000000`);

test('decodes descriptors with their tags, sources and exceptions', () => {
  const drive = { type: 4, full: true, ascq: 0 };
  expect(decodeElementStatus(tagged)).toEqual({
    available: 2,
    elements: [
      { ...drive, address: 0x100, exception: false, asc: 0, source: 0x1002, volumeTag: 'A1' },
      { ...drive, address: 0x101, exception: true, asc: 0x83, volumeTag: 'B2' },
    ],
  });
});

test('a descriptor that is cut short counts only if its tag came whole', () => {
  expect(decodeElementStatus(tagged.subarray(0, -8)).elements).toHaveLength(2);
  expect(decodeElementStatus(tagged.subarray(0, -9)).elements).toHaveLength(1);
});

test('reads several pages and four-byte descriptors, and stops at padding', () => {
  const reply = bytes(`
    0000 0003 00 00001c  01 00 0004 00 000004 0000 00 00
    02 00 0004 00 000008 0001 09 00 0002 08 00  ${'00'.repeat(40)}`);
  expect(decodeElementStatus(reply).elements).toEqual([
    { type: 1, address: 0, full: false, exception: false },
    { type: 2, address: 1, full: true, exception: false },
    { type: 2, address: 2, full: false, exception: false },
  ]);
});
