import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { cue, load, noise, RAW, read, refusal, slice, toc, wav } from './support.js';

const a = noise(300 * RAW, 'a');
const b = noise(300 * RAW, 'b');
const ONE = 'FILE a.bin BINARY | TRACK 01 AUDIO | INDEX 01 00:00:00';
const plain = (name = 'a.bin', title = 'Song') =>
  cue(
    `FILE "${name}" BINARY | TRACK 01 AUDIO | TITLE "${title}" | INDEX 01 00:00:00 | TRACK 02 AUDIO | INDEX 01 00:02:00`,
  );

function expectPlain(files, title = 'Song') {
  const disc = load(files);
  expect(toc(disc)).toEqual([0, 150, 300]);
  expect(disc.tracks[0].title).toBe(title);
  expect(read(disc, 0, 300).equals(a)).toBe(true);
}

describe('the same disc', () => {
  test.each(
    Object.entries({
      'a UTF-8 mark': (text) => `\ufeff${text}`,
      CRLF: (text) => text.replaceAll('\n', '\r\n'),
      'CR alone': (text) => text.replaceAll('\n', '\r'),
      'CR CR LF': (text) => text.replaceAll('\n', '\r\r\n'),
      'no last line end': (text) => text.trim(),
      'Ctrl-Z and rubbish': (text) => Buffer.from(`${text}\x1a\xff\xfejunk`, 'latin1'),
      'NUL padding': (text) => text + '\0'.repeat(20000),
      'lower case': (text) => text.toLowerCase().replace('song', 'Song'),
      tabs: (text) => text.replaceAll(' ', '\t').replaceAll('\n', '\t\n\t'),
      'no-break spaces': (text) => text.replaceAll(' ', '\xa0'),
      'no quotes': (text) => text.replaceAll('"', ''),
      'single quotes': (text) => text.replaceAll('"', "'"),
      'smart quotes': (text) => text.replace(/"(.*)"/g, '“$1”'),
      'a lost quote': (text) => text.replace(/"(.*)"/g, '"$1'),
      'no space at quotes': (text) => text.replace(/ ?(".*") ?/g, '$1'),
      'no file type': (text) => text.replace(' BINARY', ''),
      'a wrong file type': (text) => text.replace('BINARY', 'WAVE'),
      'short numbers': (text) => text.replace(/\b0(\d)/g, '$1'),
      comments: (text) => `; a\n// b\nREM\nREM "\n${text.replaceAll('\n', ' ; c\n')}`,
      'blank codes': (text) => `CATALOG ""\nCDTEXTFILE "x.cdt"\n${text}ISRC 000000000000\n`,
      'TRACK before FILE': (text) => text.replace(/(.*\n)(.*\n)/, '$2$1'),
    }),
  )('with %s', (_, change) => expectPlain({ 'd.cue': change(plain()), 'a.bin': a }));

  test.each(['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('in %s', (encoding) => {
    for (const addBOM of [true, false]) {
      const sheet = iconv.encode(plain('é.bin', '歌'), encoding, { addBOM });
      expectPlain({ 'd.cue': sheet, 'é.bin': a }, '歌');
    }
  });

  test.each([
    ['windows-1252', 'Café – Noël'],
    ['windows-1251', 'Кино'],
    ['windows-1250', 'Dvořák'],
    ['windows-1253', 'Ελλάδα'],
    ['cp437', 'Motörhead'],
    ['cp866', 'Кино'],
    ['koi8-r', 'Кино'],
    ['macintosh', 'Café'],
    ['shift_jis', 'ソ表'],
    ['gbk', '音乐'],
    ['big5', '音樂'],
    ['cp949', '음악'],
  ])('in %s, under which the file exists', (encoding, name) => {
    const sheet = iconv.encode(plain(`${name}.bin`, name), encoding);
    expectPlain({ 'd.cue': sheet, [`${name}.bin`]: a }, name);
  });

  test.each([
    ['windows-1252', 'Déjà vu, Größe'],
    ['windows-1251', 'Группа крови на рукаве'],
    ['shift_jis', '上を向いて歩こう、涙がこぼれないように'],
  ])('in %s, with only a title to go by', (encoding, title) => {
    expectPlain({ 'd.cue': iconv.encode(plain('a.bin', title), encoding), 'a.bin': a }, title);
  });

  test.each([
    ['A.BIN', 'a.bin'],
    ['C:\\rips\\a.bin', 'a.bin'],
    ['/no/such/folder/a.bin', 'a.bin'],
    ['.\\CD1\\A.bin', 'cd1/a.bin'],
    ['é.bin'.normalize('NFC'), 'é.bin'.normalize('NFD')],
    ['é.bin'.normalize('NFD'), 'é.bin'.normalize('NFC')],
    ['12" mix; #1.bin', '12" mix; #1.bin'],
    ['my disc (1).bin', 'my disc (1).bin'],
  ])('with %s stored as %s, quoted or not', (name, stored) => {
    expectPlain({ 'd.cue': plain(name), [stored]: a });
    expectPlain({ 'd.cue': plain(name).replace(`"${name}"`, name), [stored]: a });
  });

  test('by the exact name, among others', () =>
    expectPlain({ 'd.cue': plain(), 'a.bin': a, 'A.BIN': b }));
  test('once its FLAC is unpacked', () =>
    expectPlain({ 'd.cue': plain('a.flac'), 'a.wav': wav(a) }));
  test('from a sheet with another extension', () => expectPlain({ 'd.txt': plain(), 'a.bin': a }));
  test('by the name of its BIN', () => expectPlain({ 'a.bin': a, 'a.cue': plain() }));
});

