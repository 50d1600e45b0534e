// The vendor commands of the 1988 CD-ROM drive. Other makers use these opcodes for other things.
import { defineCommand } from '../../protocol/define.js';
import { bit, uint } from '../../protocol/fields.js';
import { decodeAudioStatus, decodeDiscInformation, decodePausePosition } from './replies.js';

const query = { length: 12, deviceTypes: ['cdrom'], effect: 'query' } as const;
const control = { ...query, effect: 'control' } as const;
const track = { min: 1, max: 99, default: 1 };

export const hitachiPlayMsf = defineCommand({
  ...control,
  name: 'HITACHI PLAY MSF',
  opcode: 0xe0,
  constants: { 1: 0x01 },
  fields: {
    startMinute: uint(2),
    startSecond: uint(3, 1, { max: 59 }),
    startFrame: uint(4, 1, { max: 74 }),
    endMinute: uint(7),
    endSecond: uint(8, 1, { max: 59 }),
    endFrame: uint(9, 1, { max: 74 }),
  },
});

export const hitachiPause = defineCommand({
  ...control,
  name: 'HITACHI PAUSE',
  opcode: 0xe1,
  fields: {},
  dataIn: () => 3,
  decode: decodePausePosition,
});

export const hitachiPlayTracks = defineCommand({
  ...control,
  name: 'HITACHI PLAY TRACKS',
  opcode: 0xe2,
  constants: { 1: 0x01 },
  fields: { firstTrack: uint(2, 1, track), lastTrack: uint(7, 1, track) },
});

export const hitachiDiscInformation = defineCommand({
  ...query,
  name: 'HITACHI DISC INFORMATION',
  opcode: 0xe3,
  fields: { allocationLength: uint(9, 2, { default: 6 + 3 * 99 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeDiscInformation,
});

export const hitachiEject = defineCommand({
  ...control,
  name: 'HITACHI EJECT',
  opcode: 0xe4,
  fields: { eject: bit(10, 0, true) },
});

export const hitachiAudioStatus = defineCommand({
  ...query,
  name: 'HITACHI AUDIO STATUS',
  opcode: 0xe5,
  fields: {},
  dataIn: () => 11,
  decode: decodeAudioStatus,
});
