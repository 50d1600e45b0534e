import { extent10, extent16 } from '../block-fields.js';
import { defineCommand } from '../define.js';
import { bit, bits, uint, uint64 } from '../fields.js';
import { decodeLbaStatus } from '../replies/lba-status.js';

const deviceTypes = ['disk', 'zoned-disk'] as const;
const writes = { deviceTypes, effect: 'destructive', timeoutMs: 120_000 } as const;
const sameFlags = { anchor: bit(1, 4), unmap: bit(1, 3) };

/** The data is one block. 0 blocks means from `lba` to the end of the medium. */
export const writeSame10 = defineCommand({
  ...writes,
  name: 'WRITE SAME(10)',
  opcode: 0x41,
  length: 10,
  addressesBlocks: true,
  fields: { ...sameFlags, ...extent10 },
  dataOut: (_, blockSize) => blockSize,
});

/** As `writeSame10`. With `noData`, no block is sent, and it counts as zeros. */
export const writeSame16 = defineCommand({
  ...writes,
  name: 'WRITE SAME(16)',
  opcode: 0x93,
  length: 16,
  addressesBlocks: true,
  fields: { ...sameFlags, noData: bit(1, 0), ...extent16 },
  dataOut: (fields, blockSize) => (fields.noData ? 0 : blockSize),
});

/** `unmapRanges` builds this command together with its list. */
export const unmap = defineCommand({
  ...writes,
  name: 'UNMAP',
  opcode: 0x42,
  length: 10,
  fields: { anchor: bit(1, 0), group: bits(6, 4, 5), parameterListLength: uint(7, 2) },
  dataOut: (fields) => fields.parameterListLength,
});

export const getLbaStatus = defineCommand({
  name: 'GET LBA STATUS(16)',
  opcode: 0x9e,
  serviceAction: 0x12,
  length: 16,
  deviceTypes,
  effect: 'query',
  fields: { lba: uint64(2), allocationLength: uint(10, 4, { default: 8 + 255 * 16 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeLbaStatus,
});

/** The reply is the bytes that an unmapped block reads as. */
export const reportProvisioningInitializationPattern = defineCommand({
  name: 'REPORT PROVISIONING INITIALIZATION PATTERN',
  opcode: 0xa3,
  serviceAction: 0x1d,
  length: 12,
  deviceTypes,
  effect: 'query',
  fields: { allocationLength: uint(6, 4, { default: 4096 }) },
  dataIn: (fields) => fields.allocationLength,
});
