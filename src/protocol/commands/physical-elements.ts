import { defineCommand } from '../define.js';
import { bits, uint, uint64 } from '../fields.js';
import { decodePhysicalElements } from '../replies/physical-elements.js';

const family = { opcode: 0x9e, length: 16, deviceTypes: ['disk', 'zoned-disk'] } as const;
const changes = { ...family, effect: 'destructive', timeoutMs: 60_000 } as const;

export const getPhysicalElementStatus = defineCommand({
  ...family,
  name: 'GET PHYSICAL ELEMENT STATUS',
  serviceAction: 0x17,
  effect: 'query',
  fields: {
    startingElement: uint(6, 4),
    allocationLength: uint(10, 4, { default: 4096 }),
    /** 1 leaves out the elements that are healthy. */
    filter: bits(14, 7, 2),
    /** 1 reports storage elements only. */
    reportType: bits(14, 3, 4),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodePhysicalElements,
});

/** All data may be lost. A `requestedCapacity` of 0 blocks lets the unit choose. */
export const removeElementAndTruncate = defineCommand({
  ...changes,
  name: 'REMOVE ELEMENT AND TRUNCATE',
  serviceAction: 0x18,
  fields: { requestedCapacity: uint64(2), element: uint(10, 4) },
});

export const restoreElementsAndRebuild = defineCommand({
  ...changes,
  name: 'RESTORE ELEMENTS AND REBUILD',
  serviceAction: 0x19,
  fields: {},
});

export const removeElementAndModifyZones = defineCommand({
  ...changes,
  name: 'REMOVE ELEMENT AND MODIFY ZONES',
  serviceAction: 0x1a,
  fields: { element: uint(10, 4) },
});
