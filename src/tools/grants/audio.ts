import { startStopUnit } from '../../protocol/commands/block.js';
import {
  pauseResume,
  playAudioMsf,
  readSubChannel,
  readToc,
  stopPlay,
} from '../../protocol/commands/cdrom.js';
import {
  hitachiAudioStatus,
  hitachiDiscInformation,
  hitachiPause,
  hitachiPlayMsf,
  hitachiPlayTracks,
} from '../../protocol/commands/hitachi.js';
import { allow, any, grant } from './declare.js';
import { on1988Drives } from './hitachi.js';

const devices = { types: ['cdrom'] } as const;
const anySpan = {
  startMinute: any,
  startSecond: any,
  startFrame: any,
  endMinute: any,
  endSecond: any,
  endFrame: any,
} as const;

export const audioGrants = {
  toc: grant({
    devices,
    commands: [readToc, allow(hitachiDiscInformation, {}, on1988Drives)],
  }),
  status: grant({
    devices,
    commands: [readSubChannel, allow(hitachiAudioStatus, {}, on1988Drives)],
  }),
  play: grant({
    devices,
    brings: ['pause', 'resume', 'stop', 'toc', 'status'],
    commands: [
      allow(startStopUnit, { start: true }),
      allow(playAudioMsf, anySpan),
      allow(hitachiPlayTracks, { firstTrack: any, lastTrack: any }, on1988Drives),
    ],
  }),
  pause: grant({
    devices,
    commands: [allow(pauseResume, { resume: false }), allow(hitachiPause, {}, on1988Drives)],
  }),
  resume: grant({
    devices,
    commands: [
      allow(pauseResume, { resume: true }),
      // The 1988 drive resumes by playing again from where it is.
      allow(hitachiAudioStatus, {}, on1988Drives),
      allow(hitachiDiscInformation, {}, on1988Drives),
      allow(hitachiPlayMsf, anySpan, on1988Drives),
    ],
  }),
  stop: grant({ devices, commands: [stopPlay, startStopUnit] }),
};
