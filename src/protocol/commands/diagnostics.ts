import { defineCommand } from '../define.js';
import { bit, bits, uint } from '../fields.js';
import { decodeDefects10, decodeDefects12 } from '../replies/defects.js';

// The standards raise the effect of all but a background self-test.
export const sendDiagnostic = defineCommand({
  name: 'SEND DIAGNOSTIC',
  opcode: 0x1d,
  length: 6,
  effect: 'maintenance',
  fields: {
    selfTestCode: bits(1, 7, 3),
    pageFormat: bit(1, 4),
    /** The device's default test, whose result is the command's status. */
    selfTest: bit(1, 2),
    deviceOffline: bit(1, 1),
    unitOffline: bit(1, 0),
    parameterListLength: uint(3, 2),
  },
  dataOut: (fields) => fields.parameterListLength,
});

export const receiveDiagnosticResults = defineCommand({
  name: 'RECEIVE DIAGNOSTIC RESULTS',
  opcode: 0x1c,
  length: 6,
  effect: 'query',
  fields: {
    pageCodeValid: bit(1, 0),
    page: uint(2),
    allocationLength: uint(3, 2, { default: 4096 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: (reply) => reply,
});

export const readDefectData10 = defineCommand({
  name: 'READ DEFECT DATA(10)',
  opcode: 0x37,
  length: 10,
  deviceTypes: ['disk', 'optical', 'zoned-disk'],
  effect: 'query',
  fields: {
    primary: bit(2, 4),
    grown: bit(2, 3),
    format: bits(2, 2, 3),
    allocationLength: uint(7, 2, { default: 4096 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeDefects10,
});

export const readDefectData12 = defineCommand({
  name: 'READ DEFECT DATA(12)',
  opcode: 0xb7,
  length: 12,
  deviceTypes: ['disk', 'optical', 'zoned-disk'],
  effect: 'query',
  fields: {
    primary: bit(1, 4),
    grown: bit(1, 3),
    format: bits(1, 2, 3),
    firstIndex: uint(2, 4),
    allocationLength: uint(6, 4, { default: 4096 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeDefects12,
});
