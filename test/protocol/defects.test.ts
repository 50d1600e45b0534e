import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeDefects10, decodeDefects12 } from '../../src/protocol/replies/defects.js';
import { bytes } from '../support/index.js';

test.each([
  ['0008 0004 00000105 ffffffff', 1, [{ lba: 0x105n }]],
  ['000b 0010 ffffffffffffffff 0000', 2, [{ lba: 2n ** 64n - 1n }]],
  ['000c 0008 000102 03 00000400', 1, [{ cylinder: 258, head: 3, bytesFromIndex: 1024 }]],
  ['000d 0008 000102 03 00000007', 1, [{ cylinder: 258, head: 3, sector: 7 }]],
  ['000a 0008 000102 03 80000007', 1, [{ cylinder: 258, head: 3, sector: 7, startsRange: true }]],
  ['000e 0008 0001020304050607', undefined, []],
  ['0008 00', undefined, []],
])('%s', (reply, count, defects) => {
  const list = decodeDefects10(bytes(reply));
  expect([list.count, list.defects]).toEqual([count, defects]);
});

test('no reply yields more defects than it counts', () => {
  const holds = (reply) =>
    [decodeDefects10(reply), decodeDefects12(reply)].every(
      ({ count = 0, defects }) => defects.length <= count,
    );
  fc.assert(fc.property(fc.uint8Array({ maxLength: 64, size: 'max' }), holds), { seed: 1 });
});
