// The same five controls in each dialect.
import type { Device } from '../../driver/device.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import {
  pauseResume,
  playAudioMsf,
  readSubChannel,
  stopPlay,
} from '../../protocol/commands/cdrom.js';
import {
  hitachiAudioStatus,
  hitachiPause,
  hitachiPlayMsf,
  hitachiPlayTracks,
} from '../../protocol/commands/hitachi.js';
import { MalformedError, UsageError } from '../../protocol/errors.js';
import { FRAMES_PER_SECOND, lbaToMsf } from '../../protocol/msf.js';
import { AudioStatus } from '../../protocol/replies/sub-channel.js';
import type { Dialect } from '../shared/dialect.js';
import { ifSupported } from '../shared/tolerate.js';
import { type PlayRange, playRange } from './range.js';
import { listedContents } from './toc.js';

export interface PlayStatus {
  audio: 'playing' | 'paused' | 'completed' | 'idle';
  /** 0 if the drive names none. */
  track: number;
  /** Time into the track. */
  seconds?: number;
  lba?: number;
}

interface Deck {
  play(device: Device, range: PlayRange, wholeTracks: boolean): Promise<unknown>;
  pause(device: Device): Promise<unknown>;
  resume(device: Device): Promise<unknown>;
  stop(device: Device): Promise<unknown>;
  status(device: Device): Promise<PlayStatus>;
}

const states: Record<number, PlayStatus['audio']> = {
  [AudioStatus.playing]: 'playing',
  [AudioStatus.paused]: 'paused',
  [AudioStatus.completed]: 'completed',
};

const standard: Deck = {
  play: (device, { start, end }) => device.send(playAudioMsf(span(start, end))),
  pause: (device) => device.send(pauseResume({ resume: false })),
  resume: (device) => device.send(pauseResume({ resume: true })),
  // SCSI-2 drives have no STOP PLAY; stopping the disc ends the play.
  stop: async (device) =>
    (await ifSupported(device.send(stopPlay()))) ?? device.send(startStopUnit()),
  async status(device) {
    const reply = await device.send(readSubChannel());
    if (reply.audioStatus === undefined) throw emptyStatus(device);
    return position(states[reply.audioStatus] ?? 'idle', reply);
  },
};

const hitachi: Deck = {
  async play(device, { start, end, firstTrack, lastTrack }, wholeTracks) {
    await hitachi.pause(device);
    await device.send(
      wholeTracks ? hitachiPlayTracks({ firstTrack, lastTrack }) : hitachiPlayMsf(span(start, end)),
    );
  },
  pause: (device) => device.send(hitachiPause()),
  // The drive has no resume and does not say where the play was to end.
  async resume(device) {
    const { audio, track, lba } = await hitachi.status(device);
    if (audio === 'playing') return;
    if (audio !== 'paused' || lba === undefined) {
      throw new UsageError(`${device.name} is not paused`, { hint: 'Start it with `scsi play`.' });
    }
    const { end } = playRange(await listedContents(device, { dialect: 'hitachi' }), { track });
    await device.send(hitachiPlayMsf(span(lba, end)));
  },
  stop: (device) => device.send(startStopUnit()),
  async status(device) {
    const reply = await device.send(hitachiAudioStatus());
    if (reply.playing === undefined) throw emptyStatus(device);
    if (reply.playing) return position('playing', reply);
    return reply.track ? position('paused', reply) : { audio: 'idle', track: 0 };
  },
};

export const decks: Record<Dialect, Deck> = { standard, hitachi };

function position(
  audio: PlayStatus['audio'],
  { track = 0, relative, absolute }: { track?: number; relative?: number; absolute?: number },
): PlayStatus {
  return {
    audio,
    track,
    ...(relative !== undefined && {
      seconds: Math.round((relative * 100) / FRAMES_PER_SECOND) / 100,
    }),
    ...(absolute !== undefined && { lba: absolute }),
  };
}

function span(startLba: number, endLba: number): Parameters<typeof playAudioMsf>[0] {
  const [start, end] = [lbaToMsf(startLba), lbaToMsf(endLba)];
  return {
    startMinute: start.minute,
    startSecond: start.second,
    startFrame: start.frame,
    endMinute: end.minute,
    endSecond: end.second,
    endFrame: end.frame,
  };
}

function emptyStatus(device: Device): MalformedError {
  return new MalformedError(`${device.name} gave no audio status`);
}
