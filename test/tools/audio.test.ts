import { afterEach, describe, expect, test, vi } from 'vitest';
import { open, pause, play, playStatus, resume, stop } from '../../src/index.js';
import { bytes } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

afterEach(() => vi.useRealTimers());

describe.each(['emu:cdrom', 'emu:legacy-cdrom'])('%s', (name) => {
  test('plays by the clock, holds its place in a pause, and stops', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const wait = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);
    await using device = await open(name);
    expect(await play(device, { track: 3, count: 2 })).toEqual({ firstTrack: 3, lastTrack: 4 });
    wait(45);
    await pause(device);
    wait(600);
    expect(await playStatus(device)).toMatchObject({ audio: 'paused', track: 4, seconds: 5 });
    await resume(device);
    wait(2);
    expect(await playStatus(device)).toMatchObject({ audio: 'playing', track: 4, seconds: 7 });
    await stop(device);
    expect((await playStatus(device)).audio).toBe('idle');
    expect(device.inCommandMode).toBe(false);
  });
});

describe('a disc of data, audio, audio, data', () => {
  const drive = (answers = {}) =>
    scripted({
      18: inquiryData({ type: 5 }),
      67: bytes(
        '002a0104 0014010000000000 001002000000012c 0010030000000258 0014040000000384 0014aa00000004b0',
      ),
      66: bytes('0011000c 01100201 0000012c 00000000'),
      ...answers,
    });

  test('plays its audio by default', async () => {
    const { device, sent } = await drive();
    expect(await play(device)).toEqual({ firstTrack: 2, lastTrack: 3 });
    expect(sent).toContain('47 00 00 00 06 00 00 0e 00 00');
  });

  test.each([
    [{ track: 1 }, 'track 1 is a data track'],
    [{ track: 3, count: 2 }, 'track 4 is a data track'],
    [{ track: 5 }, 'no track 5: its tracks are 1 to 4'],
  ])('refuses %o', async (choice, message) => {
    await expect(play((await drive()).device, choice)).rejects.toThrow(message);
  });

  test('is stopped by START STOP UNIT where there is no STOP PLAY', async () => {
    const { device, sent } = await drive({ 78: checkCondition('05/20/00') });
    await stop(device);
    expect(sent.at(-1)).toBe('1b 00 00 00 00 00');
  });
});
