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
import { uint } from '../../protocol/fields.js';
import { allow, any, grant } from '../grants/declare.js';
import { on1988Drives } from '../grants/hitachi.js';
import { digitalAudio } from './rip-grant.js';
import { FULL_TOC } from './toc.js';
import { AUDIO_PAGE, LEVEL_BYTES, modeForms } from './volume.js';

const devices = { types: ['cdrom'] } as const;
const anySpan = {
  startMinute: any,
  startSecond: any,
  startFrame: any,
  endMinute: any,
  endSecond: any,
  endFrame: any,
} as const;

/** The audio page as drives start with it. They differ in whether they state 75 blocks a second. */
const audioPages = [
  [0, 0, 0],
  [0, 0, 75],
  [0x80, 0, 75],
].map((rate) => [AUDIO_PAGE, 14, 0x04, 0, 0, ...rate, 1, 0, 2, 0, 0, 0, 0, 0]);

const volumeCommands = modeForms.flatMap(({ sense, select, headerLength }) => [
  allow(sense, { page: AUDIO_PAGE }),
  ...audioPages.map((page) => {
    const bytes = Uint8Array.of(...new Uint8Array(headerLength), ...page);
    const free = Object.values(LEVEL_BYTES).map((at) => uint(headerLength + at));
    return allow(select, { parameterListLength: bytes.length }, { data: { bytes, free } });
  }),
]);

export const audioGrants = {
  toc: grant({
    devices,
    commands: [readToc, allow(readToc, FULL_TOC), allow(hitachiDiscInformation, {}, on1988Drives)],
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
      ...digitalAudio,
      allow(hitachiPlayMsf, anySpan, on1988Drives),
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
  volume: grant({ devices, commands: volumeCommands }),
  stop: grant({ devices, commands: [stopPlay, startStopUnit] }),
};
