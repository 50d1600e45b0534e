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
