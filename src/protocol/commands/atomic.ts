import { blockBytes, caching, extent16 } from '../block-fields.js';
import { defineCommand } from '../define.js';
import { uint } from '../fields.js';

const writes = { deviceTypes: ['disk', 'zoned-disk'], effect: 'destructive', length: 16 } as const;

/** The data is the blocks that are expected, and then those that replace them. */
export const compareAndWrite = defineCommand({
  ...writes,
  name: 'COMPARE AND WRITE',
  opcode: 0x89,
  addressesBlocks: true,
  fields: { ...caching, ...extent16, blocks: uint(13) },
  dataOut: (fields, blockSize) => 2 * blockBytes(fields, blockSize),
});

/** Sets on the medium each bit that is set in the data. */
export const orWrite16 = defineCommand({
  ...writes,
  name: 'ORWRITE(16)',
  opcode: 0x8b,
  addressesBlocks: true,
  fields: { ...caching, ...extent16 },
  dataOut: blockBytes,
});

/** Writes all the blocks or none. The Block Limits page says how many, and how aligned. */
export const writeAtomic16 = defineCommand({
  ...writes,
  name: 'WRITE ATOMIC(16)',
  opcode: 0x9c,
  addressesBlocks: true,
  fields: {
    ...caching,
    ...extent16,
    /** If not 0, only each piece of this many blocks is atomic. */
    boundary: uint(10, 2),
    blocks: uint(12, 2),
  },
  dataOut: blockBytes,
});
