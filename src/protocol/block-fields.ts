// The parts that the CDBs of block commands share.
import { bit, bits, uint, uint64 } from './fields.js';

export const blockBytes = (fields: { blocks: number }, blockSize: number): number =>
  fields.blocks * blockSize;

export const caching = { disablePageOut: bit(1, 4), forceUnitAccess: bit(1, 3) };
export const extent10 = { lba: uint(2, 4), group: bits(6, 4, 5), blocks: uint(7, 2) };
export const extent12 = { lba: uint(2, 4), blocks: uint(6, 4), group: bits(10, 4, 5) };
export const extent16 = { lba: uint64(2), blocks: uint(10, 4), group: bits(14, 4, 5) };
