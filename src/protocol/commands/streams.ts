// How a host helps a flash disk to place its data and to time its housekeeping.
import { defineCommand } from '../define.js';
import { bits, uint } from '../fields.js';
import { decodeAssignedStream, decodeStreamStatus } from '../replies/streams.js';

const family = { opcode: 0x9e, length: 16, deviceTypes: ['disk', 'zoned-disk'] } as const;

export const streamControl = defineCommand({
  ...family,
  name: 'STREAM CONTROL',
  serviceAction: 0x14,
  effect: 'control',
  fields: {
    /** 1 opens a stream, and 2 closes `streamId`. */
    action: bits(1, 6, 2),
    streamId: uint(4, 2),
    allocationLength: uint(10, 4, { default: 8 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeAssignedStream,
});

export const getStreamStatus = defineCommand({
  ...family,
  name: 'GET STREAM STATUS',
  serviceAction: 0x16,
  effect: 'query',
  fields: { startingStreamId: uint(4, 2), allocationLength: uint(10, 4, { default: 4096 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeStreamStatus,
});

export const backgroundControl = defineCommand({
  ...family,
  name: 'BACKGROUND CONTROL',
  serviceAction: 0x15,
  effect: 'control',
  fields: {
    /** 1 starts background operations, and 2 stops them. */
    action: bits(2, 7, 2),
    /** In tenths of a second; 0 is no limit. */
    time: uint(3),
  },
});
