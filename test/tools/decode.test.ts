import fc from 'fast-check';
import { expect, test } from 'vitest';
import { capacityReport, inquiryReport, senseReport } from '../../commands/ask/replies-text.js';
import { hexDump } from '../../src/cli/text.js';
import { additionalSenseTable } from '../../src/protocol/additional-sense-table.js';
import { ScsiError } from '../../src/protocol/errors.js';
import { captureCapacity, captureInquiry } from '../../src/tools/decode/capture.js';
import { decodeCdb } from '../../src/tools/decode/cdb.js';
import { parseHex } from '../../src/tools/decode/hex-text.js';
import {
  decodeCapacityReply,
  decodeInquiryReply,
  savedSense,
} from '../../src/tools/decode/replies.js';
import { loggedCdbs, loggedSenses } from '../../src/tools/explain/logged.js';
import { bytes, hex } from '../support/index.js';
import { inquiryData, scripted } from '../support/scripted.js';

const ROW = '00 01 02 03 04 05 06 07  08 09 0a 0b 23 0d 0e 0f';

test.each([
  ['comments', '# one\n\n12 00 00 # two\n\t00 24 00\n', '120000002400'],
  ['C source', '0x12,0x00,0x00,\n0x00,0x24,0x00,\n', '120000002400'],
  ['dashes', '12-00-00-00-24-00', '120000002400'],
  ['a heading', 'Block limits VPD page (SBC):\n00 b0 00 00', '00b00000'],
  ['a field of zeros', '00000000 00 00 02 00', '0000000000000200'],
  ['wide spacing', '00    83    00    00', '00830000'],
  [
    'offsets',
    `Some page:\n 00     ${ROW}    ............#...\n 10     61 62       ab`,
    `${ROW}6162`,
  ],
  ['two dumps', ' 00     01 02\n>> Caching, page_control: current\n 00     03 04', '01020304'],
])('hex with %s', (_, text, expected) => {
  expect(parseHex(text, 'f')).toEqual(bytes(expected));
});

test.each([
  ['00 01\n02 zz', /f, line 2: "zz" is not hex/],
  ['00\n\n123', /line 3: "123" is not a whole number/],
  ['00\n01,,02', /line 2: there is an empty place/],
  [` 00     ${ROW}\n 20     00 01`, /line 2: the offset is 0x20, but 0x10 bytes/],
  [` 00     ${ROW}\n 10     00 0g 02`, /line 2: this is not a row/],
  ['0000000 0000 0207\n0000004', /line 1: "0000000"/],
  [`00000000  ${ROW}\n*\nfffffff0`, /line 3: over the limit of 1048576 bytes/],
])('a mistake is named by line: %j', (text, message) => {
  expect(() => parseHex(text, 'f')).toThrow(message);
});

const prefixes = [
  '',
  '[ 1234.567890] ',
  '[Mon Dec 21 08:00:00 2026] ',
  'Dec 21 08:00:00 db kernel: ',
  '2026-12-21T08:00:00.123456+00:00 db kernel: [   12.000001] ',
  '\x1b[32m[   12.000001] \x1b[0m',
];
const logs = (lines) => prefixes.map((prefix) => lines.map((line) => prefix + line).join('\n'));
const SD = 'sd 0:0:0:0: [sda]';
const unreadable = { key: 3, asc: 0x11, ascq: 0 };

test.each([
  [
    [
      `${SD} tag#0 Sense Key : Medium Error [current] `,
      `${SD} tag#0 Add. Sense: Unrecovered read error`,
    ],
    [{ ...unreadable, deferred: false, description: 'Medium error: unrecovered read error' }],
  ],
  [
    [`${SD} Sense Key : 0x3 [deferred]`, `${SD} ASC=0x11 ASCQ=0x0 `],
    [{ ...unreadable, deferred: true }],
  ],
  [
    [
      `${SD} Sense Key : Vendor Specific(9) [current]`,
      `${SD} <<vendor>>ASC=0x80 <<vendor>>ASCQ=0x87`,
    ],
    [{ key: 9, asc: 0x80, ascq: 0x87 }],
  ],
  [['<<vendor>> ASC=0x80 ASCQ=0x1ASC=0x80 ASCQ=0x1'], [{ asc: 0x80, ascq: 1 }]],
  [
    [
      `${SD}  `,
      'Sense Key : Medium Error [current] ',
      'Info fld=0x1234',
      `${SD}  `,
      'Add. Sense: Unrecovered read error',
    ],
    [{ ...unreadable, information: 0x1234n }],
  ],
  [
    [
      `${SD} Sense Key : Medium Error [current] [descriptor]`,
      'Descriptor sense data with sense descriptors (in hex):',
      '        72 03 11 04 00 00 00 0c 00 0a 80 00 00 00 00 00 ',
      '        00 00 12 34 ',
      `${SD} Add. Sense: Unrecovered read error - auto reallocate failed`,
    ],
    [{ key: 3, asc: 0x11, ascq: 4, information: 0x1234n }],
  ],
  [
    ['sda: Current: sense key: Medium Error', '    Additional sense: Unrecovered read error'],
    [unreadable],
  ],
  [
    [
      `${SD} tag#1 Sense Key : Medium Error [current]`,
      `${SD} tag#2 Sense Key : Hardware Error [current]`,
      `${SD} tag#1 Add. Sense: Unrecovered read error`,
      `${SD} tag#2 Add. Sense: Diagnostic failure on component(81)`,
    ],
    [unreadable, { key: 4, asc: 0x40, ascq: 0x81 }],
  ],
  [
    [`${SD} Sense Key : Not Ready [current]`, `${SD} Add. Sense: Words of a later standard`],
    [{ key: 2, description: 'Not ready: Words of a later standard' }],
  ],
])('sense in a log: %j', (lines, expected) => {
  for (const log of logs(lines))
    expect(loggedSenses(log).map(({ sense }) => sense)).toMatchObject(expected);
});

