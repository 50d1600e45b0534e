import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../../driver/device.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import { hasSense, type ScsiError, TimeoutError, TransportError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { inCommandMode } from '../shared/command-mode.js';
import { type DialectOption, dialectOf } from '../shared/dialect.js';
import { decks, type PlayStatus } from './decks.js';
import { playRange, type RangeChoice } from './range.js';
import { type TableOfContents, tableOfContents } from './toc.js';

export interface PlayOptions extends RangeChoice, DialectOption {}

export interface Playing {
  firstTrack: number;
  lastTrack: number;
}

const START_POLLS = 50;
const POLL_MS = 200;
const LISTEN_HINT =
  'The drive may have no audio output of its own. `scsi play --listen` reads the audio and plays it on this computer.';

/** Plays through the drive's own audio output, and resolves once it is playing. */
export function play(device: Device, options: PlayOptions = {}): Promise<Playing> {
  const deck = decks[dialectOf(device, options)];
  return inCommandMode(device, async () => {
    const range = playRange(await spinningContents(device, options), options);
    const wholeTracks = options.from === undefined && options.to === undefined;
    await deck.play(device, range, wholeTracks).catch((error) => {
      if (isRejection(error)) error.hint = LISTEN_HINT;
      throw error;
    });
    for (let polls = 0; (await deck.status(device)).audio === 'idle'; polls++) {
      if (polls === START_POLLS) {
        throw new TimeoutError(`${device.name} took the play command but did not start playing`, {
          hint: LISTEN_HINT,
        });
      }
      await sleep(POLL_MS);
    }
    return { firstTrack: range.firstTrack, lastTrack: range.lastTrack };
  });
}

/** Some adapters fail the command themselves, with no sense. */
function isRejection(error: unknown): error is ScsiError {
  return hasSense(error, SenseKey.illegalRequest) || error instanceof TransportError;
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
