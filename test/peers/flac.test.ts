import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { loadFlacDecoder } from '../../src/emulator/media/cd/flac-frame.js';
import { sawtooth } from '../emulator/cd/flac-samples.js';
import { cue, load, noise, RAW, read, slice, wav, write } from '../emulator/cd/support.js';

beforeAll(loadFlacDecoder);

const RAW_FORMAT = ['--force-raw-format', '--endian=little', '--sign=signed'];
const CD = [...RAW_FORMAT, '--channels=2', '--bps=16', '--sample-rate=44100'];
const SECTORS = 160;
// Bytes of 00 and FF test sign extension, and FF F8 looks like the start of a frame.
const edges = noise(40 * RAW, 'edges').map(
  (byte) => [0, 0xff, 0, 0xff, 0x80, 0x7f, 0xf8, 1][byte % 8],
);
const audio = Buffer.concat([sawtooth(40 * 588), noise(40 * RAW), Buffer.alloc(40 * RAW), edges]);

const flac = (args, input) => execFileSync('flac', ['-s', ...args], { input, stdio: 'pipe' });
const decode = (bytes) => flac(['-dc', ...RAW_FORMAT, write({ 'a.flac': bytes })]);
function encode(...options) {
  const path = write({ 'a.wav': wav(audio) });
  flac([...options, '-o', `${path}.flac`, path]);
  return readFileSync(`${path}.flac`);
}
const piped = () => flac([...CD, '-c', '-'], audio);
const picture = () => `--picture=3|image/png||1x1x24|${write({ 'a.png': encode() })}`;
const id3v2 = Buffer.concat([Buffer.from('49443303000000000100', 'hex')], 138);
const id3v1 = Buffer.concat([Buffer.from('TAG')], 128);

test.each(
  Object.entries({
    'the defaults': () => encode(),
    'no seek table': () => encode('-8', '--no-seektable'),
    'a picture that is full of frames': () => encode(picture()),
    'an ID3 tag in front': () => Buffer.concat([id3v2, encode()]),
    'an ID3 tag behind': () => Buffer.concat([encode(), id3v1]),
    'blocks of 17': () => encode('-0', '-b', '17'),
    'blocks of 1001': () => encode('-b', '1001'),
    'blocks of 65535': () => encode('--lax', '-l', '32', '-b', '65535'),
    'an unknown length': piped,
    'an unknown length and both tags': () => Buffer.concat([id3v2, piped(), id3v1]),
  }),
)('a file with %s has the samples that flac was given', (_, make) => {
  const disc = load({ 'a.flac': make() });
  expect(disc.leadOut).toBe(SECTORS);
  expect(read(disc, 0, SECTORS).equals(audio)).toBe(true);
  for (const lba of [159, 0, 80, 79, 121, 40, 13]) {
    expect(read(disc, lba).equals(slice(audio, lba))).toBe(true);
  }
});

test('a pipe leaves the length unknown', () => expect(piped().readUInt32BE(22)).toBe(0));

function ripped(bytes) {
  const sheet = cue('FILE a.wav WAVE | TRACK 01 AUDIO | INDEX 01 00:00:00');
  const path = write({ 'd.cue': sheet, 'a.flac': bytes });
  const env = { ...process.env, SCSI_EMU_HOME: join(dirname(path), 'machine') };
  const scsi = (...args) =>
    spawnSync(process.execPath, ['bin/scsi.js', ...args], { env, encoding: 'utf8' });
  expect(scsi('emu', 'insert', 'emu:cdrom', path)).toMatchObject({ status: 0, stderr: '' });
  const output = `${path}.wav`;
  return { ...scsi('rip', 'emu:cdrom', '-o', output), output };
}

test('the command rips what flac decodes', () => {
  const bytes = encode();
  const { status, stderr, output } = ripped(bytes);
  expect([status, stderr]).toEqual([0, '']);
  expect(readFileSync(output).subarray(44).equals(decode(bytes))).toBe(true);
});

test.each([
  ['damaged', (bytes) => bytes.fill(0x55, 60_000, 60_002)],
  ['cut short', (bytes) => bytes.subarray(0, -100)],
])('a file that flac finds %s is a medium error', (_, spoil) => {
  const bytes = spoil(encode());
  expect(() => decode(bytes)).toThrow(/error/i);
  const { status, stderr, output } = ripped(bytes);
  expect(stderr).toMatch(/medium error|unrecovered read error/i);
  expect([status, existsSync(output)]).toEqual([3, false]);
});
