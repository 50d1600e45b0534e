import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { openDisc } from '../../src/emulator/media/cd/index.js';
import { cdromUnit } from '../../src/emulator/targets/cd/cdrom.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import { rip } from '../../src/tools/audio/rip.js';
import { ripDisc } from '../../src/tools/audio/rip-disc.js';
import { tableOfContents } from '../../src/tools/audio/toc.js';
import { createMachine } from '../../src/tools/emulator/machine.js';
import { expectGranted } from '../support/grants.js';
import { scratch } from '../support/index.js';

const noise = (seed, length) =>
  createHash('shake256', { outputLength: length }).update(seed).digest();
const read = (name) => readFileSync(scratch(name));
const sheetIn = (name) => String(read(name)).replaceAll('\r\n', '\n');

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

function driveWith(name, files = {}) {
  for (const [file, content] of Object.entries(files)) writeFileSync(scratch(file), content);
  const disc = openDisc(scratch(name));
  onTestFinished(() => disc.close());
  const identity = { vendor: 'ACME', product: 'CD', revision: '1', serial: '1' };
  const machine = createMachine();
  machine.attach('cd', {
    unit: cdromUnit({ identity, store: memoryStore(), luns: () => [0] }, () => disc),
  });
  return machine.open('cd');
}

test('ripped audio is the source, byte for byte', async () => {
  await rip(await driveWith('in.cue', { 'in.cue': AUDIO_SHEET, 'a.bin': audio }), scratch('out/'));
  const tracks = [1, 2, 3].map((number) => read(`out/track0${number}.wav`).subarray(44));
  expect(tracks.map(({ length }) => length / 2352)).toEqual([343, 300, 325]);
  expect(Buffer.concat(tracks).equals(audio.subarray(32 * 2352))).toBe(true);
});

test('a whole disc gives back its sheet and its BIN file', async () => {
  await ripDisc(
    await driveWith('in.cue', { 'in.cue': AUDIO_SHEET, 'a.bin': audio }),
    scratch('out.cue'),
  );
  expect(sheetIn('out.cue')).toBe(AUDIO_SHEET.replace('a.bin', 'out.bin'));
  expect(read('out.bin').equals(audio)).toBe(true);
});

test('a mixed disc loads again with the same contents', async () => {
  const source = await driveWith('in.cue', { 'in.cue': MIXED_SHEET, ...mixed });
  await ripDisc(source, scratch('one/'));
  expect(sheetIn('one/disc.cue').match(/(?<=TRACK .. ).*|INDEX 00.*/g)).toEqual([
    'MODE1/2352',
    'AUDIO',
    'INDEX 00 00:04:00',
    'MODE2/2352',
    'INDEX 00 00:19:25',
  ]);

  const copy = await driveWith('one/disc.cue');
  expect(await tableOfContents(copy)).toEqual(await tableOfContents(source));
  await rip(copy, scratch('a.wav'));
  expect(read('a.wav').subarray(44).equals(audio)).toBe(true);
  await ripDisc(copy, scratch('two/'));
  for (const name of ['disc.cue', 'disc.bin'])
    expect(read(`two/${name}`).equals(read(`one/${name}`))).toBe(true);
  const blocks = Buffer.alloc(data.length);
  await copy.read(blocks, 0);
  expect(blocks.equals(data)).toBe(true);
});

test('the grant covers both kinds of rip', () =>
  expectGranted('rip', 'emu:cdrom', async (device) => {
    await rip(device, scratch('a.wav'), { count: 1 });
    await ripDisc(device, scratch('disc.cue'));
  }));
