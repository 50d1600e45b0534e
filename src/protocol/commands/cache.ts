import { extent10, extent16 } from '../block-fields.js';
import { defineCommand } from '../define.js';
import { bit } from '../fields.js';

// In all of these, 0 blocks means from `lba` to the end of the medium.

const deviceTypes = ['disk', 'worm', 'optical', 'zoned-disk'] as const;
const immediate = bit(1, 1);

export const preFetch10 = defineCommand({
  name: 'PRE-FETCH(10)',
  opcode: 0x34,
  length: 10,
  deviceTypes,
  effect: 'query',
  addressesBlocks: true,
  fields: { immediate, ...extent10 },
});

export const preFetch16 = defineCommand({
  name: 'PRE-FETCH(16)',
  opcode: 0x90,
  length: 16,
  deviceTypes,
  effect: 'query',
  addressesBlocks: true,
  fields: { immediate, ...extent16 },
});

export const synchronizeCache16 = defineCommand({
  name: 'SYNCHRONIZE CACHE(16)',
  opcode: 0x91,
  length: 16,
  deviceTypes,
  effect: 'maintenance',
  addressesBlocks: true,
  fields: { immediate, ...extent16 },
  timeoutMs: 120_000,
});
