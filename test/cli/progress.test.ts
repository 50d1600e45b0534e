import { expect, test } from 'vitest';
import { ProgressLine } from '../../src/cli/progress.js';

function drawn(screen) {
  const written = [];
  let now = 0;
  const line = new ProgressLine({ ...screen, write: (text) => written.push(text) }, () => now);
  for (const [time, mebibytes] of [
    [0, 0],
    [10, 1],
    [2000, 50],
  ]) {
    now = time;
    line.bar('Track 1', mebibytes << 20, 200 << 20);
  }
  line.clear();
  return written;
}

test('a terminal sees the rate and the time left, and then a blank line', () =>
  expect(drawn({ isTTY: true })).toEqual([
    '\rTrack 1 [--------------------] 0%',
    '\rTrack 1 [#####---------------] 25%  25 MiB/s  0:06 left',
    `\r${' '.repeat(55)}\r`,
  ]));

test.each([
  [40, 'Track 1 25%  25 MiB/s  0:06 left'],
  [30, 'Track 1 25%  0:06 left'],
  [12, 'Track 1 25%'],
  [4, '25%'],
])('%i columns keep the percentage, and do not wrap', (columns, text) =>
  expect(drawn({ isTTY: true, columns })[1].trimEnd()).toBe(`\r${text}`),
);

test('a pipe sees nothing', () => expect(drawn({})).toEqual([]));
