import { expect, test } from 'vitest';
import * as c from '../../src/protocol/commands/index.js';
import { declaredTransfer } from '../../src/protocol/define.js';
import { decodeLbaStatus } from '../../src/protocol/replies/lba-status.js';
import { unmapRanges } from '../../src/protocol/unmap-list.js';
import { bytes, hex } from '../support/index.js';

const builders = { ...c };
const short = { lba: 0x01020304, blocks: 2, group: 7 };
const long = { lba: 2n ** 53n + 1n, blocks: 2, group: 7 };
const LONG = '0020000000000001 00000002 07 00';

test.each([
  ['verify10', { ...short, disablePageOut: true }, '2f 10 01020304 07 0002 00', 'query', 0],
  ['verify12', { ...short, byteCheck: 1 }, 'af 02 01020304 00000002 07 00', 'query', 1024],
  ['verify16', { ...long, byteCheck: 3 }, `8f 06 ${LONG}`, 'query', 512],
  [
    'writeAndVerify10',
    { ...short, byteCheck: 1 },
    '2e 02 01020304 07 0002 00',
    'destructive',
    1024,
  ],
  ['writeAndVerify12', short, 'ae 00 01020304 00000002 07 00', 'destructive', 1024],
  ['writeAndVerify16', { ...long, disablePageOut: true }, `8e 10 ${LONG}`, 'destructive', 1024],
  ['writeSame10', { ...short, unmap: true }, '41 08 01020304 07 0002 00', 'destructive', 512],
  ['writeSame16', { ...long, anchor: true, noData: true }, `93 11 ${LONG}`, 'destructive', 0],
  [
    'unmap',
    { anchor: true, parameterListLength: 24 },
    '42 01 00000000 00 0018 00',
    'destructive',
    24,
  ],
  [
    'getLbaStatus',
    { lba: 5, allocationLength: 24 },
    '9e 12 0000000000000005 00000018 0000',
    'query',
    24,
  ],
  ['compareAndWrite', { ...long, forceUnitAccess: true }, `89 08 ${LONG}`, 'destructive', 2048],
  ['orWrite16', { ...long, disablePageOut: true }, `8b 10 ${LONG}`, 'destructive', 1024],
  [
    'writeAtomic16',
    { lba: 5, boundary: 0x102, blocks: 2, group: 7, forceUnitAccess: true },
    '9c 08 0000000000000005 0102 0002 07 00',
    'destructive',
    1024,
  ],
  [
    'extendedCopy',
    { parameterListLength: 76 },
    '83 00 0000000000000000 0000004c 0000',
    'destructive',
    76,
  ],
  ['receiveCopyStatus', { listId: 7 }, '84 00 07 00000000000000 0000000c 0000', 'query', 12],
  ['receiveCopyParameters', {}, '84 03 0000000000000000 0000012b 0000', 'query', 299],
  ['preFetch10', { ...short, immediate: true }, '34 02 01020304 07 0002 00', 'query', 0],
  ['preFetch16', long, `90 00 ${LONG}`, 'query', 0],
  ['synchronizeCache16', { ...long, immediate: true }, `91 02 ${LONG}`, 'maintenance', 0],
])('%s', (name, fields, expected, effect, length) => {
  const { cdb, declaration } = builders[name](fields);
  expect(hex(cdb)).toBe(hex(bytes(expected)));
  expect(declaration.effect).toBe(effect);
  expect(declaredTransfer(declaration, cdb, 512).length).toBe(length);
});

test('unmapRanges builds the CDB and its list', () => {
  const { cdb, data } = unmapRanges([
    { lba: 2n ** 53n + 1n, blocks: 3 },
    { lba: 9, blocks: 0x100 },
  ]);
  expect(cdb).toEqual(bytes('42 00 00000000 00 0028 00'));
  expect(data).toEqual(
    bytes(
      '0026 0020 00000000 0020000000000001 00000003 00000000 0000000000000009 00000100 00000000',
    ),
  );
});

test.each([
  [[{ blocks: 1 }], /range 0 of UNMAP needs both/],
  [[{ lba: -1, blocks: 1 }], /lba must be/],
  [Array(4096).fill({ lba: 0, blocks: 1 }), /at most 4095/],
])('unmapRanges refuses a bad list (%#)', (ranges, message) => {
  expect(() => unmapRanges(ranges)).toThrow(message);
});

test('LBA status is decoded up to its own length', () => {
  const run = (lba, code) => `00000000000000${lba} 00000008 ${code}000000`;
  const reply = bytes(`00000024 00000000 ${run('10', '01')} ${run('18', '00')} ${run('20', '02')}`);
  expect(decodeLbaStatus(reply)).toEqual([
    { lba: 16n, blocks: 8, status: 'deallocated' },
    { lba: 24n, blocks: 8, status: 'mapped' },
  ]);
});
