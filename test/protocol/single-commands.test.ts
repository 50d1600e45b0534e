import { expect, test } from 'vitest';
import * as catalog from '../../src/protocol/commands/index.js';
import { classify } from '../../src/protocol/standards/index.js';
import { bytes } from '../support/index.js';

const commands = { ...catalog };

test.each([
  ['readBuffer10', { mode: 2, allocationLength: 0x010203 }, '3c 02 00 000000 010203 00', 'query'],
  [
    'readBuffer16',
    { allocationLength: 0x01020304 },
    '9b 00 0000000000000000 01020304 0000',
    'query',
  ],
  ['writeBuffer', { mode: 15 }, '3b 0f 00 000000 000000 00', 'destructive'],
  ['writeLong10', { uncorrectable: true, lba: 9 }, '3f 40 00000009 00 0000 00', 'destructive'],
  [
    'logSelect',
    { reset: true, pageControl: 3, page: 2, subpage: 3 },
    '4c 02 c2 03 000000 0000 00',
    'control',
  ],
  [
    'logSelect',
    { saveParameters: true, parameterListLength: 258 },
    '4c 01 40 00 000000 0102 00',
    'control',
  ],
  [
    'removeElementAndTruncate',
    { requestedCapacity: 258, element: 3 },
    '9e 18 0000000000000102 00000003 0000',
    'destructive',
  ],
  ['restoreElementsAndRebuild', {}, '9e 19 0000000000000000 00000000 0000', 'destructive'],
  [
    'removeElementAndModifyZones',
    { element: 3 },
    '9e 1a 0000000000000000 00000003 0000',
    'destructive',
  ],
])('%s %j is %s', (name, fields, expected, effect) => {
  const { cdb, declaration } = commands[name](fields);
  expect(cdb).toEqual(bytes(expected));
  expect([declaration.effect, classify(cdb, 0).effect]).toEqual([effect, effect]);
});

const zeros = (count) => '00'.repeat(count);

test.each([
  ['readBuffer10', { mode: 3 }, '09 010000', { offsetBoundary: 9, capacity: 65536 }],
  ['readBuffer10', { mode: 11 }, '01 00 f000', { reportsOverwrite: true, capacity: 4096 }],
  ['readBuffer16', { mode: 2 }, '0102', { data: bytes('0102') }],
  ['reportTimestamp', {}, '000a 02 00 010000000002 0000', { origin: 2, milliseconds: 2 ** 40 + 2 }],
  ['reportTimestamp', {}, '000a 02', { origin: 2 }],
  [
    'readMediaSerialNumber',
    {},
    '00000004 41423100 ffff',
    { length: 4, data: bytes('41423100'), text: 'AB1' },
  ],
  ['reportIdentifyingInformation', {}, '00000008 1b01', { length: 8, data: bytes('1b01') }],
  ['streamControl', {}, '07 000000 0102 0000', { streamId: 258 }],
  [
    'getStreamStatus',
    {},
    `00000008 0000 0001 0000 0102 ${zeros(12)}`,
    { openStreams: 1, streamIds: [258] },
  ],
  [
    'reportReferrals',
    {},
    `00000018 00000001 ${zeros(7)}10 ${zeros(7)}1f 0100 0102 ${zeros(20)}`,
    [{ firstLba: 16n, lastLba: 31n, portGroups: [{ portGroup: 258, accessState: 1 }] }],
  ],
  [
    'getPhysicalElementStatus',
    {},
    `00000002 00000001 00000007 ${zeros(24)} 00000007 ${zeros(5)} 01 01 65 ${zeros(6)}0100 ${zeros(40)}`,
    {
      total: 2,
      depopulating: 7,
      elements: [
        {
          element: 7,
          type: 1,
          health: 101,
          condition: 'outside limits',
          restorationAllowed: true,
          blocks: 256n,
        },
      ],
    },
  ],
])('%s %j decodes %s', (name, fields, reply, expected) => {
  expect(commands[name].declaration.decode(bytes(reply), fields)).toEqual(expected);
});
