import { defineCommand } from '../define.js';
import { bit, bits, uint } from '../fields.js';
import { decodeInquiry } from '../replies/inquiry.js';
import { decodeLuns } from '../replies/luns.js';
import { decodeModeData } from '../replies/mode.js';
import { decodeSense } from '../sense.js';
import type { Terms } from '../terms.js';

export const testUnitReady = defineCommand({
  name: 'TEST UNIT READY',
  opcode: 0x00,
  length: 6,
  effect: 'query',
  fields: {},
});

export const requestSense = defineCommand({
  name: 'REQUEST SENSE',
  opcode: 0x03,
  length: 6,
  effect: 'query',
  fields: { descriptor: bit(1, 0), allocationLength: uint(4, 1, { default: 252 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeSense,
  terms: { asc: { hex: true }, ascq: { hex: true } },
});

/** Standard INQUIRY data. It asks for 36 bytes unless told, since some USB bridges hang on more. */
export const inquiry = defineCommand({
  name: 'INQUIRY',
  opcode: 0x12,
  length: 6,
  effect: 'query',
  fields: { allocationLength: uint(3, 2, { default: 36 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeInquiry,
  terms: { additionalLength: { unit: 'bytes' }, versionDescriptors: { hex: true } },
});

/** INQUIRY for a page of vital product data. */
export const inquiryVpd = defineCommand({
  name: 'INQUIRY',
  opcode: 0x12,
  length: 6,
  effect: 'query',
  constants: { 1: 0x01 },
  fields: { page: uint(2), allocationLength: uint(3, 2, { default: 252 }) },
  dataIn: (fields) => fields.allocationLength,
});

const modeTerms: Terms = {
  length: { unit: 'bytes' },
  blockSize: { unit: 'bytes' },
  page: { hex: true },
  subpage: { hex: true },
};

const modePage = {
  disableBlockDescriptors: bit(1, 3),
  /** 0 current, 1 changeable, 2 default, 3 saved. */
  pageControl: bits(2, 7, 2),
  page: bits(2, 5, 6),
  subpage: uint(3),
};

export const modeSense6 = defineCommand({
  name: 'MODE SENSE(6)',
  opcode: 0x1a,
  length: 6,
  effect: 'query',
  fields: { ...modePage, allocationLength: uint(4, 1, { default: 252 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: (reply) => decodeModeData(reply, 6),
  terms: modeTerms,
});

export const modeSense10 = defineCommand({
  name: 'MODE SENSE(10)',
  opcode: 0x5a,
  length: 10,
  effect: 'query',
  fields: {
    longLbaAccepted: bit(1, 4),
    ...modePage,
    allocationLength: uint(7, 2, { default: 4096 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: (reply) => decodeModeData(reply, 10),
  terms: modeTerms,
});

// The standards raise a MODE SELECT's effect by what its data changes.
const modeSelect = { pageFormat: bit(1, 4, true), savePages: bit(1, 0) };

export const modeSelect6 = defineCommand({
  name: 'MODE SELECT(6)',
  opcode: 0x15,
  length: 6,
  effect: 'maintenance',
  fields: { ...modeSelect, parameterListLength: uint(4) },
  dataOut: (fields) => fields.parameterListLength,
});

export const modeSelect10 = defineCommand({
  name: 'MODE SELECT(10)',
  opcode: 0x55,
  length: 10,
  effect: 'maintenance',
  fields: { ...modeSelect, parameterListLength: uint(7, 2) },
  dataOut: (fields) => fields.parameterListLength,
});

export const preventAllow = defineCommand({
  name: 'PREVENT ALLOW MEDIUM REMOVAL',
  opcode: 0x1e,
  length: 6,
  effect: 'control',
  fields: { persistent: bit(4, 1), prevent: bit(4, 0) },
});

export const reportLuns = defineCommand({
  name: 'REPORT LUNS',
  opcode: 0xa0,
  length: 12,
  effect: 'query',
  fields: { selectReport: uint(2), allocationLength: uint(6, 4, { default: 4096 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeLuns,
});
