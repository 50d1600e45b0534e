import koffi from 'koffi';
import { expect, test } from 'vitest';
import { demoDisc } from '../../src/emulator/media/demo-disc.js';
import { cdText } from '../../src/emulator/targets/cd/text.js';

test("libcdio reads the drive's CD-TEXT", () => {
  const library = koffi.load('libcdio.so.19');
  const parse = library.func('int cdtext_data_init(void *, uint8_t *, size_t)');
  const get = library.func('const char *cdtext_get_const(void *, int, uint8_t)');
  const [TITLE, PERFORMER] = [0, 1];
  const titles = ['An album with a long name', 'Été', 'B', 'Eleven long', 'D', 'Twelve long.', 'F'];
  const demo = demoDisc();
  const tracks = demo.tracks.map((track) => ({ ...track, title: titles[track.number] }));
  const packs = Uint8Array.from(cdText({ ...demo, tracks, title: titles[0], performer: 'Band' }));

  const text = library.func('void *cdtext_init()')();
  expect(parse(text, packs, packs.length)).toBe(0);
  expect(titles.map((_, track) => get(text, TITLE, track))).toEqual(titles);
  expect([get(text, PERFORMER, 0), get(text, PERFORMER, 1)]).toEqual(['Band', null]);
});
