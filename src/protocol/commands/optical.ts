import { defineCommand } from '../define.js';
import { bit, uint } from '../fields.js';

const erases = { deviceTypes: ['optical'], effect: 'destructive', timeoutMs: 3_600_000 } as const;
/** `eraseAll` goes from `lba` to the end of the medium, and `blocks` must then be 0. */
const start = { eraseAll: bit(1, 2), lba: uint(2, 4) };

export const erase10 = defineCommand({
  ...erases,
  name: 'ERASE(10)',
  opcode: 0x2c,
  length: 10,
  addressesBlocks: true,
  fields: { ...start, blocks: uint(7, 2) },
});

export const erase12 = defineCommand({
  ...erases,
  name: 'ERASE(12)',
  opcode: 0xac,
  length: 12,
  addressesBlocks: true,
  fields: { ...start, blocks: uint(6, 4) },
});