describe('layout', () => {
  const both = (text) => load({ 'd.cue': cue(text), 'a.bin': a, 'b.bin': b });

  test('a gap at the start of a second file', () => {
    const disc = both(
      `${ONE} | FILE b.bin BINARY | TRACK 02 AUDIO | INDEX 00 00:00:00 | INDEX 01 00:02:00`,
    );
    expect(toc(disc)).toEqual([0, 450, 600]);
    expect(disc.tracks[1].pregap).toBe(150);
    expect(read(disc, 0, 600).equals(Buffer.concat([a, b]))).toBe(true);
  });

  test('PREGAP is silence that is in no file', () => {
    const sheet = cue(`${ONE} | TRACK 02 AUDIO | PREGAP 00:02:00 | INDEX 01 00:04:00`);
    const disc = load({ 'd.cue': sheet, 'a.bin': Buffer.concat([a, b]) });
    expect(toc(disc)).toEqual([0, 450, 750]);
    expect(read(disc, 0, 750).equals(Buffer.concat([a, Buffer.alloc(150 * RAW), b]))).toBe(true);
  });

  test('a gap at the end of the file before', () => {
    const disc = both(
      `${ONE} | TRACK 02 AUDIO | INDEX 00 00:03:00 | FILE b.bin BINARY | INDEX 01 00:00:00`,
    );
    expect(disc.tracks).toMatchObject([{ length: 225 }, { start: 300, pregap: 75, length: 300 }]);
  });

  test('POSTGAP lengthens its track', () => {
    const disc = both(`${ONE} | POSTGAP 00:01:00 | TRACK 02 AUDIO | INDEX 01 00:02:00`);
    expect(disc.tracks).toMatchObject([{ length: 225 }, { start: 225, pregap: 0 }]);
    expect(read(disc, 225).equals(slice(a, 150))).toBe(true);
  });

  test('audio hidden before a first track that is not 1', () => {
    const disc = both('FILE a.bin BINARY | TRACK 07 AUDIO | INDEX 00 00:00:00 | INDEX 01 00:01:00');
    expect(disc.tracks).toEqual([
      { number: 7, type: 'audio', start: 75, length: 225, pregap: 225 },
    ]);
    expect(read(disc, 0).equals(slice(a, 0))).toBe(true);
  });

  test('a second session keeps its addresses', () => {
    const disc = both(
      `REM SESSION 01 | ${ONE} | REM SESSION 02 | FILE b.bin BINARY | TRACK 02 MODE2/2352 | INDEX 01 00:00:00`,
    );
    expect(toc(disc)).toEqual([0, 11700, 12000]);
  });

  test('minutes over 99', () => {
    const disc = both(`${ONE} | TRACK 02 AUDIO | PREGAP 100:00:00 | INDEX 01 00:02:00`);
    expect(toc(disc)).toEqual([0, 450150, 450300]);
  });

  test('CATALOG, REM, FLAGS, ISRC, INDEX 02 and names', () => {
    const disc = both(
      `REM GENRE Pop | CATALOG 123456789012 | TITLE "The "Best"" | PERFORMER Some One | ${ONE} | FLAGS DCP PRE 4CH SCMS | ISRC US-ABC-99-00001 | INDEX 02 00:01:00`,
    );
    expect(disc).toMatchObject({
      catalog: '0123456789012',
      title: 'The "Best"',
      performer: 'Some One',
      tracks: [{ flags: 11, isrc: 'USABC9900001', indexes: [75] }],
    });
  });
});

