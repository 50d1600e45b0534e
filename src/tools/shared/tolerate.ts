import { errorCode, hasSense } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { NOT_RECORDED } from '../../recording/format.js';

/** For optional commands: resolves to undefined if the device calls the request illegal. */
export async function ifSupported<Result>(sent: Promise<Result>): Promise<Result | undefined> {
  try {
    return await sent;
  } catch (error) {
    if (hasSense(error, SenseKey.illegalRequest)) return undefined;
    throw error;
  }
}

/**
 * For a query that a verb did not send in an earlier release. Recordings and grants made then lack
 * it, so "not recorded" and "not granted" also resolve to undefined.
 */
export async function ifAvailable<Result>(sent: Promise<Result>): Promise<Result | undefined> {
  try {
    return await ifSupported(sent);
  } catch (error) {
    if (isWithheld(error)) return undefined;
    throw error;
  }
}

/** The command reached no device: the recording lacks it, or the caller may not send it. */
export function isWithheld(error: unknown): boolean {
  return errorCode(error) === NOT_RECORDED || errorCode(error) === 'EPERM';
}
