import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { open } from '../../src/open.js';
import { listen } from '../../src/tools/audio/listen.js';
import { rip } from '../../src/tools/audio/rip.js';
import { ripDisc } from '../../src/tools/audio/rip-disc.js';
import { expectGranted } from '../support/grants.js';
import { scratch, scsi } from '../support/index.js';

const noise = (seed, length) =>
  createHash('shake256', { outputLength: length }).update(seed).digest();
const read = (name) => readFileSync(scratch(name));
const sheetIn = (name) => String(read(name)).replaceAll('\r\n', '\n');

function run(words) {
  const result = scsi(words, { cwd: scratch() });
  expect([result.status, result.stderr]).toEqual([0, '']);
  return result;
}

function insert(sheet, files) {
  for (const [name, data] of Object.entries({ ...files, 'in.cue': sheet }))
    writeFileSync(scratch(name), data);
  run('emu insert emu:cdrom in.cue');
}

const audio = noise('audio', 1000 * 2352);
const data = noise('data', 300 * 2048);

const AUDIO_SHEET = `CATALOG 4006381333931
FILE "a.bin" BINARY
  TRACK 01 AUDIO
    FLAGS DCP PRE
    ISRC DEA629800123
    INDEX 00 00:00:00
    INDEX 01 00:00:32
  TRACK 02 AUDIO
    INDEX 00 00:04:10
    INDEX 01 00:05:00
    INDEX 02 00:06:01
    INDEX 03 00:07:74
  TRACK 03 AUDIO
    INDEX 01 00:09:00
`;

test('ripped audio is the source, byte for byte', () => {
  insert(AUDIO_SHEET, { 'a.bin': audio });
  run('rip emu:cdrom -o out/');
  const tracks = [1, 2, 3].map((number) => read(`out/track0${number}.wav`).subarray(44));
  expect(tracks.map(({ length }) => length / 2352)).toEqual([343, 300, 325]);
  expect(Buffer.concat(tracks).equals(audio.subarray(32 * 2352))).toBe(true);
});

test('--cue gives back the sheet and its BIN file', () => {
  insert(AUDIO_SHEET, { 'a.bin': audio });
  run('rip emu:cdrom --cue -o out.cue');
  expect(sheetIn('out.cue')).toBe(AUDIO_SHEET.replace('a.bin', 'out.bin'));
  expect(read('out.bin').equals(audio)).toBe(true);
});

const MIXED_SHEET = `FILE "d.iso" BINARY
  TRACK 01 MODE1/2048
    INDEX 01 00:00:00
FILE "a.bin" BINARY
  TRACK 02 AUDIO
    PREGAP 00:02:00
    INDEX 01 00:00:00
FILE "m.bin" BINARY
  TRACK 03 MODE2/2336
    PREGAP 00:02:00
    INDEX 01 00:00:00
`;
const mixed = { 'd.iso': data, 'a.bin': audio, 'm.bin': noise('mode 2', 300 * 2336) };

test('a mixed disc loads again with the same contents', async () => {
  insert(MIXED_SHEET, mixed);
  const before = run('toc emu:cdrom --json').json;
  run('rip emu:cdrom --cue -o one/');
  expect(sheetIn('one/disc.cue').match(/(?<=TRACK .. ).*|INDEX 00.*/g)).toEqual([
    ...['MODE1/2352', 'AUDIO', 'INDEX 00 00:04:00', 'MODE2/2352', 'INDEX 00 00:19:25'],
  ]);

  run('emu insert emu:cdrom one/disc.cue');
  expect(run('toc emu:cdrom --json').json).toEqual(before);
  expect(run('rip emu:cdrom -o -').data.subarray(44).equals(audio)).toBe(true);
  run('rip emu:cdrom --cue -o two/');
  for (const name of ['disc.cue', 'disc.bin'])
    expect(read(`two/${name}`).equals(read(`one/${name}`))).toBe(true);
  await using device = await open('emu:cdrom');
  const blocks = Buffer.alloc(data.length);
  await device.read(blocks, 0);
  expect(blocks.equals(data)).toBe(true);
});

test('the grants cover a mixed disc', async () => {
  insert(MIXED_SHEET, mixed);
  await expectGranted('rip', 'emu:cdrom', async (device) => {
    await rip(device, scratch('a.wav'));
    await ripDisc(device, scratch('disc.cue'));
  });
  await expectGranted('play', 'emu:cdrom', (device) =>
    listen(device, { player: `cat > ${scratch('heard')}` }),
  );
  expect(read('heard').equals(read('a.wav'))).toBe(true);
});

test('a bad sector is named, and leaves no file', () => {
  insert(AUDIO_SHEET, { 'a.bin': audio });
  run('emu fault emu:cdrom bad-block --lba 100');
  const { status, stderr } = scsi('rip emu:cdrom -t 1 -n 1 -o out.wav', { cwd: scratch() });
  expect([status, stderr]).toEqual([3, expect.stringMatching(/sector 100\b/)]);
  expect(existsSync(scratch('out.wav'))).toBe(false);
});
