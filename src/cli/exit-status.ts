// The statuses are those of sg3_utils, so that scripts carry over.
import { constants } from 'node:os';
import {
  CheckConditionError,
  errorCode,
  MalformedError,
  MiscompareError,
  StatusError,
  StoppedError,
  TimeoutError,
  TransportError,
  UsageError,
} from '../protocol/errors.js';
import { type Sense, SenseKey } from '../protocol/sense.js';
import { Status } from '../protocol/status.js';

const OTHER = 99;
const ERRNO_BASE = 50;
const MALFORMED = 97;

const bySenseKey: Record<number, number> = {
  [SenseKey.notReady]: 2,
  [SenseKey.mediumError]: 3,
  [SenseKey.hardwareError]: 3,
  [SenseKey.blankCheck]: 3,
  [SenseKey.illegalRequest]: 5,
  [SenseKey.unitAttention]: 6,
  [SenseKey.dataProtect]: 7,
  [SenseKey.abortedCommand]: 11,
  [SenseKey.miscompare]: 14,
};

const byStatus: Record<number, number> = {
  [Status.reservationConflict]: 24,
  [Status.busy]: 26,
  [Status.taskSetFull]: 26,
  [Status.taskAborted]: 11,
};

export function exitStatus(error: unknown): number {
  if (error instanceof UsageError) return 1;
  if (error instanceof CheckConditionError) return error.sense ? senseStatus(error.sense) : OTHER;
  if (error instanceof StatusError) return byStatus[error.status] ?? OTHER;
  if (error instanceof MiscompareError) return 14;
  if (error instanceof TimeoutError) return 33;
  if (error instanceof TransportError) return 35;
  if (error instanceof StoppedError) return 36;
  if (error instanceof MalformedError) return MALFORMED;
  const errno = (constants.errno as Record<string, number>)[errorCode(error) ?? ''];
  return errno !== undefined && ERRNO_BASE + errno < MALFORMED ? ERRNO_BASE + errno : OTHER;
}

function senseStatus({ key, asc, ascq }: Sense): number {
  if (key === SenseKey.illegalRequest && ascq === 0) {
    if (asc === 0x20) return 9;
    if (asc === 0x21) return 22;
  }
  return bySenseKey[key] ?? OTHER;
}
