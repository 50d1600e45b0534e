import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { demoDisc } from '../../src/emulator/media/demo-disc.js';
import { open } from '../../src/open.js';
import { listen } from '../../src/tools/audio/listen.js';
import { expectGranted } from '../support/grants.js';
import { bin, scratch, scsi } from '../support/index.js';

/** Stand-in players, alone on the PATH. Each records its name and arguments, and what it hears. */
function players(names, help = '') {
  mkdirSync(scratch('bin'));
  const script = `#!/bin/sh
[ "$1" = --help ] && { echo '${help}'; exit; }
echo "\${0##*/} $*" > '${scratch('called')}'
exec /bin/cat > '${scratch('heard')}'\n`;
  for (const name of names) writeFileSync(scratch('bin', name), script, { mode: 0o755 });
  return { env: { PATH: scratch('bin') } };
}

const PW = '--format=s16 --rate=44100 --channels=2 -';
const play = (words, options) => scsi(['play', 'emu:cdrom', '--listen', ...words], options);

test.each([
  [['ffplay', 'aplay', 'paplay', 'pw-play'], '', `pw-play ${PW}`, 0],
  [['pw-play'], '  -a, --raw  RAW mode', `pw-play --raw ${PW}`, 0],
  [['ffplay', 'aplay', 'paplay'], '', 'paplay --raw --format=s16le --rate=44100 --channels=2', 0],
  [['ffplay', 'aplay'], '', 'aplay -q -t raw -f cd -', 0],
  [['ffplay'], '', 'ffplay -nodisp -autoexit -loglevel error -f wav -i -', 44],
])('of %j the first choice hears the range', (names, help, called, header) => {
  const { json } = play(['--from', '0:23', '--to', '0:25', '--json'], players(names, help));
  expect(json).toMatchObject({ first_track: 1, last_track: 2, player: names.at(-1) });
  expect(readFileSync(scratch('called'), 'utf8')).toBe(`${called}\n`);
  const samples = Buffer.alloc(150 * 2352);
  demoDisc().readSectors(23 * 75, samples);
  expect(readFileSync(scratch('heard')).subarray(header).equals(samples)).toBe(true);
});

test('--player takes a known name, or a command that reads WAV', () => {
  const options = players(['pw-play', 'aplay', 'mine']);
  expect(play(['--to', '0:01', '--player', 'aplay'], options).stdout).toBe(
    'Played track 1 with aplay.\n',
  );
  expect(play(['--to', '0:01', '--player', 'mine -x "a b"'], options).status).toBe(0);
  expect(readFileSync(scratch('called'), 'utf8')).toBe('mine -x a b\n');
  expect(readFileSync(scratch('heard'), 'latin1').slice(0, 4)).toBe('RIFF');
});

test.each([
  [[], 52, 'no audio player on the PATH: looked for pw-play, paplay, aplay, ffplay'],
  [['--player', 'nosuch'], 60, 'nosuch, exited with status 127'],
  [['--player', 'echo no sound card >&2; exit 3'], 60, 'exited with status 3: no sound card'],
  [['--player', 'true'], 60, 'stopped before the end of the audio'],
  [['--player', 'kill -9 $$'], 60, 'was killed by SIGKILL'],
])('a player that is missing or dies: %j', (words, status, message) =>
  expect(play(words, players([]))).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  }),
);

test('a player that takes nothing holds the reading back', async () => {
  await using device = await open('emu:cdrom');
  let reached = 0;
  const onProgress = ({ track, seconds }) => {
    reached = track === 1 ? seconds : Number.POSITIVE_INFINITY;
  };
  const options = { player: 'exec sleep 60', signal: AbortSignal.timeout(700), onProgress };
  await expect(listen(device, options)).rejects.toThrow('aborted');
  expect(reached).toBeLessThan(10);
});

test('an interrupt ends the player too', async () => {
  const player = `echo $$ > ${scratch('new')}; mv ${scratch('new')} ${scratch('pid')}; exec sleep 60`;
  const child = spawn(process.execPath, [bin, 'play', 'emu:cdrom', '--listen', '--player', player]);
  await vi.waitUntil(() => existsSync(scratch('pid')), 20_000);
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect(() => process.kill(Number(readFileSync(scratch('pid'), 'utf8')), 0)).toThrow('ESRCH');
});

test('the 1988 drive says that it cannot', () =>
  expect(scsi('play emu:legacy-cdrom --listen').stderr).toContain('cannot read audio digitally'));

test('the grant of play covers it', () =>
  expectGranted('play', 'emu:cdrom', (device) =>
    listen(device, { to: 1, player: `cat > ${scratch('heard')}` }),
  ));
