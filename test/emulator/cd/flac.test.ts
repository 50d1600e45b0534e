import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { loadFlacDecoder } from '../../../src/emulator/media/cd/flac-frame.js';
import { open, rip } from '../../../src/index.js';
import { scsi } from '../../support/index.js';
import { Initiator, startServer, target } from '../iscsi/initiator.js';
import { sawtooth } from './flac-samples.js';
import { cue, load, RAW, read, refusal, slice, toc, write } from './support.js';

beforeAll(loadFlacDecoder);

// Five frames of 1000 samples.
const flac = readFileSync(new URL('sawtooth.flac', import.meta.url));
const audio = Buffer.concat([sawtooth(5000)], 9 * RAW);
const sheet = (name) =>
  cue(
    `FILE ${name} WAVE | TRACK 01 AUDIO | INDEX 01 00:00:00 | TRACK 02 AUDIO | INDEX 01 00:00:04`,
  );

function edited(edit) {
  const copy = Buffer.from(flac);
  edit(copy);
  return copy;
}
const noLength = edited((bytes) => bytes.writeUInt32BE(0, 22));

test.each([
  ['a.flac', 'a.flac', flac],
  ['a.wav', 'a.flac', flac],
  ['a.wav', 'a.wav.flac', flac],
  ['a.flac', 'A.FLAC', noLength],
])('a sheet that names %s reads %s in any order', (name, stored, bytes) => {
  const disc = load({ 'd.cue': sheet(name), [stored]: bytes });
  expect(toc(disc)).toEqual([0, 4, 9]);
  for (const lba of [8, 0, 5, 4, 1]) expect(read(disc, lba).equals(slice(audio, lba))).toBe(true);
  expect(read(disc, 0, 9).equals(audio)).toBe(true);
});

test('two FLAC files that fit one name are refused', () => {
  const files = { 'd.cue': sheet('a.wav'), 'a.flac': flac, 'A.flac': flac };
  expect(refusal(files)).toMatch(/ambiguous/);
});

test('only the sectors of a damaged frame fail', () => {
  const disc = load({ 'a.flac': edited((bytes) => (bytes[bytes.length >> 1] ^= 4)) });
  expect(() => read(disc, 4)).toThrow(/damaged or cut short at sample 2352/);
  for (const lba of [2, 6]) expect(read(disc, lba).equals(slice(audio, lba))).toBe(true);
});

test.each([flac, noLength])('the end of a file that was cut short fails (%#)', (bytes) => {
  const disc = load({ 'a.flac': bytes.subarray(0, -1) });
  expect(read(disc, 0, 6).equals(slice(audio, 0, 6))).toBe(true);
  expect(() => read(disc, disc.leadOut - 1)).toThrow(/damaged or cut short/);
});

test.each([
  [edited((bytes) => bytes.writeUInt32BE(0x0bb80370, 18)), /48000 Hz, 24-bit, stereo, but a CD/],
  [edited((bytes) => (bytes[21] |= 0xf)), /27 hours at most/],
  [flac.subarray(0, 44), /ends within its FLAC metadata/],
  [Buffer.concat([flac.subarray(0, 42)], 8000), /over 1000 FLAC metadata blocks/],
])('refusal %#', (bytes, cause) => expect(refusal({ 'a.flac': bytes })).toMatch(cause));

test.each(['a.flac', 'a.MP3', 'a.ogg', 'a.aiff'])('rip writes no WAV named %s', async (name) => {
  const path = join(dirname(write({ empty: '' })), name);
  const drive = await open('emu:cdrom');
  onTestFinished(() => drive.close());
  await expect(rip(drive, path)).rejects.toThrow(/rip writes WAV, but the name/);
  expect(existsSync(path)).toBe(false);
});

test('a rip of a file that was cut short blames the file, and leaves no WAV', () => {
  const path = write({ 'd.cue': sheet('a.flac'), 'a.flac': flac.subarray(0, -1) });
  const output = join(dirname(path), 'out.wav');
  expect(scsi(`emu insert emu:cdrom ${path}`).stderr).toBe('');
  const { status, stderr } = scsi(`rip emu:cdrom -o ${output}`);
  expect(stderr).toMatch(/03\/11\/00.*a file of the image is damaged or cut short/s);
  expect([status, existsSync(output)]).toEqual([3, false]);
});

test('a served drive gives the samples, and a medium error where they are cut off', async () => {
  const path = write({ 'd.cue': sheet('a.flac'), 'a.flac': flac.subarray(0, -1) });
  expect(scsi(`emu insert emu:cdrom ${path}`).stderr).toBe('');
  const initiator = await Initiator.ready(await startServer(), { TargetName: target(1) });
  const readCd = (lba) =>
    initiator.command(Buffer.of(0xbe, 0, 0, 0, 0, lba, 0, 0, 1, 0x10, 0, 0), { read: RAW });
  expect((await readCd(5)).data.equals(slice(audio, 5))).toBe(true);
  expect((await readCd(8)).sense).toBe('031100');
});
