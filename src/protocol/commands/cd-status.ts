// What a CD drive says of itself and of its disc, and the commands that only move its head.

import { defineCommand } from '../define.js';
import { bit, bits, uint } from '../fields.js';
import { decodeConfiguration, decodeEventStatus, decodeHeader } from '../replies/cd-status.js';
import { countedDecoder } from '../replies/layout.js';

const query = { length: 10, deviceTypes: ['cdrom'], effect: 'query' } as const;

export const readHeader = defineCommand({
  ...query,
  name: 'READ HEADER',
  opcode: 0x44,
  fields: { msf: bit(1, 1), lba: uint(2, 4), allocationLength: uint(7, 2, { default: 8 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeHeader,
});

export const getConfiguration = defineCommand({
  ...query,
  name: 'GET CONFIGURATION',
  opcode: 0x46,
  fields: {
    /** 0 every feature from `feature` on, 1 the current ones among them, 2 that one alone. */
    requestType: bits(1, 1, 2, { max: 2 }),
    feature: uint(2, 2),
    allocationLength: uint(7, 2, { default: 4096 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeConfiguration,
});

export const getEventStatus = defineCommand({
  ...query,
  name: 'GET EVENT STATUS NOTIFICATION',
  opcode: 0x4a,
  fields: {
    polled: bit(1, 0, true),
    /** A bit for each class; 0x10 is that of the medium. */
    classes: uint(4, 1, { default: 0x10 }),
    allocationLength: uint(7, 2, { default: 8 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeEventStatus,
});

export const readDiscInformation = defineCommand({
  ...query,
  name: 'READ DISC INFORMATION',
  opcode: 0x51,
  fields: { allocationLength: uint(7, 2, { default: 34 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: countedDecoder(2, {
    erasable: bit(2, 4),
    /** 0 blank, 1 open to more sessions, 2 finished. */
    discStatus: bits(2, 1, 2),
    firstTrack: uint(3),
    sessions: uint(4),
    lastTrack: uint(6),
    /** 0x00 audio or CD-ROM, 0x10 CD-i, 0x20 CD-ROM XA. */
    discType: uint(8),
  }),
});

export const readTrackInformation = defineCommand({
  ...query,
  name: 'READ TRACK INFORMATION',
  opcode: 0x52,
  fields: {
    /** What `address` is: 0 an LBA, 1 a track's number, 2 a session's, for its first track. */
    addressType: bits(1, 1, 2, { max: 2, default: 1 }),
    address: uint(2, 4, { default: 1 }),
    allocationLength: uint(7, 2, { default: 36 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: countedDecoder(2, {
    track: uint(2),
    session: uint(3),
    /** The Q sub-channel's control bits: 4 is set for data. */
    trackMode: bits(5, 3, 4),
    blank: bit(6, 6),
    /** 1 or 2; 15 if the track has neither. */
    dataMode: bits(6, 3, 4),
    start: uint(8, 4),
    blocks: uint(24, 4),
  }),
});

export const seek10 = defineCommand({
  name: 'SEEK(10)',
  opcode: 0x2b,
  length: 10,
  deviceTypes: ['disk', 'worm', 'cdrom', 'optical'],
  effect: 'control',
  fields: { lba: uint(2, 4) },
});

const fastest = { default: 0xffff };

/** Speeds are in kB a second. */
export const setCdSpeed = defineCommand({
  name: 'SET CD SPEED',
  opcode: 0xbb,
  length: 12,
  deviceTypes: ['cdrom'],
  effect: 'control',
  fields: {
    constantAngularVelocity: bit(1, 0),
    readSpeed: uint(2, 2, fastest),
    writeSpeed: uint(4, 2, fastest),
  },
});
