import { SenseKey } from '../../../protocol/sense.js';
import type { SenseInput } from '../../../protocol/sense-encoder.js';

const { noSense, blankCheck, volumeOverflow } = SenseKey;

export const tapeSenses = {
  wrongLength: { key: noSense, asc: 0, ascq: 0, incorrectLength: true },
  filemark: { key: noSense, asc: 0, ascq: 1, filemark: true },
  earlyWarning: { key: noSense, asc: 0, ascq: 2, endOfMedium: true },
  full: { key: volumeOverflow, asc: 0, ascq: 2, endOfMedium: true },
  beginning: { key: noSense, asc: 0, ascq: 4, endOfMedium: true },
  endOfData: { key: blankCheck, asc: 0, ascq: 5 },
} as const satisfies Record<string, SenseInput>;

/** TapeAlert flags. */
export const Alert = {
  hardError: 3,
  readFailure: 5,
  writeFailure: 6,
  writeProtect: 9,
  cleanNow: 20,
} as const;

export const ALERT_FLAGS = 64;
