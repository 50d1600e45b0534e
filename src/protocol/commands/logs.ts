import { defineCommand } from '../define.js';
import { bit, bits, uint } from '../fields.js';

/** It has no SP bit: saving the counters would make it more than a query. */
export const logSense = defineCommand({
  name: 'LOG SENSE',
  opcode: 0x4d,
  length: 10,
  effect: 'query',
  fields: {
    /** 0 thresholds, 1 cumulative values, 2 default thresholds, 3 default cumulative values. */
    pageControl: bits(2, 7, 2, { default: 1 }),
    page: bits(2, 5, 6),
    subpage: uint(3),
    parameterPointer: uint(5, 2),
    allocationLength: uint(7, 2, { default: 4096 }),
  },
  dataIn: (fields) => fields.allocationLength,
});

/** With `reset` and no data, it clears the counters of one page, or of all if `page` is 0. */
export const logSelect = defineCommand({
  name: 'LOG SELECT',
  opcode: 0x4c,
  length: 10,
  effect: 'control',
  fields: {
    reset: bit(1, 1),
    saveParameters: bit(1, 0),
    pageControl: bits(2, 7, 2, { default: 1 }),
    page: bits(2, 5, 6),
    subpage: uint(3),
    parameterListLength: uint(7, 2),
  },
  dataOut: (fields) => fields.parameterListLength,
});
