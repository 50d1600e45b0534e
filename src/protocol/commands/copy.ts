// Copies that a unit makes by itself, with no data passing through the host.
import { defineCommand } from '../define.js';
import { uint } from '../fields.js';
import { copyTerms, decodeCopyParameters, decodeCopyStatus } from '../replies/copy.js';

/** The data is a header, descriptors of the units, and descriptors of the segments to copy. */
export const extendedCopy = defineCommand({
  name: 'EXTENDED COPY(LID1)',
  opcode: 0x83,
  serviceAction: 0x00,
  length: 16,
  effect: 'destructive',
  timeoutMs: 120_000,
  fields: { parameterListLength: uint(10, 4) },
  dataOut: (fields) => fields.parameterListLength,
});

const results = { opcode: 0x84, length: 16, effect: 'query', terms: copyTerms } as const;

/** How the sender's EXTENDED COPY with this list identifier is going, or how it ended. */
export const receiveCopyStatus = defineCommand({
  ...results,
  name: 'RECEIVE COPY STATUS(LID1)',
  serviceAction: 0x00,
  fields: { listId: uint(2), allocationLength: uint(10, 4, { default: 12 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeCopyStatus,
});

/** What one EXTENDED COPY may ask for. */
export const receiveCopyParameters = defineCommand({
  ...results,
  name: 'RECEIVE COPY OPERATING PARAMETERS',
  serviceAction: 0x03,
  fields: { allocationLength: uint(10, 4, { default: 44 + 255 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeCopyParameters,
});