describe('refusals', () => {
  test.each([
    ['REM nothing', /has no TRACK/],
    ['TRACK 01 AUDIO | INDEX 01 00:00:00', /line 2: INDEX comes before any FILE/],
    ['FILE a.bin BINARY | INDEX 01 00:00:00', /line 2: INDEX comes before any TRACK/],
    ['FILE a.bin BINARY | TRACK 01 MODE3/2352', /line 2: "MODE3.2352" is not a track mode/],
    ['FILE a.bin BINARY | TRACK 100 AUDIO', /line 2: .*1 to 99/],
    [`${ONE} | TRACK 02 AUDIO`, /line 4: track 2 has no INDEX 01/],
    [`${ONE} | TRACK 01 AUDIO`, /line 4: track 1 follows track 1/],
    [`${ONE} | INDEX 01 00:01:00`, /line 4: INDEX 1 .* follows INDEX 1/],
    [`${ONE} | INDEX 02 00:00:75`, /line 4: .*75 frames/],
    [`${ONE} | INDEX 02 00:60:00`, /line 4: .*60 seconds/],
    [`${ONE} | INDEX 02 01:00`, /line 4: .*not a time/],
    [`${ONE} | TRACK 02 AUDIO | INDEX 01 00:00:00`, /line 5: .*not later .* line 3/],
    [`${ONE} | TRACK 02 AUDIO | INDEX 01 00:04:00`, /line 5: .*past the end .* 300 sectors/],
    [`${ONE} | INDX 02 00:01:00`, /line 4: "INDX" is not a CUE command/],
    [`${ONE} | FLAGS LOUD`, /line 4: "LOUD" is not a flag/],
    [`${ONE} | ISRC 12`, /line 4: .*not an ISRC/],
    [`CATALOG 12 | ${ONE}`, /line 1: .*13 digits/],
    [`${ONE} | POSTGAP 00:01:00 | POSTGAP 00:02:00`, /line 5: a second POSTGAP/],
    [`${ONE} | FILE b.bin BINARY`, /line 4: no INDEX follows/],
    [ONE.replace('a.bin', 'x.bin'), /^ENOENT .*line 1: the file "x.bin" is missing/],
    [ONE.replace('AUDIO', 'MODE1/2048'), /line 1: .*into a data sector of 2048/],
  ])('%s', (text, cause) => expect(refusal({ 'd.cue': cue(text), 'a.bin': a })).toMatch(cause));

  test('a name that matches two files', () => {
    expect(refusal({ 'd.cue': plain(), 'A.bin': a, 'a.BIN': b })).toMatch(/line 1: .*ambiguous/);
  });

  test('two encodings under which the file exists', () => {
    const sheet = Buffer.from(plain('é.bin'), 'latin1');
    expect(refusal({ 'd.cue': sheet, 'é.bin': a, 'й.bin': b })).toMatch(/line 1: .*ambig.*UTF-8/);
  });

  test.each([
    ['a.wav', 'a.flac', 'fLaC', /line 1: .*no FLAC STREAMINFO/],
    ['a.wav', 'a.wav', 'fLaC', /FLAC/],
    ['a.ape', 'a.ape', 'MAC ', /APE.*ffmpeg/],
    ['a.mp3', 'a.mp3', 'ID3', /MP3.*ffmpeg/],
    ['a.bin', 'a.bin.ecm', 'ECM\0', /ECM.*ecm-uncompress/],
  ])('%s stored compressed as %s', (name, stored, bytes, cause) => {
    expect(refusal({ 'd.cue': plain(name), [stored]: bytes })).toMatch(cause);
  });

  test('a sheet over the size limit', () => {
    const sheet = plain().padEnd(2 ** 20, ' ');
    expectPlain({ 'd.cue': sheet, 'a.bin': a });
    expect(refusal({ 'd.cue': `${sheet} ` })).toMatch(/1 MiB at most/);
    expect(refusal({ 'd.cue': '\r'.repeat(2 ** 20) })).toMatch(/over 30000 lines/);
  });
});
