import { truncateSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openDisc } from '../../../src/emulator/media/cd/index.js';
import {
  CD_FORMAT,
  chunk,
  cue,
  load,
  noise,
  RAW,
  read,
  refusal,
  toc,
  wav,
  write,
} from './support.js';

const samples = noise(3 * RAW);
const swapped = Buffer.from(samples).swap16();
const hex = (text) => Buffer.from(text, 'hex');
const sheet = (file, mode = 'AUDIO') => cue(`FILE ${file} | TRACK 01 ${mode} | INDEX 01 00:00:00`);

function aiff(form, codec, bytes) {
  const common = Buffer.concat([hex('0002000006e40010400eac44000000000000'), Buffer.from(codec)]);
  const sound = Buffer.concat([hex('0000000200000000ffff'), bytes]);
  const chunks = [chunk('COMM', common, { big: true }), chunk('SSND', sound, { big: true })];
  return chunk('FORM', Buffer.concat([Buffer.from(form), ...chunks]), { big: true });
}

describe('audio files', () => {
  const odd = Buffer.from('INFOx');
  const extensible = `feff${CD_FORMAT.slice(4)}16001000030000000100000000001000800000aa00389b71`;
  test.each([
    ['a LIST chunk first', wav(samples, { before: [chunk('LIST', odd)] })],
    ['an unpadded chunk', wav(samples, { before: [chunk('LIST', odd, { pad: false })] })],
    ['a tag at the end', wav(samples, { after: [chunk('id3 ', noise(5000))] })],
    ['a tag in front', Buffer.concat([hex('494433030000000000020000'), wav(samples)])],
    ['WAVE_FORMAT_EXTENSIBLE', wav(samples, { format: extensible })],
    ['a size of 0', wav(samples, { size: 0 })],
    ['a size of all ones', wav(samples, { size: 0xffffffff })],
    ['AIFF', aiff('AIFF', '', swapped)],
    ['little-endian AIFC', aiff('AIFC', 'sowt', samples)],
  ])('give the samples alone: %s', (_, bytes) => {
    const files = { 'a.wav': bytes };
    for (const disc of [load(files), load({ 'd.cue': sheet('a.wav WAVE'), ...files })]) {
      expect(toc(disc)).toEqual([0, 3]);
      expect(read(disc, 0, 3).equals(samples)).toBe(true);
    }
  });

  test('MOTOROLA swaps audio, but not data', () => {
    const motorola = (mode) => load({ 'd.cue': sheet('a.bin MOTOROLA', mode), 'a.bin': swapped });
    expect(read(motorola('AUDIO'), 0, 3).equals(samples)).toBe(true);
    expect(read(motorola('MODE1/2352'), 0, 3).equals(swapped)).toBe(true);
  });

  test('silence fills a last partial sector', () => {
    const part = samples.subarray(0, RAW + 8);
    const disc = load({ 'a.wav': wav(part, { after: [chunk('LIST', noise(RAW))] }) });
    expect(read(disc, 0, 2).equals(Buffer.concat([part], 2 * RAW))).toBe(true);
  });

  test('CDG leaves out the sub-channel', () => {
    const bytes = noise(2 * 2448);
    const disc = load({ 'd.cue': sheet('a.bin BINARY', 'CDG'), 'a.bin': bytes });
    expect(read(disc, 1).equals(bytes.subarray(2448, 2448 + RAW))).toBe(true);
  });

  test.each([
    [wav(samples, { format: CD_FORMAT.replace('44ac', '80bb') }), /48000 Hz.*ffmpeg/],
    [wav(samples, { format: CD_FORMAT.replace('01000200', '01000100') }), /mono/],
    [wav(samples, { format: CD_FORMAT.replace(/1000$/, '1800') }), /24-bit/],
    [wav(samples, { format: CD_FORMAT.replace(/^01/, '55') }), /compressed/],
    [wav(samples).subarray(0, 5000), /cut short/],
    [wav(samples).subarray(0, 30), /a\.wav is/],
    [samples, /no WAV, AIFF or FLAC header/],
  ])('are refused unless they are whole CD audio: %#', (bytes, cause) => {
    expect(refusal({ 'd.cue': sheet('a.wav WAVE'), 'a.wav': bytes })).toMatch(cause);
  });
});

