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

export const ExitStatus = {
  usage: 1,
  notReady: 2,
  mediumError: 3,
  illegalRequest: 5,
  unitAttention: 6,
  dataProtect: 7,
  invalidOpcode: 9,
  aborted: 11,
  miscompare: 14,
  lbaOutOfRange: 22,
  reservationConflict: 24,
  busy: 26,
  timeout: 33,
  transportError: 35,
  answeredNo: 36,
  malformed: 97,
  other: 99,
} as const;

const ERRNO_BASE = 50;

const bySenseKey: Record<number, number> = {
  [SenseKey.notReady]: ExitStatus.notReady,
  [SenseKey.mediumError]: ExitStatus.mediumError,
  [SenseKey.hardwareError]: ExitStatus.mediumError,
  [SenseKey.blankCheck]: ExitStatus.mediumError,
  [SenseKey.illegalRequest]: ExitStatus.illegalRequest,
  [SenseKey.unitAttention]: ExitStatus.unitAttention,
  [SenseKey.dataProtect]: ExitStatus.dataProtect,
  [SenseKey.abortedCommand]: ExitStatus.aborted,
  [SenseKey.miscompare]: ExitStatus.miscompare,
};

const byStatus: Record<number, number> = {
  [Status.reservationConflict]: ExitStatus.reservationConflict,
  [Status.busy]: ExitStatus.busy,
  [Status.taskSetFull]: ExitStatus.busy,
  [Status.taskAborted]: ExitStatus.aborted,
};

export function exitStatus(error: unknown): number {
  if (error instanceof UsageError) return ExitStatus.usage;
  if (error instanceof CheckConditionError)
    return error.sense ? senseStatus(error.sense) : ExitStatus.other;
  if (error instanceof StatusError) return byStatus[error.status] ?? ExitStatus.other;
  if (error instanceof MiscompareError) return ExitStatus.miscompare;
  if (error instanceof TimeoutError) return ExitStatus.timeout;
  if (error instanceof TransportError) return ExitStatus.transportError;
  if (error instanceof StoppedError) return ExitStatus.answeredNo;
  if (error instanceof MalformedError) return ExitStatus.malformed;
  const errno = (constants.errno as Record<string, number>)[errorCode(error) ?? ''];
  return errno !== undefined && ERRNO_BASE + errno < ExitStatus.malformed
    ? ERRNO_BASE + errno
    : ExitStatus.other;
}

function senseStatus({ key, asc, ascq }: Sense): number {
  if (key === SenseKey.illegalRequest && ascq === 0) {
    if (asc === 0x20) return ExitStatus.invalidOpcode;
    if (asc === 0x21) return ExitStatus.lbaOutOfRange;
  }
  return bySenseKey[key] ?? ExitStatus.other;
}
