import { defineCommand } from '../define.js';
import { bit, uint } from '../fields.js';

const family = {
  opcode: 0x48,
  length: 10,
  deviceTypes: ['disk', 'zoned-disk'],
  effect: 'destructive',
  timeoutMs: 72 * 3_600_000,
} as const;

const flags = {
  immediate: bit(1, 7),
  /** ZNR: leave the write pointers of zones at their ends. */
  zonedNoReset: bit(1, 6),
  /** AUSE: if it fails, EXIT FAILURE MODE may release the unit without a successful sanitize. */
  allowUnrestrictedExit: bit(1, 5),
};

/** The data is INVERT (0x80) with the number of passes, a zero, the pattern's length in 2 bytes, and the pattern. */
export const sanitizeOverwrite = defineCommand({
  ...family,
  name: 'SANITIZE OVERWRITE',
  serviceAction: 0x01,
  fields: { ...flags, parameterListLength: uint(7, 2) },
  dataOut: (fields) => fields.parameterListLength,
});

export const sanitizeBlockErase = defineCommand({
  ...family,
  name: 'SANITIZE BLOCK ERASE',
  serviceAction: 0x02,
  fields: flags,
});

export const sanitizeCryptoErase = defineCommand({
  ...family,
  name: 'SANITIZE CRYPTOGRAPHIC ERASE',
  serviceAction: 0x03,
  fields: flags,
});

export const sanitizeExitFailureMode = defineCommand({
  ...family,
  name: 'SANITIZE EXIT FAILURE MODE',
  serviceAction: 0x1f,
  fields: flags,
});
