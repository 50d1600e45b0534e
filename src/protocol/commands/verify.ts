import { blockBytes, caching, extent10, extent12, extent16 } from '../block-fields.js';
import { ByteCheck } from '../byte-check.js';
import { defineCommand } from '../define.js';
import { bits } from '../fields.js';

const { disablePageOut } = caching;
const deviceTypes = ['disk', 'worm', 'optical', 'zoned-disk'] as const;

const verifies = {
  deviceTypes: [...deviceTypes, 'cdrom'],
  effect: 'query',
  dataOut(fields: { byteCheck: number; blocks: number }, blockSize: number): number {
    if (fields.byteCheck === ByteCheck.oneBlock) return blockSize;
    return fields.byteCheck === ByteCheck.everyBlock ? blockBytes(fields, blockSize) : 0;
  },
} as const;

/** `byteCheck` is 0 to test the medium alone, 1 to compare with the data, 3 with one block of it. */
const verifyFlags = { disablePageOut, byteCheck: bits(1, 2, 2) };

export const verify10 = defineCommand({
  ...verifies,
  name: 'VERIFY(10)',
  opcode: 0x2f,
  length: 10,
  addressesBlocks: true,
  fields: { ...verifyFlags, ...extent10 },
});

export const verify12 = defineCommand({
  ...verifies,
  name: 'VERIFY(12)',
  opcode: 0xaf,
  length: 12,
  addressesBlocks: true,
  fields: { ...verifyFlags, ...extent12 },
});

export const verify16 = defineCommand({
  ...verifies,
  name: 'VERIFY(16)',
  opcode: 0x8f,
  length: 16,
  addressesBlocks: true,
  fields: { ...verifyFlags, ...extent16 },
});

const writes = { deviceTypes, effect: 'destructive', dataOut: blockBytes } as const;

/** `byteCheck` is 0 to test the medium alone, or 1 to compare it with what was written. */
const writeFlags = { disablePageOut, byteCheck: bits(1, 2, 2, { max: ByteCheck.everyBlock }) };

export const writeAndVerify10 = defineCommand({
  ...writes,
  deviceTypes: [...deviceTypes, 'cdrom'],
  name: 'WRITE AND VERIFY(10)',
  opcode: 0x2e,
  length: 10,
  addressesBlocks: true,
  fields: { ...writeFlags, ...extent10 },
});

export const writeAndVerify12 = defineCommand({
  ...writes,
  name: 'WRITE AND VERIFY(12)',
  opcode: 0xae,
  length: 12,
  addressesBlocks: true,
  fields: { ...writeFlags, ...extent12 },
});

export const writeAndVerify16 = defineCommand({
  ...writes,
  name: 'WRITE AND VERIFY(16)',
  opcode: 0x8e,
  length: 16,
  addressesBlocks: true,
  fields: { ...writeFlags, ...extent16 },
});
