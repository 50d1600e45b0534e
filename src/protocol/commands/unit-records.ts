// A unit's clock, the label that its owner gave it, and its medium's serial number.
import { defineCommand } from '../define.js';
import { maintenanceTypes } from '../device-type.js';
import { bits, uint } from '../fields.js';
import { decodeIdentifier, decodeTimestamp } from '../replies/unit-records.js';

const deviceTypes = maintenanceTypes;

export const reportTimestamp = defineCommand({
  name: 'REPORT TIMESTAMP',
  opcode: 0xa3,
  deviceTypes,
  serviceAction: 0x0f,
  length: 12,
  effect: 'query',
  fields: { allocationLength: uint(6, 4, { default: 12 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeTimestamp,
  terms: {
    milliseconds: { label: 'timestamp', unit: 'ms' },
    origin: { codes: { 0: 'power-on or reset', 2: 'SET TIMESTAMP', 3: 'other' } },
  },
});

/** The data is 12 bytes, with the milliseconds in bytes 4 to 9. */
export const setTimestamp = defineCommand({
  name: 'SET TIMESTAMP',
  opcode: 0xa4,
  deviceTypes,
  serviceAction: 0x0f,
  length: 12,
  effect: 'control',
  fields: { parameterListLength: uint(6, 4, { default: 12 }) },
  dataOut: (fields) => fields.parameterListLength,
});

/** 0 is any bytes, and 2 is text that ends with a NUL. */
const informationType = bits(10, 7, 7);

export const reportIdentifyingInformation = defineCommand({
  name: 'REPORT IDENTIFYING INFORMATION',
  opcode: 0xa3,
  deviceTypes,
  serviceAction: 0x05,
  length: 12,
  effect: 'query',
  fields: { allocationLength: uint(6, 4, { default: 4 + 512 }), informationType },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeIdentifier,
  terms: { length: { unit: 'bytes' } },
});

/** With no data, it clears the information. */
export const setIdentifyingInformation = defineCommand({
  name: 'SET IDENTIFYING INFORMATION',
  opcode: 0xa4,
  deviceTypes,
  serviceAction: 0x06,
  length: 12,
  effect: 'control',
  fields: { parameterListLength: uint(6, 4), informationType },
  dataOut: (fields) => fields.parameterListLength,
});

export const readMediaSerialNumber = defineCommand({
  name: 'READ MEDIA SERIAL NUMBER',
  opcode: 0xab,
  serviceAction: 0x01,
  length: 12,
  effect: 'query',
  fields: { allocationLength: uint(6, 4, { default: 4096 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeIdentifier,
  terms: { length: { unit: 'bytes' } },
});
