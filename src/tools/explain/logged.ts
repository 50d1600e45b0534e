// The senses and CDBs of a log, one by one.
import type { LogEvent, LogPlace } from './event.js';
import { LogReader } from './reader.js';
import { type PartialSense, senseOf } from './sense-words.js';

export interface LoggedCdb {
  place: LogPlace;
  /** As the driver that logged it implies. */
  deviceType?: number;
  bytes: number[];
}

/** @internal What `pick` finds in the events of a log, in the order of its lines. */
export function logged<T extends { place: LogPlace }>(
  log: string,
  pick: (event: LogEvent) => T | undefined,
): T[] {
  const found: T[] = [];
  const reader = new LogReader((event) => {
    const entry = pick(event);
    if (entry) found.push(entry);
  });
  reader.push(log);
  reader.end();
  return found.sort((a, b) => a.place.line - b.place.line);
}

/** @internal */
export function senseIn(event: LogEvent): { place: LogPlace; sense: PartialSense } | undefined {
  const sense = senseOf(event);
  return sense && { place: event.sensePlace ?? event.place, sense };
}

/** @internal */
export function cdbIn({ cdb, cdbPlace, deviceType }: LogEvent): LoggedCdb | undefined {
  return cdbPlace && cdb?.length ? { place: cdbPlace, deviceType, bytes: cdb } : undefined;
}

/** Every sense in a log. */
export function loggedSenses(log: string): { place: LogPlace; sense: PartialSense }[] {
  return logged(log, senseIn);
}

/** Every CDB in a log. */
export function loggedCdbs(log: string): LoggedCdb[] {
  return logged(log, cdbIn);
}
