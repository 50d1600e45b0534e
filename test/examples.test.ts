import { join } from 'node:path';
import { expect, test } from 'vitest';
import { node, root, scsi } from './support/index.js';

const example = (name, args = []) => node(join(root, 'examples', name), args);

test('eject.js opens the tray of the 1988 drive, unless it is locked', () => {
  scsi('lock emu:legacy-cdrom');
  expect(example('eject.js').stderr).toContain('05/53/02');
  scsi('unlock emu:legacy-cdrom');
  expect(example('eject.js').status).toBe(0);
  expect(scsi('ready emu:legacy-cdrom').status).toBe(2);
});

test('play.js plays the chosen tracks, or to the end', () => {
  expect(example('play.js', '-t 3 -n 2').stdout).toBe('Playing tracks 3 to 4.\n');
  expect(scsi('status emu:legacy-cdrom --json').json).toMatchObject({ audio: 'playing', track: 3 });
  expect(example('play.js', '-t 5').stdout).toBe('Playing tracks 5 to 6.\n');
});

test('vendor-command.js decodes its reply, and refuses another drive', () => {
  expect(example('vendor-command.js').json).toEqual({ firstTrack: 1, lastTrack: 6 });
  expect(example('vendor-command.js', 'emu:cdrom').stderr).toContain('not a Hitachi drive');
});
