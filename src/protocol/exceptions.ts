// Informational exceptions: what a device volunteers about its condition, under any sense key.
import type { Sense } from './sense.js';

const WARNING = 0x0b;
const FAILURE_PREDICTED = 0x5d;
/** What the TEST bit of the mode page provokes. */
const FALSE_ALARM = 0xff;

export function isException(sense: Sense | null | undefined): sense is Sense {
  return sense?.asc === WARNING || sense?.asc === FAILURE_PREDICTED;
}

export function predictsFailure(asc: number, ascq: number): boolean {
  return asc === FAILURE_PREDICTED && ascq !== FALSE_ALARM;
}
