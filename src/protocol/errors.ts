import { hexNumber } from './hex.js';
import type { Sense } from './sense.js';
import { statusName } from './status.js';

export interface ErrorDetails {
  /** What the user could try next. */
  hint?: string;
  cause?: unknown;
}

/** The base of every error that the library throws. `code` is an errno name, as in Node. */
export class ScsiError extends Error {
  override readonly name: string = 'ScsiError';
  readonly code: string;
  hint: string | undefined;
  /** After a write to a tape: how many of its bytes are known to be on the medium. */
  declare safeBytes?: number;
  /** @internal The transport will carry no more commands, so nothing is retried. */
  declare final?: boolean;

  constructor(code: string, message: string, { hint, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.hint = hint;
  }
}

/** The caller asked for something that makes no sense. */
export class UsageError extends ScsiError {
  override readonly name = 'UsageError';

  constructor(message: string, details?: ErrorDetails) {
    super('EINVAL', message, details);
  }
}

/** The device answered CHECK CONDITION. `sense` is null if it gave no reason. */
export class CheckConditionError extends ScsiError {
  override readonly name = 'CheckConditionError';
  readonly sense: Sense | null;

  constructor(message: string, sense: Sense | null, details?: ErrorDetails) {
    super('EIO', message, details);
    this.sense = sense;
  }
}

/** The device answered with a status such as BUSY or RESERVATION CONFLICT. */
export class StatusError extends ScsiError {
  override readonly name = 'StatusError';
  readonly status: number;

  constructor(subject: string, status: number, details?: ErrorDetails) {
    super('EIO', `${subject}: the device answered ${statusName(status)}`, details);
    this.status = status;
  }
}

/** The command ran out of time and was aborted. */
export class TimeoutError extends ScsiError {
  override readonly name = 'TimeoutError';

  constructor(message: string, details?: ErrorDetails) {
    super('ETIMEDOUT', message, details);
  }
}

/** The adapter or the bus failed, so the command may or may not have run. */
export class TransportError extends ScsiError {
  override readonly name = 'TransportError';

  constructor(message: string, details?: ErrorDetails) {
    super('EIO', message, details);
  }
}

/** A reply or a file does not have the form that it must have. */
export class MalformedError extends ScsiError {
  override readonly name = 'MalformedError';

  constructor(message: string, details?: ErrorDetails) {
    super('EBADMSG', message, details);
  }
}

/** A tool file ended its own run, with its author's message. */
export class StoppedError extends ScsiError {
  override readonly name = 'StoppedError';

  constructor(message: string) {
    super('ECANCELED', message);
  }
}

/** The first byte that was read back with another value than was written. */
export interface Miscompare {
  readonly lba: bigint;
  /** Within that block. */
  readonly offset: number;
  readonly expected: number;
  readonly actual: number;
  /** Of the exercise that found it, and that it repeats. */
  readonly seed?: number | undefined;
}

/** A block does not hold what it should, though the device reported no error. */
export class MiscompareError extends ScsiError implements Miscompare {
  override readonly name = 'MiscompareError';
  readonly lba: bigint;
  readonly offset: number;
  readonly expected: number;
  readonly actual: number;
  readonly seed: number | undefined;
  readonly device: string;

  constructor(
    device: string,
    { lba, offset, expected, actual, seed }: Miscompare,
    details?: ErrorDetails,
  ) {
    super(
      'EIO',
      `miscompare on ${device} at block ${lba}, byte ${offset}: expected ${hexNumber(expected)}, read ${hexNumber(actual)}`,
      details,
    );
    this.lba = lba;
    this.offset = offset;
    this.expected = expected;
    this.actual = actual;
    this.seed = seed;
    this.device = device;
  }
}

/** The errno name of one of our errors or of one of Node's. */
export function errorCode(error: unknown): string | undefined {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}

/** The message of whatever was thrown. */
export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether an error is a CHECK CONDITION with this sense key and, if given, these codes. */
export function hasSense(error: unknown, key: number, asc?: number, ascq?: number): boolean {
  const sense = error instanceof CheckConditionError ? error.sense : null;
  return (
    sense?.key === key &&
    (asc === undefined || sense.asc === asc) &&
    (ascq === undefined || sense.ascq === ascq)
  );
}