test('every name of an additional sense leads back to its code', () => {
  for (const line of additionalSenseTable.split('\n')) {
    const [{ sense }] = loggedSenses(`Add. Sense: ${line.slice(5)}`);
    expect(Uint8Array.of(sense.asc, sense.ascq), line).toEqual(bytes(line.slice(0, 4)));
  }
});

const READ = '28 00 00 00 12 34 00 00 08 00';
const HEAD = '7f 00 00 00 00 00 00 18 00 09 20 00 00 00 00 00';
const TAIL = '00 00 12 34 00 00 12 34 00 00 00 00 00 00 00 08';
const READ_CD = 'be 00 00 00 00 10 00 00 01 10 00 00';

test.each([
  [[`${SD} tag#0 CDB: Read(10) ${READ}`], READ],
  [[`${SD} tag#0 CDB: opcode=0x28 ${READ}`], READ],
  [[`${SD} CDB: cdb[0]=0x28: ${READ}`], READ],
  [[`${SD} CDB: `, `Read(10): ${READ}`, 'end_request: I/O error, dev sda, sector 16'], READ],
  [[`sr 1:0:0:0: [sr0] tag#3 CDB: Volume set (in), Read cd ${READ_CD}`], READ_CD],
  [
    [`${SD} tag#9 CDB: Read(32)`, `${SD} tag#9 CDB[00]: ${HEAD}`, `${SD} tag#9 CDB[10]: ${TAIL}`],
    `${HEAD} ${TAIL}`,
  ],
])('a CDB in a log: %j', (lines, expected) => {
  for (const log of logs(lines))
    expect(loggedCdbs(log).map((cdb) => hex(cdb.bytes))).toEqual([expected]);
});

test('a CDB may be padded with zeros, but not cut', () => {
  expect(hex(decodeCdb(bytes(`${READ} 00 00`)).cdb)).toBe(READ);
  expect(() => decodeCdb(bytes(`${READ} 00 01`))).toThrow(/12 bytes, but READ\(10\) has 10/);
  expect(decodeCdb(bytes('ea 00 00 00 00 00 01')).cdb).toHaveLength(7);
});

test('--hex asks for no more than the unit has, and for the long capacity if need be', async () => {
  const long = bytes(`0020000000000000 00000200 ${'00'.repeat(20)}`);
  const { device, sent } = await scripted({ 37: bytes('ffffffff 00000200'), 158: long });
  expect((await captureInquiry(device)).bytes).toEqual(inquiryData());
  expect(sent.at(-1)).toBe('12 00 00 00 24 00');
  expect(decodeCapacityReply((await captureCapacity(device)).bytes).blocks).toBe(2n ** 53n + 1n);
});

function survives(act) {
  try {
    act();
  } catch (error) {
    expect(error).toBeInstanceOf(ScsiError);
  }
}

test('any bytes come back from a dump', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 2, maxLength: 70, size: 'max' }), (data) => {
      expect(parseHex(hexDump(data), 'f')).toEqual(data);
    }),
  );
});

test('no text crashes a reader', () => {
  const pieces = [' 00     ', '00000000  ', '10', 'ff ', '0x', '#', '*', ',', ':', '\n', ROW, SD];
  const phrases = [
    'CDB: ',
    'CDB[10]: ',
    'Sense Key : 0x3',
    'Add. Sense: ',
    '(in hex):',
    'Info fld=0x',
  ];
  const piece = fc.oneof(fc.constantFrom(...pieces), fc.constantFrom(...phrases), fc.string());
  const hexPieces = fc.array(fc.constantFrom(...pieces));
  fc.assert(
    fc.property(fc.oneof(fc.array(piece), hexPieces), (parts) => {
      const text = parts.join('');
      survives(() => parseHex(text, 'f'));
      for (const { sense } of loggedSenses(text))
        expect(senseReport(sense).text()).toMatch(/^Sense/);
      for (const cdb of loggedCdbs(text)) survives(() => decodeCdb(Uint8Array.from(cdb.bytes)));
    }),
    { numRuns: 1000 },
  );
});

test('no bytes crash a decoder', () => {
  const first = fc.oneof(fc.constantFrom(0x70, 0xf1, 0x72, 0x73), fc.nat(255));
  fc.assert(
    fc.property(first, fc.uint8Array({ maxLength: 100, size: 'medium' }), (byte, rest) => {
      const data = Uint8Array.of(byte, ...rest);
      survives(() => senseReport(savedSense(data)).text());
      survives(() => inquiryReport(decodeInquiryReply(data)).text());
      survives(() => capacityReport(decodeCapacityReply(data)).text());
      for (const length of [6, 10, 12, 16]) survives(() => decodeCdb(data.subarray(0, length)));
    }),
    { numRuns: 300 },
  );
});
