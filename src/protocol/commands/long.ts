// One block together with its error-correcting code. `length` counts bytes, and a unit that wants
// another length gives the difference in its sense.
import { defineCommand } from '../define.js';
import { bit, uint, uint64 } from '../fields.js';

const deviceTypes = ['disk', 'worm', 'optical', 'zoned-disk'] as const;
const reads = { deviceTypes, effect: 'query' } as const;
const writes = { deviceTypes, effect: 'destructive', addressesBlocks: true } as const;
const USUAL_LENGTH = { default: 520 };
const writeFlags = {
  disableCorrection: bit(1, 7),
  /** WR_UNCOR: makes the block unreadable until it is written. No data is sent. */
  uncorrectable: bit(1, 6),
  physicalBlock: bit(1, 5),
};

export const readLong10 = defineCommand({
  ...reads,
  name: 'READ LONG(10)',
  opcode: 0x3e,
  length: 10,
  fields: {
    physicalBlock: bit(1, 2),
    correct: bit(1, 1),
    lba: uint(2, 4),
    length: uint(7, 2, USUAL_LENGTH),
  },
  dataIn: (fields) => fields.length,
});

export const readLong16 = defineCommand({
  ...reads,
  name: 'READ LONG(16)',
  opcode: 0x9e,
  serviceAction: 0x11,
  length: 16,
  fields: {
    lba: uint64(2),
    length: uint(12, 2, USUAL_LENGTH),
    physicalBlock: bit(14, 1),
    correct: bit(14, 0),
  },
  dataIn: (fields) => fields.length,
});

export const writeLong10 = defineCommand({
  ...writes,
  name: 'WRITE LONG(10)',
  opcode: 0x3f,
  length: 10,
  fields: { ...writeFlags, lba: uint(2, 4), length: uint(7, 2) },
  dataOut: (fields) => (fields.uncorrectable ? 0 : fields.length),
});

export const writeLong16 = defineCommand({
  ...writes,
  name: 'WRITE LONG(16)',
  opcode: 0x9f,
  serviceAction: 0x11,
  length: 16,
  fields: { ...writeFlags, lba: uint64(2), length: uint(12, 2) },
  dataOut: (fields) => (fields.uncorrectable ? 0 : fields.length),
});
