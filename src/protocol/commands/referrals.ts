import { defineCommand } from '../define.js';
import { bit, uint, uint64 } from '../fields.js';
import { decodeReferrals } from '../replies/referrals.js';

export const reportReferrals = defineCommand({
  name: 'REPORT REFERRALS',
  opcode: 0x9e,
  serviceAction: 0x13,
  length: 16,
  deviceTypes: ['disk', 'zoned-disk'],
  effect: 'query',
  fields: {
    lba: uint64(2),
    allocationLength: uint(10, 4, { default: 4096 }),
    oneSegment: bit(14, 0),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeReferrals,
});
