import { defineCommand } from '../define.js';
import { bit, bits, uint, uint64 } from '../fields.js';
import { decodeZones } from '../replies/zones.js';

/** A host-aware disk has zones, and the type of a plain one. */
const family = { length: 16, deviceTypes: ['disk', 'zoned-disk'] } as const;
const action = {
  ...family,
  opcode: 0x94,
  timeoutMs: 120_000,
  /** `zone` is the zone's first block. */
  fields: { zone: uint64(2), zoneCount: uint(12, 2), all: bit(14, 0) },
} as const;

export const reportZones = defineCommand({
  ...family,
  name: 'REPORT ZONES',
  opcode: 0x95,
  serviceAction: 0x00,
  effect: 'query',
  fields: {
    start: uint64(2),
    allocationLength: uint(10, 4, { default: 8192 }),
    /** The header counts only the zones that are sent, which spares the disk a walk of them all. */
    partial: bit(14, 7),
    reportingOptions: bits(14, 5, 6),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeZones,
});

export const closeZone = defineCommand({
  ...action,
  name: 'CLOSE ZONE',
  serviceAction: 0x01,
  effect: 'control',
});

export const finishZone = defineCommand({
  ...action,
  name: 'FINISH ZONE',
  serviceAction: 0x02,
  effect: 'destructive',
});

export const openZone = defineCommand({
  ...action,
  name: 'OPEN ZONE',
  serviceAction: 0x03,
  effect: 'control',
});

export const resetWritePointer = defineCommand({
  ...action,
  name: 'RESET WRITE POINTER',
  serviceAction: 0x04,
  effect: 'destructive',
});
