import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { openDisc } from '../../src/emulator/media/cd/index.js';
import { cue, RAW, write } from '../emulator/cd/support.js';

// libcdio reads one BIN of raw sectors, named as its sheet is, and leaves PREGAP out of addresses.
test.each([
  'TRACK 01 AUDIO | INDEX 01 00:00:00 | TRACK 02 AUDIO | INDEX 01 00:04:37 | TRACK 03 AUDIO | INDEX 01 00:09:74',
  'TRACK 01 AUDIO | INDEX 01 00:00:00 | TRACK 02 AUDIO | FLAGS DCP | INDEX 00 00:04:00 | INDEX 01 00:06:00',
  'TRACK 01 AUDIO | INDEX 00 00:00:00 | INDEX 01 00:03:00 | TRACK 02 AUDIO | INDEX 01 00:08:00',
  'TRACK 01 MODE1/2352 | INDEX 01 00:00:00 | TRACK 02 AUDIO | INDEX 00 00:05:00 | INDEX 01 00:07:00',
  'TRACK 01 MODE2/2352 | INDEX 01 00:00:00 | TRACK 02 MODE2/2352 | INDEX 01 00:06:00',
])('cd-info gives the same table of contents for %s', (tracks) => {
  const sheet = cue(`CATALOG 4006381333931 | FILE "d.bin" BINARY | ${tracks}`);
  const path = write({ 'd.cue': sheet, 'd.bin': Buffer.alloc(1200 * RAW) });
  const options = ['--no-header', '--no-device-info', '--no-analyze', '--no-cddb'];
  const report = execFileSync('cd-info', [...options, '--cue-file', path], { encoding: 'utf8' });
  const theirs = [...report.matchAll(/^ *(\d+): \d\d:\d\d:\d\d +(\d+) (\w+)/gm)].map(
    ([, number, start, type]) => [Number(number), Number(start), type === 'XA' ? 'data' : type],
  );
  const disc = openDisc(path);
  disc.close();
  const ours = disc.tracks.map(({ number, start, type }) => [number, start, type]);
  expect([...ours, [170, disc.leadOut, 'leadout']]).toEqual(theirs);
  expect(report).toContain(`(MCN): ${disc.catalog}`);
});
