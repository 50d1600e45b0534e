import { blockBytes, caching, extent10, extent12, extent16 } from '../block-fields.js';
import { defineCommand } from '../define.js';
import { blockTypes } from '../device-type.js';
import { bit, bits, uint } from '../fields.js';
import { decodeCapacity10, decodeCapacity16 } from '../replies/capacity.js';

const reads = { deviceTypes: blockTypes, effect: 'query', dataIn: blockBytes } as const;
const writes = { deviceTypes: blockTypes, effect: 'destructive', dataOut: blockBytes } as const;

const extent6 = { lba: bits(1, 4, 21), blocks: uint(4, 1, { min: 1, max: 256, default: 1 }) };

export const read6 = defineCommand({
  ...reads,
  name: 'READ(6)',
  opcode: 0x08,
  length: 6,
  addressesBlocks: true,
  fields: extent6,
});

export const read10 = defineCommand({
  ...reads,
  name: 'READ(10)',
  opcode: 0x28,
  length: 10,
  addressesBlocks: true,
  fields: { ...caching, ...extent10 },
});

export const read12 = defineCommand({
  ...reads,
  name: 'READ(12)',
  opcode: 0xa8,
  length: 12,
  addressesBlocks: true,
  fields: { ...caching, ...extent12 },
});

export const read16 = defineCommand({
  ...reads,
  name: 'READ(16)',
  opcode: 0x88,
  length: 16,
  addressesBlocks: true,
  fields: { ...caching, ...extent16 },
});

export const write6 = defineCommand({
  ...writes,
  name: 'WRITE(6)',
  opcode: 0x0a,
  length: 6,
  addressesBlocks: true,
  fields: extent6,
});

export const write10 = defineCommand({
  ...writes,
  name: 'WRITE(10)',
  opcode: 0x2a,
  length: 10,
  addressesBlocks: true,
  fields: { ...caching, ...extent10 },
});

export const write12 = defineCommand({
  ...writes,
  name: 'WRITE(12)',
  opcode: 0xaa,
  length: 12,
  addressesBlocks: true,
  fields: { ...caching, ...extent12 },
});

export const write16 = defineCommand({
  ...writes,
  name: 'WRITE(16)',
  opcode: 0x8a,
  length: 16,
  addressesBlocks: true,
  fields: { ...caching, ...extent16 },
});

export const readCapacity10 = defineCommand({
  name: 'READ CAPACITY(10)',
  opcode: 0x25,
  length: 10,
  deviceTypes: blockTypes,
  effect: 'query',
  fields: { lba: uint(2, 4), partialMedium: bit(8, 0) },
  dataIn: () => 8,
  decode: decodeCapacity10,
  terms: { blockSize: { unit: 'bytes' }, bytes: { label: 'capacity', unit: 'bytes' } },
});

export const readCapacity16 = defineCommand({
  name: 'READ CAPACITY(16)',
  opcode: 0x9e,
  serviceAction: 0x10,
  length: 16,
  deviceTypes: blockTypes,
  effect: 'query',
  fields: { allocationLength: uint(10, 4, { default: 32 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeCapacity16,
  terms: { blockSize: { unit: 'bytes' }, bytes: { label: 'capacity', unit: 'bytes' } },
});

export const formatUnit = defineCommand({
  name: 'FORMAT UNIT',
  opcode: 0x04,
  length: 6,
  deviceTypes: blockTypes,
  effect: 'destructive',
  fields: {
    protection: bits(1, 7, 2),
    longList: bit(1, 5),
    formatData: bit(1, 4),
    completeList: bit(1, 3),
    defectListFormat: bits(1, 2, 3),
    vendorSpecific: uint(2),
    /** SBC-4 reuses the low two bits as FFMT: 1 is a fast format. */
    interleave: uint(3, 2),
  },
  dataOut: (fields) => (fields.formatData ? undefined : 0),
  timeoutMs: 72 * 3_600_000,
});

/** The data is the list's length in bytes (in bytes 2 and 3, or 0 to 3 of a long list), then the LBAs. */
export const reassignBlocks = defineCommand({
  name: 'REASSIGN BLOCKS',
  opcode: 0x07,
  length: 6,
  deviceTypes: ['disk', 'worm', 'optical'],
  effect: 'destructive',
  fields: { longLba: bit(1, 1), longList: bit(1, 0) },
  dataOut: () => undefined,
  timeoutMs: 300_000,
});

export const startStopUnit = defineCommand({
  name: 'START STOP UNIT',
  opcode: 0x1b,
  length: 6,
  deviceTypes: blockTypes,
  effect: 'control',
  fields: {
    immediate: bit(1, 0),
    powerModifier: bits(3, 3, 4),
    powerCondition: bits(4, 7, 4),
    noFlush: bit(4, 2),
    loadEject: bit(4, 1),
    start: bit(4, 0),
  },
  timeoutMs: 120_000,
});

export const synchronizeCache10 = defineCommand({
  name: 'SYNCHRONIZE CACHE(10)',
  opcode: 0x35,
  length: 10,
  deviceTypes: blockTypes,
  effect: 'maintenance',
  addressesBlocks: true,
  fields: { immediate: bit(1, 1), ...extent10 },
  timeoutMs: 120_000,
});
