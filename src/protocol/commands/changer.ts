import { defineCommand } from '../define.js';
import { bit, bits, uint } from '../fields.js';
import { decodeElementStatus } from '../replies/elements.js';

const MINUTE = 60_000;
const deviceTypes = ['changer'] as const;

export const readElementStatus = defineCommand({
  name: 'READ ELEMENT STATUS',
  opcode: 0xb8,
  length: 12,
  deviceTypes,
  effect: 'query',
  fields: {
    volumeTags: bit(1, 4),
    /** 0 all, 1 pickers, 2 storage slots, 3 mail slots, 4 drives. */
    elementType: bits(1, 3, 4),
    start: uint(2, 2),
    count: uint(4, 2, { default: 0xffff }),
    /** Answer from memory, without moving the robot. */
    currentData: bit(6, 1),
    deviceIds: bit(6, 0),
    allocationLength: uint(7, 3, { default: 4096 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeElementStatus,
  // A library whose door was opened looks into every slot before it answers.
  timeoutMs: 30 * MINUTE,
});

export const moveMedium = defineCommand({
  name: 'MOVE MEDIUM',
  opcode: 0xa5,
  length: 12,
  deviceTypes,
  effect: 'control',
  fields: {
    transport: uint(2, 2),
    source: uint(4, 2),
    destination: uint(6, 2),
    invert: bit(10, 0),
  },
  timeoutMs: 30 * MINUTE,
});

/** The source's cartridge goes to the first destination, and that one's to the second. */
export const exchangeMedium = defineCommand({
  name: 'EXCHANGE MEDIUM',
  opcode: 0xa6,
  length: 12,
  deviceTypes,
  effect: 'control',
  fields: {
    transport: uint(2, 2),
    source: uint(4, 2),
    firstDestination: uint(6, 2),
    secondDestination: uint(8, 2),
  },
  timeoutMs: 30 * MINUTE,
});

export const positionToElement = defineCommand({
  name: 'POSITION TO ELEMENT',
  opcode: 0x2b,
  length: 10,
  deviceTypes,
  effect: 'control',
  fields: { transport: uint(2, 2), destination: uint(4, 2) },
  timeoutMs: 30 * MINUTE,
});

export const initializeElementStatus = defineCommand({
  name: 'INITIALIZE ELEMENT STATUS',
  opcode: 0x07,
  length: 6,
  deviceTypes,
  effect: 'control',
  fields: {},
  timeoutMs: 120 * MINUTE,
});
