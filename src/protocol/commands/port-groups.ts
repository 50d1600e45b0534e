// Asymmetric logical unit access (ALUA).
import { defineCommand } from '../define.js';
import { maintenanceTypes } from '../device-type.js';
import { uint } from '../fields.js';
import { decodePortGroups } from '../replies/port-groups.js';

export const reportTargetPortGroups = defineCommand({
  name: 'REPORT TARGET PORT GROUPS',
  opcode: 0xa3,
  deviceTypes: maintenanceTypes,
  serviceAction: 0x0a,
  length: 12,
  effect: 'query',
  fields: { allocationLength: uint(6, 4, { default: 1024 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodePortGroups,
  terms: { length: { unit: 'bytes' } },
});

/** The data is 4 zeros, then 4 bytes a group: the state, a zero and the group's number. */
export const setTargetPortGroups = defineCommand({
  name: 'SET TARGET PORT GROUPS',
  opcode: 0xa4,
  deviceTypes: maintenanceTypes,
  serviceAction: 0x0a,
  length: 12,
  effect: 'control',
  fields: { parameterListLength: uint(6, 4) },
  dataOut: (fields) => fields.parameterListLength,
});
