import { bytesPerSector } from '../cd-sector.js';
import { defineCommand } from '../define.js';
import { bit, bits, uint } from '../fields.js';
import { msfSpan } from '../msf.js';
import { decodeSubChannel } from '../replies/sub-channel.js';
import { decodeToc } from '../replies/toc.js';

const audioControl = { deviceTypes: ['cdrom'], effect: 'control' } as const;

const msfFields = {
  startMinute: uint(3),
  startSecond: uint(4, 1, { max: 59 }),
  startFrame: uint(5, 1, { max: 74 }),
  endMinute: uint(6),
  endSecond: uint(7, 1, { max: 59 }),
  endFrame: uint(8, 1, { max: 74 }),
};

const sectorFields = {
  /** 0 any, 1 audio, 2 mode 1, 3 mode 2 formless, 4 form 1, 5 form 2. */
  sectorType: bits(1, 4, 3, { max: 5 }),
  /** Lets the drive hide flaws in audio by interpolation. */
  digitalAudioPlay: bit(1, 1),
  sync: bit(9, 7, true),
  subheader: bit(9, 6, true),
  header: bit(9, 5, true),
  userData: bit(9, 4, true),
  errorCorrection: bit(9, 3, true),
  /** 1 adds a C2 error bit for each byte; 2 puts their summary and a pad byte first. */
  c2: bits(9, 2, 2, { max: 2 }),
  /** 1 raw P to W, 2 Q, 4 R to W. */
  subChannel: bits(10, 2, 3, { max: 4 }),
};

/** Whole sectors of 2352 bytes, unless told otherwise. */
export const readCd = defineCommand({
  name: 'READ CD',
  opcode: 0xbe,
  length: 12,
  deviceTypes: ['cdrom'],
  effect: 'query',
  addressesBlocks: true,
  fields: { lba: uint(2, 4), blocks: uint(6, 3), ...sectorFields },
  dataIn: (fields) => fields.blocks * bytesPerSector(fields),
});

export const readCdMsf = defineCommand({
  name: 'READ CD MSF',
  opcode: 0xb9,
  length: 12,
  deviceTypes: ['cdrom'],
  effect: 'query',
  fields: { ...msfFields, ...sectorFields },
  dataIn(fields) {
    const [start, end] = msfSpan(fields);
    return Math.max(0, end - start) * bytesPerSector(fields);
  },
});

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
  addressesBlocks: true,
  fields: { lba: uint(2, 4), blocks: uint(7, 2) },
});

export const playAudio12 = defineCommand({
  ...audioControl,
  name: 'PLAY AUDIO(12)',
  opcode: 0xa5,
  length: 12,
  addressesBlocks: true,
  fields: { lba: uint(2, 4), blocks: uint(6, 4) },
});

export const playAudioMsf = defineCommand({
  ...audioControl,
  name: 'PLAY AUDIO MSF',
  opcode: 0x47,
  length: 10,
  fields: msfFields,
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
