import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { bin, scratch } from '../support/index.js';

test.each([
  ['yes', 0, 'GOOD'],
  ['y', 1, 'nothing was changed'],
])('typing "%s" at the question before a FORMAT UNIT exits %i', (answer, status, text) => {
  const command = `${process.execPath} ${bin} raw emu:disk 04 0 0 0 0 0`;
  const result = spawnSync('script', ['-qec', command, scratch('typescript')], {
    input: `${answer}\n`,
    encoding: 'utf8',
  });
  expect(result.stdout).toContain('Type yes');
  expect([result.status, result.stdout]).toEqual([status, expect.stringContaining(text)]);
});
