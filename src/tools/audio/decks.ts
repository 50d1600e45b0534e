// The audio controls of a drive: the standard ones, or those of its maker's dialect.
import type { Device } from '../../driver/device.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import {
  pauseResume,
  playAudioMsf,
  readSubChannel,
  stopPlay,
} from '../../protocol/commands/cdrom.js';
import { hasSense, MalformedError, ScsiError } from '../../protocol/errors.js';
import { FRAMES_PER_SECOND, spanFields } from '../../protocol/msf.js';
import { AudioStatus } from '../../protocol/replies/sub-channel.js';
import { SenseKey } from '../../protocol/sense.js';
import type { Deck, DeckPosition } from '../../vendors/vendor.js';
import { type DialectOption, vendorOf } from '../shared/dialect.js';
import { ifSupported } from '../shared/tolerate.js';

const SEQUENCE_ERROR = 0x2c;

export interface PlayStatus {
  audio: 'playing' | 'paused' | 'completed' | 'idle';
  /** 0 if the drive names none. */
  track: number;
  /** Time into the track. */
  seconds?: number;
  lba?: number;
}

const states: Record<number, PlayStatus['audio']> = {
  [AudioStatus.playing]: 'playing',
  [AudioStatus.paused]: 'paused',
  [AudioStatus.completed]: 'completed',
};

const standard: Deck = {
  play: (device, { start, end }) => device.send(playAudioMsf(spanFields(start, end))),
  pause: (device) => device.send(pauseResume({ resume: false })),
  resume: (device) =>
    device.send(pauseResume({ resume: true })).catch((error) => {
      if (error instanceof ScsiError && hasSense(error, SenseKey.illegalRequest, SEQUENCE_ERROR)) {
        error.message = `${device.name} is not paused`;
        error.hint = 'Start it with `scsi play`.';
      }
      throw error;
    }),
  // SCSI-2 drives have no STOP PLAY; stopping the disc ends the play.
  stop: async (device) =>
    (await ifSupported(device.send(stopPlay()))) ?? device.send(startStopUnit()),
  async status(device) {
    const reply = await device.send(readSubChannel());
    if (reply.audioStatus === undefined)
      throw new MalformedError(`${device.name} gave no audio status`);
    return { ...reply, audio: states[reply.audioStatus] ?? 'idle' };
  },
};

export function deckOf(device: Device, options: DialectOption): Deck {
  return vendorOf(device, options)?.deck ?? standard;
}

export function statusAt({ audio, track = 0, relative, absolute }: DeckPosition): PlayStatus {
  return {
    audio,
    track,
    ...(relative !== undefined && {
      seconds: Math.round((relative * 100) / FRAMES_PER_SECOND) / 100,
    }),
    ...(absolute !== undefined && { lba: absolute }),
  };
}
