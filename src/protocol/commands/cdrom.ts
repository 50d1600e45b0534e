import { defineCommand } from '../define.js';
import { bit, bits, uint } from '../fields.js';
import { decodeSubChannel } from '../replies/sub-channel.js';
import { decodeToc } from '../replies/toc.js';

const audioControl = { deviceTypes: ['cdrom'], effect: 'control' } as const;

export const readToc = defineCommand({
  name: 'READ TOC',
  opcode: 0x43,
  length: 10,
  deviceTypes: ['cdrom'],
  effect: 'query',
  fields: {
    msf: bit(1, 1),
    format: bits(2, 3, 4),
    track: uint(6),
    allocationLength: uint(7, 2, { default: 804 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeToc,
});

export const readSubChannel = defineCommand({
  name: 'READ SUB-CHANNEL',
  opcode: 0x42,
  length: 10,
  deviceTypes: ['cdrom'],
  effect: 'query',
  fields: {
    msf: bit(1, 1),
    subQ: bit(2, 6, true),
    /** 1 position, 2 catalogue number, 3 ISRC. */
    format: uint(3, 1, { default: 1 }),
    track: uint(6),
    allocationLength: uint(7, 2, { default: 24 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeSubChannel,
});

export const playAudio10 = defineCommand({
  ...audioControl,
  name: 'PLAY AUDIO(10)',
  opcode: 0x45,
  length: 10,
  fields: { lba: uint(2, 4), blocks: uint(7, 2) },
});

export const playAudio12 = defineCommand({
  ...audioControl,
  name: 'PLAY AUDIO(12)',
  opcode: 0xa5,
  length: 12,
  fields: { lba: uint(2, 4), blocks: uint(6, 4) },
});

export const playAudioMsf = defineCommand({
  ...audioControl,
  name: 'PLAY AUDIO MSF',
  opcode: 0x47,
  length: 10,
  fields: {
    startMinute: uint(3),
    startSecond: uint(4, 1, { max: 59 }),
    startFrame: uint(5, 1, { max: 74 }),
    endMinute: uint(6),
    endSecond: uint(7, 1, { max: 59 }),
    endFrame: uint(8, 1, { max: 74 }),
  },
});

const trackOrIndex = { min: 1, max: 99, default: 1 };

export const playAudioTrackIndex = defineCommand({
  ...audioControl,
  name: 'PLAY AUDIO TRACK/INDEX',
  opcode: 0x48,
  length: 10,
  fields: {
    startTrack: uint(4, 1, trackOrIndex),
    startIndex: uint(5, 1, { max: 99, default: 1 }),
    endTrack: uint(7, 1, { ...trackOrIndex, default: 99 }),
    endIndex: uint(8, 1, { max: 99, default: 99 }),
  },
});

export const pauseResume = defineCommand({
  ...audioControl,
  name: 'PAUSE/RESUME',
  opcode: 0x4b,
  length: 10,
  fields: { resume: bit(8, 0) },
});

export const stopPlay = defineCommand({
  ...audioControl,
  name: 'STOP PLAY/SCAN',
  opcode: 0x4e,
  length: 10,
  fields: {},
});
