// What a failed command says of the drive.
import {
  CheckConditionError,
  errorCode,
  hasSense,
  MalformedError,
  StatusError,
  TimeoutError,
  TransportError,
} from '../../protocol/errors.js';
import { SenseKey, senseCode } from '../../protocol/sense.js';
import { Status, statusName } from '../../protocol/status.js';
import { type Finding, fail, notTestable } from './finding.js';

const WRONG_MODE_FOR_TRACK = 0x64;
const unitErrors = [CheckConditionError, StatusError, TimeoutError, TransportError, MalformedError];

/** Gives back an error that is the unit's doing. Any other, such as a missing grant, is thrown on. */
export function unitError(error: unknown): Error {
  if (unitErrors.some((type) => error instanceof type) || errorCode(error) === 'ENXIO')
    return error as Error;
  throw error;
}

export function reasonFor(error: Error): string {
  if (error instanceof StatusError) return statusName(error.status);
  if (!(error instanceof CheckConditionError && error.sense)) return error.message;
  return `${error.sense.description} (${senseCode(error.sense)})`;
}

/** An empty drive, an audio or blank disc, or another host's reservation is no defect of the drive. */
export function judgeRefusal(error: Error): Finding {
  const circumstance =
    hasSense(error, SenseKey.notReady) ||
    hasSense(error, SenseKey.blankCheck) ||
    hasSense(error, SenseKey.illegalRequest, WRONG_MODE_FOR_TRACK) ||
    (error instanceof StatusError && error.status === Status.reservationConflict);
  return (circumstance ? notTestable : fail)(reasonFor(error));
}
