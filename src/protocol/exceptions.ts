// Informational exceptions: what a device volunteers about its condition, under any sense key.
import { type Sense, SenseKey } from './sense.js';

const WARNING = 0x0b;
const FORMAT_FAULT = 0x31;
const FAILURE_PREDICTED = 0x5d;
/** What the TEST bit of the mode page provokes. */
const FALSE_ALARM = 0xff;

export function isException(sense: Sense | null | undefined): sense is Sense {
  return sense?.asc === WARNING || sense?.asc === FAILURE_PREDICTED;
}

/** A hardware or medium error. */
export function isFault({ key }: Sense): boolean {
  return key === SenseKey.hardwareError || key === SenseKey.mediumError;
}

/** The format is corrupt (qualifier 0), or the last one failed (1). */
export function needsFormat({ key, asc, ascq }: Sense): boolean {
  const ofMedium = key === SenseKey.notReady || key === SenseKey.mediumError;
  return ofMedium && asc === FORMAT_FAULT && (ascq === 0 || ascq === 1);
}

export function predictsFailure(asc: number, ascq: number): boolean {
  return asc === FAILURE_PREDICTED && ascq !== FALSE_ALARM;
}
