import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../../driver/device.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import { hasSense, type ScsiError, TimeoutError, TransportError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import type { Deck } from '../../vendors/vendor.js';
import { inCommandMode } from '../shared/command-mode.js';
import { type DialectOption, vendorOf } from '../shared/dialect.js';
import { deckOf, type PlayStatus, statusAt } from './decks.js';
import { playRange, type RangeChoice } from './range.js';
import { listedContents, type TableOfContents, tableOfContents } from './toc.js';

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
  const deck = deckOf(device, options);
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
  return deckOf(device, options).status(device).then(statusAt);
}

export function pause(device: Device, options: DialectOption = {}): Promise<void> {
  return press(device, options, (deck) => deck.pause(device));
}

/** The 1988 drive forgets where the play was to end, so it goes on to the end of the audio. */
export function resume(device: Device, options: DialectOption = {}): Promise<void> {
  const audioEnd = async (track: number): Promise<number> =>
    playRange(await listedContents(device, options), { track }).end;
  return press(device, options, (deck) => deck.resume(device, audioEnd));
}

export function stop(device: Device, options: DialectOption = {}): Promise<void> {
  return press(device, options, (deck) => deck.stop(device));
}

async function press(
  device: Device,
  options: DialectOption,
  button: (deck: Deck) => Promise<unknown>,
): Promise<void> {
  await inCommandMode(device, () => button(deckOf(device, options)));
}

/** Old drives must be told to spin up before they play; some, before they read at all. */
async function spinningContents(device: Device, options: DialectOption): Promise<TableOfContents> {
  const toc = await tableOfContents(device, options).catch((error) => {
    if (!hasSense(error, SenseKey.notReady, 0x04)) throw error;
  });
  if (!toc || vendorOf(device, options)?.needsStartToPlay)
    await device.send(startStopUnit({ start: true }));
  return toc ?? tableOfContents(device, options);
}
