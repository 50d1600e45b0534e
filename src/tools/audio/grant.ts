import { startStopUnit } from '../../protocol/commands/block.js';
import {
  pauseResume,
  playAudioMsf,
  readSubChannel,
  readToc,
  stopPlay,
} from '../../protocol/commands/cdrom.js';
import { uint } from '../../protocol/fields.js';
import { allow, any, grant } from '../grants/declare.js';
import { vendorCommands } from '../grants/vendors.js';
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
    commands: [readToc, allow(readToc, FULL_TOC), ...vendorCommands('toc')],
  }),
  status: grant({
    devices,
    commands: [readSubChannel, ...vendorCommands('status')],
  }),
  play: grant({
    devices,
    brings: ['pause', 'resume', 'stop', 'toc', 'status'],
    commands: [
      allow(startStopUnit, { start: true }),
      allow(playAudioMsf, anySpan),
      ...digitalAudio,
      ...vendorCommands('play'),
    ],
  }),
  pause: grant({
    devices,
    commands: [allow(pauseResume, { resume: false }), ...vendorCommands('pause')],
  }),
  resume: grant({
    devices,
    commands: [allow(pauseResume, { resume: true }), ...vendorCommands('resume')],
  }),
  volume: grant({ devices, commands: volumeCommands }),
  stop: grant({ devices, commands: [stopPlay, startStopUnit, ...vendorCommands('stop')] }),
};
