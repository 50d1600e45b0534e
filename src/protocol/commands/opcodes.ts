import { defineCommand } from '../define.js';
import { maintenanceTypes } from '../device-type.js';
import { bit, bits, uint } from '../fields.js';
import { decodeCommandList, decodeCommandUsage } from '../replies/opcodes.js';
import type { Terms } from '../terms.js';

const terms: Terms = {
  opcode: { hex: true },
  serviceAction: { hex: true },
  cdbLength: { unit: 'bytes' },
  size: { unit: 'bytes' },
  nominalTimeout: { unit: 's' },
  recommendedTimeout: { unit: 's' },
};

const shared = {
  name: 'REPORT SUPPORTED OPERATION CODES',
  opcode: 0xa3,
  serviceAction: 0x0c,
  length: 12,
  deviceTypes: maintenanceTypes,
  effect: 'query',
  dataIn: (fields: { allocationLength: number }) => fields.allocationLength,
} as const;

/** The list of every command. */
export const reportOpcodes = defineCommand({
  ...shared,
  fields: { timeouts: bit(2, 7), allocationLength: uint(6, 4, { default: 8192 }) },
  decode: decodeCommandList,
  terms: terms,
});

/** One command, with the bits of its CDB that the unit reads. */
export const reportOneOpcode = defineCommand({
  ...shared,
  fields: {
    timeouts: bit(2, 7),
    /** 1: an opcode without service actions. 2: one with them. 3: either. */
    reportingOptions: bits(2, 2, 3, { default: 1 }),
    requestedOpcode: uint(3),
    requestedServiceAction: uint(4, 2),
    allocationLength: uint(6, 4, { default: 512 }),
  },
  decode: decodeCommandUsage,
  terms: terms,
});
