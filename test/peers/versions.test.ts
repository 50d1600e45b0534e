import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { hexBytes } from '../../src/protocol/hex.js';
import { descriptorName, standardName } from '../../src/protocol/replies/versions.js';

function sgInq(version, codes) {
  const data = Buffer.alloc(96);
  data.set([version, 2, 91], 2);
  for (const [at, code] of codes.entries()) data.writeUInt16BE(code, 58 + 2 * at);
  return execFileSync('sg_inq', ['-d', '--inhex=-'], { input: hexBytes(data), encoding: 'utf8' });
}

test.each([3, 4, 5, 6, 7])('sg_inq names version %i as we do', (version) =>
  expect(sgInq(version, [])).toContain(`[${standardName(version)}]`),
);

test('sg_inq names each standard as we do', () => {
  const codes = Array.from({ length: 2048 }, (_, at) => at * 32)
    .filter((code) => !descriptorName(code).startsWith('0x'))
    .concat(0x1761, 0x1762, 0x1765, 0x1767, 0x1743, 0x161c);
  expect(codes.length).toBeGreaterThan(100);
  for (let at = 0; at < codes.length; at += 8) {
    const some = codes.slice(at, at + 8);
    const lines = sgInq(6, some).split('Version descriptors:')[1].trim().split(/\n */);
    for (const [index, code] of some.entries())
      expect(lines[index]).toMatch(new RegExp(`^${descriptorName(code)} `));
  }
});
