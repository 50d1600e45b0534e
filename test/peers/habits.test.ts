import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { programs } from '../docs/habits.js';

test('docs/habits.md has every program of the installed sg3-utils', () => {
  const files = execFileSync('dpkg', ['--listfiles', 'sg3-utils'], { encoding: 'utf8' });
  const installed = files.match(/(?<=\/s?bin\/).+/g);
  expect(installed.length).toBeGreaterThanOrEqual(79);
  expect(installed.filter((name) => !programs.some(({ program }) => program === name))).toEqual([]);
});
