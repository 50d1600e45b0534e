import { defineCommand } from '../define.js';
import { bits, uint, uint64 } from '../fields.js';
import { decodeBuffer } from '../replies/buffers.js';

const modes = {
  modeSpecific: bits(1, 7, 3),
  /** 2 data, 3 its descriptor, 10 echo, 11 its descriptor. 4 to 7 and 13 to 15 write microcode. */
  mode: bits(1, 4, 5),
};

export const readBuffer10 = defineCommand({
  name: 'READ BUFFER(10)',
  opcode: 0x3c,
  length: 10,
  effect: 'query',
  fields: {
    ...modes,
    bufferId: uint(2),
    offset: uint(3, 3),
    allocationLength: uint(6, 3, { default: 4 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeBuffer,
  terms: { capacity: { unit: 'bytes' } },
});

export const readBuffer16 = defineCommand({
  name: 'READ BUFFER(16)',
  opcode: 0x9b,
  length: 16,
  effect: 'query',
  fields: {
    ...modes,
    offset: uint64(2),
    allocationLength: uint(10, 4, { default: 4 }),
    bufferId: uint(14),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeBuffer,
  terms: { capacity: { unit: 'bytes' } },
});

/** Destructive in every mode: some replace the firmware, and a buffer's ID is the maker's to define. */
export const writeBuffer = defineCommand({
  name: 'WRITE BUFFER',
  opcode: 0x3b,
  length: 10,
  effect: 'destructive',
  fields: { ...modes, bufferId: uint(2), offset: uint(3, 3), parameterListLength: uint(6, 3) },
  selectors: ['mode'],
  dataOut: (fields) => fields.parameterListLength,
  timeoutMs: 300_000,
});
