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

test('the line never wraps', () =>
  expect(drawn({ isTTY: true, columns: 12 })[1]).toBe('\rTrack 1 [##'));

test('a pipe sees nothing', () => expect(drawn({})).toEqual([]));