/** Whether every P and Q vector meets the two parity checks of ECMA-130, annex A. */
function hasParity(sector) {
  const range = (length, at) => Array.from({ length }, (_, index) => at(index));
  const p = range(43, (n) => range(26, (m) => 43 * m + n));
  const q = range(26, (n) => [...range(43, (m) => (44 * m + 43 * n) % 1118), 1118 + n, 1144 + n]);
  const times2 = (value) => (value > 127 ? (value * 2) ^ 0x11d : value * 2);
  return [...p, ...q].every((words) =>
    [12, 13].every((plane) => {
      const bytes = words.map((word) => sector[plane + 2 * word]);
      return !bytes.reduce((x, y) => x ^ y) && !bytes.reduce((x, y) => times2(x) ^ y);
    }),
  );
}

describe('data', () => {
  const blocks = noise(20 * 2048);

  test('an empty mode 1 sector has its sync, header and checks', () => {
    const sector = read(load({ 'a.iso': Buffer.alloc(2048) }), 0);
    expect(sector.toString('hex', 0, 16)).toBe('00ffffffffffffffffffff0000020001');
    expect(sector.toString('hex', 2064, 2080)).toBe('c513682b000000000000000000f700f5');
  });

  test('an ISO reads as blocks and as raw sectors', () => {
    const disc = load({ 'a.iso': blocks });
    expect(disc.tracks).toEqual([
      { number: 1, type: 'data', mode: 1, start: 0, length: 20, pregap: 150 },
    ]);
    const into = Buffer.alloc(2048);
    disc.readBlocks(19, into);
    expect(into.equals(blocks.subarray(-2048))).toBe(true);
    const sector = read(disc, 19);
    expect(sector.toString('hex', 12, 16)).toBe('00021901');
    expect(sector.subarray(16, 2064).equals(into)).toBe(true);
    expect(hasParity(sector)).toBe(true);
    expect(hasParity(sector.fill(0, 12, 16))).toBe(false);
  });

  test.each([
    [2048, '0000080000000800'],
    [2324, '0000200000002000'],
    [2336, ''],
  ])('MODE2/%i', (size, subheader) => {
    const bytes = noise(size);
    const sector = read(load({ 'd.cue': sheet('a BINARY', `MODE2/${size}`), a: bytes }), 0);
    const expected = `00020002${subheader}${bytes.toString('hex')}`;
    expect(sector.toString('hex', 12, 12 + expected.length / 2)).toBe(expected);
    expect(hasParity(sector.fill(0, 12, 16))).toBe(size === 2048);
  });

  test('sector sizes may differ within a file', () => {
    const text = `${sheet('a.bin BINARY', 'MODE1/2048')}TRACK 02 AUDIO\nINDEX 01 00:00:20`;
    const disc = load({ 'd.cue': text, 'a.bin': Buffer.concat([blocks, samples]) });
    expect(toc(disc)).toEqual([0, 20, 23]);
    expect(read(disc, 19, 4).subarray(RAW).equals(samples)).toBe(true);
  });

  test('raw sectors are known by their sync', () => {
    const raw = read(load({ 'a.iso': blocks }), 0, 20);
    expect(read(load({ 'a.img': raw }), 0, 20).equals(raw)).toBe(true);
    expect(load({ 'a.iso': raw }).tracks).toMatchObject([{ type: 'data', length: 20 }]);
    expect(refusal({ 'd.cue': sheet('a BINARY', 'MODE1/2048'), a: raw })).toMatch(
      /line 2: .*MODE1\/2352/,
    );
  });
});

describe('a file without a sheet', () => {
  test('may be raw audio', () => {
    expect(load({ 'a.bin': samples }).tracks).toMatchObject([{ type: 'audio', length: 3 }]);
  });

  test.each([
    ['a b.chd', 'MComprHD', /CHD.*chdman extractcd -i '.*a b.chd' -o '.*a b.cue'/],
    ['a.iso', 'PK\x03\x04', /zip.*unzip/],
    ['a.iso', '', /is empty/],
    ['a.iso', noise(5000), /not a whole CD image/],
    ['a.bin', noise(128 * RAW), /ambiguous/],
  ])('is refused: %s %#', (name, bytes, cause) =>
    expect(refusal({ [name]: bytes })).toMatch(cause),
  );

  test('that is missing, a folder or shrinking says so', () => {
    const path = write({ 'a.iso': noise(4096) });
    expect(() => openDisc(`${path}x`)).toThrow(/a.isox is missing/);
    expect(() => openDisc(dirname(path))).toThrow(/is a folder/);
    const disc = openDisc(path);
    truncateSync(path, 2048);
    expect(() => read(disc, 1)).toThrow(/has shrunk/);
    disc.close();
  });

  test('is not loaded, however large', () => {
    const path = write({ 'a.iso': '' });
    truncateSync(path, 2 ** 36);
    const disc = openDisc(path);
    expect(disc.leadOut).toBe(2 ** 25);
    disc.close();
  });
});
