import { defineCommand } from '../define.js';
import { bit, bits, uint, uint64 } from '../fields.js';
import { attributeTerms, decodeAttributeReport } from '../replies/attributes.js';
import { decodeDensitySupport, decodeMediumTypes, densityTerms } from '../replies/density.js';
import { decodeEncryptionStatus } from '../replies/encryption.js';
import { layoutDecoder } from '../replies/layout.js';
import { decodeLongPosition, decodeShortPosition } from '../replies/tape-position.js';

const deviceTypes = ['tape'] as const;

// The timeouts of Linux's st. A timeout resets the drive, which loses the position.
const TIMEOUT_MS = 900_000;
const LONG_TIMEOUT_MS = 14_000_000;

const moves = { deviceTypes, effect: 'control', timeoutMs: LONG_TIMEOUT_MS } as const;
const writes = { deviceTypes, effect: 'destructive', timeoutMs: TIMEOUT_MS } as const;

/** `length` counts blocks if `fixed` is set. Otherwise it is the bytes of one block. */
const transfer = { fixed: bit(1, 0), length: uint(2, 3) };
const transferBytes = (fields: { fixed: boolean; length: number }, blockSize: number): number =>
  fields.length * (fields.fixed ? blockSize : 1);

export const rewind = defineCommand({
  ...moves,
  name: 'REWIND',
  opcode: 0x01,
  length: 6,
  fields: { immediate: bit(1, 0) },
});

export const readBlockLimits = defineCommand({
  name: 'READ BLOCK LIMITS',
  opcode: 0x05,
  length: 6,
  deviceTypes,
  effect: 'query',
  fields: {},
  dataIn: () => 6,
  decode: layoutDecoder({
    granularity: bits(0, 4, 5),
    /** 0 if the drive states no limit. */
    maxBlockSize: uint(1, 3),
    minBlockSize: uint(4, 2),
  }),
});

export const readTape = defineCommand({
  ...moves,
  name: 'READ(6)',
  opcode: 0x08,
  length: 6,
  fields: { suppressIncorrectLength: bit(1, 1), ...transfer },
  dataIn: transferBytes,
  timeoutMs: TIMEOUT_MS,
});

export const writeTape = defineCommand({
  ...writes,
  name: 'WRITE(6)',
  opcode: 0x0a,
  length: 6,
  fields: transfer,
  dataOut: transferBytes,
});

/** Without `immediate` it also empties the drive's buffer. A count of 0 does only that. */
export const writeFilemarks = defineCommand({
  ...writes,
  name: 'WRITE FILEMARKS(6)',
  opcode: 0x10,
  length: 6,
  fields: { immediate: bit(1, 0), count: uint(2, 3, { default: 1 }) },
});

export const space = defineCommand({
  ...moves,
  name: 'SPACE(6)',
  opcode: 0x11,
  length: 6,
  fields: {
    /** 0 blocks, 1 filemarks, 2 filemarks in a row, 3 to the end of data. */
    code: bits(1, 3, 4),
    /** In two's complement: 0xffffff is one backwards. */
    count: uint(2, 3),
  },
});

export const eraseTape = defineCommand({
  ...writes,
  name: 'ERASE(6)',
  opcode: 0x19,
  length: 6,
  fields: { immediate: bit(1, 1), long: bit(1, 0) },
  timeoutMs: 8 * LONG_TIMEOUT_MS,
});

export const loadUnload = defineCommand({
  ...moves,
  name: 'LOAD UNLOAD',
  opcode: 0x1b,
  length: 6,
  fields: {
    immediate: bit(1, 0),
    hold: bit(4, 3),
    endOfTape: bit(4, 2),
    retension: bit(4, 1),
    load: bit(4, 0),
  },
});

export const locate10 = defineCommand({
  ...moves,
  name: 'LOCATE(10)',
  opcode: 0x2b,
  length: 10,
  fields: {
    /** The address is the drive's own, as form 1 of READ POSITION gives it. */
    vendorAddress: bit(1, 2),
    changePartition: bit(1, 1),
    immediate: bit(1, 0),
    block: uint(3, 4),
    partition: uint(8),
  },
});

export const locate16 = defineCommand({
  ...moves,
  name: 'LOCATE(16)',
  opcode: 0x92,
  length: 16,
  fields: {
    /** What `block` counts: 0 blocks and filemarks, 1 files. 3 goes to the end of data. */
    destinationType: bits(1, 5, 3),
    changePartition: bit(1, 1),
    immediate: bit(1, 0),
    partition: uint(3),
    block: uint64(4),
  },
});

const position = { opcode: 0x34, length: 10, deviceTypes, effect: 'query' } as const;

export const readPosition = defineCommand({
  ...position,
  name: 'READ POSITION',
  fields: { vendorAddress: bit(1, 0) },
  dataIn: () => 20,
  decode: decodeShortPosition,
  timeoutMs: TIMEOUT_MS,
});

export const readPositionLong = defineCommand({
  ...position,
  name: 'READ POSITION (LONG FORM)',
  serviceAction: 0x06,
  fields: {},
  dataIn: () => 32,
  decode: decodeLongPosition,
  timeoutMs: TIMEOUT_MS,
});

export const reportDensitySupport = defineCommand({
  name: 'REPORT DENSITY SUPPORT',
  opcode: 0x44,
  length: 10,
  deviceTypes,
  effect: 'query',
  fields: {
    mediumTypes: bit(1, 1),
    /** Of the loaded cartridge, not of all that the drive takes. */
    media: bit(1, 0),
    allocationLength: uint(7, 2, { default: 4096 }),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: (reply, { mediumTypes }) =>
    mediumTypes ? decodeMediumTypes(reply) : decodeDensitySupport(reply),
  terms: densityTerms,
});

export const readAttribute = defineCommand({
  name: 'READ ATTRIBUTE',
  opcode: 0x8c,
  length: 16,
  deviceTypes,
  effect: 'query',
  fields: {
    /** 0 the values, 1 which attributes there are, 2 the volumes, 3 the partitions. */
    action: bits(1, 4, 5),
    volume: uint(5),
    partition: uint(7),
    firstAttribute: uint(8, 2),
    allocationLength: uint(10, 4, { default: 8192 }),
    cache: bit(14, 0),
  },
  dataIn: (fields) => fields.allocationLength,
  decode: (reply, { action }) => decodeAttributeReport(reply, action),
  terms: attributeTerms,
});

/** The data is a list such as READ ATTRIBUTE gives. An attribute with no value is deleted. */
export const writeAttribute = defineCommand({
  name: 'WRITE ATTRIBUTE',
  opcode: 0x8d,
  length: 16,
  deviceTypes,
  effect: 'destructive',
  fields: {
    /** GOOD then means that the cartridge holds them. */
    writeThroughCache: bit(1, 0),
    volume: uint(5),
    partition: uint(7),
    parameterListLength: uint(10, 4),
  },
  dataOut: (fields) => fields.parameterListLength,
});

/** Of the tape data encryption protocol, the page of status. It holds no key. */
export const readEncryptionStatus = defineCommand({
  name: 'SECURITY PROTOCOL IN',
  opcode: 0xa2,
  length: 12,
  deviceTypes,
  effect: 'query',
  constants: { 1: 0x20, 3: 0x20 },
  fields: { allocationLength: uint(6, 4, { default: 1024 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: decodeEncryptionStatus,
});
