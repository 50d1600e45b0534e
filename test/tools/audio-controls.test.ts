import { describe, expect, test } from 'vitest';
import * as lib from '../../src/index.js';
import { playRange } from '../../src/tools/audio/range.js';
import { tableOfContents } from '../../src/tools/audio/toc.js';
import { fakeClock } from '../emulator/support.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes, hex } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

const cd = (answers) => scripted({ 18: inquiryData({ type: 5 }), ...answers });

describe('a range', () => {
  const tracks = ['data', 'audio', 'audio', 'audio'].map((type, at) => ({
    number: at + 1,
    type,
    start: at * 750,
    length: 750,
  }));
  const toc = { firstTrack: 1, lastTrack: 4, leadOut: 3000, tracks };

  test.each([
    [{}, [750, 3000, 2, 4]],
    [{ from: 21 }, [1575, 3000, 3, 4]],
    [{ from: 21, count: 1 }, [1575, 2250, 3, 3]],
    [{ to: 20 }, [750, 1500, 2, 2]],
    [{ track: 3, from: 1 / 75, to: 2 }, [1501, 1650, 3, 3]],
    [{ track: 2, count: 2, from: 5, to: 1 }, [1125, 1575, 2, 3]],
  ])('of %o', (choice, range) => expect(Object.values(playRange(toc, choice))).toEqual(range));

  test.each([
    [{ from: 5 }, 'track 1 is a data track'],
    [{ from: 40 }, '0:40:00 is past the disc, which ends at 0:40:00'],
    [{ to: 41 }, '0:41:00 is past track 4, which ends at 0:40:00'],
    [{ track: 2, from: 10 }, '0:10:00 is past track 2, which lasts 0:10:00'],
    [{ track: 2, from: 3, to: 3 }, 'the end, 0:03:00, is not after the start, 0:03:00'],
    [{ from: -1 }, 'from must be a number of seconds'],
  ])('of %o is refused', (choice, message) =>
    expect(() => playRange(toc, choice)).toThrow(message),
  );
});

test.each(['emu:cdrom', 'emu:legacy-cdrom'])('%s plays by time, under its grant', (name) =>
  expectGranted('play', name, async (device) => {
    const wait = fakeClock();
    await lib.play(device, { track: 2, from: 10, to: 12 });
    expect(await lib.playStatus(device)).toMatchObject({ audio: 'playing', track: 2, seconds: 10 });
    wait(2);
    expect((await lib.playStatus(device)).audio).not.toBe('playing');
  }),
);

describe('an enhanced CD', () => {
  const toc = bytes('001a0102 0010010000000000 0014020000002f76 0014aa00000030a2');

  test('has its audio end with the first session', async () => {
    const { device } = await cd({ 67: [toc, bytes('000d0102 011000a2 00000000 000c00')] });
    expect((await tableOfContents(device)).tracks[0].length).toBe(750);
  });

  test('is listed by a drive that has no full TOC', async () => {
    const { device } = await cd({ 67: [toc, checkCondition('05/24/00')] });
    expect((await tableOfContents(device)).tracks[0].length).toBe(12_150);
  });

  test('in a drive that rejects PLAY AUDIO points to --listen', async () => {
    const { device } = await cd({ 67: toc, 71: checkCondition('05/20/00') });
    await expect(lib.play(device)).rejects.toHaveProperty(
      'hint',
      expect.stringContaining('scsi play --listen'),
    );
  });
});

describe('volume', () => {
  test('is set and kept, with the level before or after the device', () => {
    expect(scsi('volume emu:cdrom --json').json).toMatchObject({ left: 100, right: 100 });
    expect(scsi('volume 33 emu:cdrom').stdout).toBe('Left   33%\nRight  33%\n');
    expect(scsi('volume emu:cdrom --right 0 --json').json).toMatchObject({ left: 33, right: 0 });
    expect(scsi('volume emu:cdrom 101').stderr).toContain('from 0 to 100, not "101"');
    expect(scsi('volume emu:legacy-cdrom').stderr).toContain('has no volume control');
  });

  test('falls back to the six-byte commands, and keeps the rest of the page', async () => {
    let list = '';
    const { device } = await cd({
      90: checkCondition('05/20/00'),
      26: bytes('1b000008 0000000000000800 8e0e 06 000080004b 02ff01ff 00000000'),
      21: ({ data }) => {
        list = hex(data);
      },
    });
    await lib.setVolume(device, { left: 50 });
    expect(list).toBe(hex(bytes('00000000 0e0e 06 000080004b 028001ff 00000000')));
  });

  test('is covered by its grant', () =>
    expectGranted('volume', 'emu:cdrom', (device) =>
      lib.setVolume(device, { left: 7, right: 99 }),
    ));

  test('is all that its grant lets MODE SELECT change', async () => {
    const allowed = [];
    for (let at = 0; at < 24; at++) {
      const list = bytes('0000000000000000 0e0e 04 00000000 4b 01ff02ff 00000000');
      list[at] ^= 0x01;
      const select = lib.modeSelect10({ parameterListLength: 24 }, list);
      const job = (device) => lib.inCommandMode(device, () => device.send(select));
      if ((await underGrant('volume', 'emu:cdrom', job)).denied.length === 0) allowed.push(at);
    }
    expect(allowed).toEqual([17, 19]);
  });
});

test('toc gives lengths and IDs', () => {
  const { musicbrainz_id, freedb_id } = scsi('toc emu:cdrom --json').json;
  // The digits of 2, 26, 58, 98, 126 and 162 s add up to 0x3a; 190 s; 6 tracks.
  expect(freedb_id).toBe('3a00be06');
  const { stdout } = scsi('toc emu:cdrom');
  expect(stdout).toMatch(/^2 +audio +1800 +2400 +0:24:00 +0:32:00$/m);
  expect(stdout).toContain(`MusicBrainz  ${musicbrainz_id}\n`);
});
