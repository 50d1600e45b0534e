import { hasSense } from '../protocol/errors.js';
import { SenseKey } from '../protocol/sense.js';

/** For optional commands: resolves to undefined if the device calls the request illegal. */
export async function ifSupported<Result>(sent: Promise<Result>): Promise<Result | undefined> {
  try {
    return await sent;
  } catch (error) {
    if (hasSense(error, SenseKey.illegalRequest)) return undefined;
    throw error;
  }
}
