import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../../driver/device.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import { hasSense, TimeoutError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { inCommandMode } from '../command-mode.js';
import { type DialectOption, dialectOf } from '../dialect.js';
import { decks, type PlayStatus } from './decks.js';
import { chooseTracks, type TableOfContents, type TrackChoice, tableOfContents } from './toc.js';

export interface PlayOptions extends TrackChoice, DialectOption {}

export interface Playing {
  firstTrack: number;
  lastTrack: number;
}

const START_POLLS = 50;
const POLL_MS = 200;

/** Plays through the drive's own audio output, and resolves once it is playing. */
export function play(device: Device, options: PlayOptions = {}): Promise<Playing> {
  const deck = decks[dialectOf(device, options)];
  return inCommandMode(device, async () => {
    const tracks = chooseTracks(await spinningContents(device, options), options);
    const [first, last = first] = [tracks[0], tracks.at(-1)];
    await deck.play(device, first, last);
    for (let polls = 0; (await deck.status(device)).audio === 'idle'; polls++) {
      if (polls === START_POLLS) {
        throw new TimeoutError(`${device.name} took the play command but did not start playing`, {
          hint: 'The drive may have no audio output of its own.',
        });
      }
      await sleep(POLL_MS);
    }
    return { firstTrack: first.number, lastTrack: last.number };
  });
}

export function playStatus(device: Device, options: DialectOption = {}): Promise<PlayStatus> {
  return decks[dialectOf(device, options)].status(device);
}

export function pause(device: Device, options: DialectOption = {}): Promise<void> {
  return press(device, 'pause', options);
}

/** The 1988 drive forgets where the play was to end, so it goes on to the end of the audio. */
export function resume(device: Device, options: DialectOption = {}): Promise<void> {
  return press(device, 'resume', options);
}

export function stop(device: Device, options: DialectOption = {}): Promise<void> {
  return press(device, 'stop', options);
}

async function press(
  device: Device,
  button: 'pause' | 'resume' | 'stop',
  options: DialectOption,
): Promise<void> {
  await inCommandMode(device, () => decks[dialectOf(device, options)][button](device));
}

/** Old drives must be told to spin up before they play; some, before they read at all. */
async function spinningContents(device: Device, options: DialectOption): Promise<TableOfContents> {
  const toc = await tableOfContents(device, options).catch((error) => {
    if (!hasSense(error, SenseKey.notReady, 0x04)) throw error;
  });
  if (!toc || dialectOf(device, options) === 'hitachi')
    await device.send(startStopUnit({ start: true }));
  return toc ?? tableOfContents(device, options);
}
