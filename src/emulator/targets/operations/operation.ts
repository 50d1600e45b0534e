import type { SenseInput } from '../../../protocol/sense-encoder.js';

/**
 * Work that goes on after its command has ended. No timer drives it: it is read from the unit's
 * stored state and the wall clock, so every process sees the same thing.
 */
export interface LongOperation<State> {
  /** What REQUEST SENSE says of it: its progress, or a failure that lasts. Undefined when idle. */
  sense(state: Readonly<State>): SenseInput | undefined;
  /** Whether this command fails with that sense. INQUIRY and REQUEST SENSE never do. */
  refuses(cdb: Uint8Array): boolean;
  /** Whether this command, which the unit has just accepted, aborts it. */
  isAbortedBy?(cdb: Uint8Array, state: Readonly<State>): boolean;
  /** Ends it early, after such a command or a reset. Without this, it carries on through both. */
  abort?(state: State): void;
}

/** One run of a long operation. */
export interface Run {
  /** When it began, in ms since 1970. */
  since: number;
  lastsMs: number;
  abortedBy?: 'command' | 'other';
}

/** From 0 up to 1 while it runs; undefined once it has ended. */
export function progressOf({ since, lastsMs, abortedBy }: Run): number | undefined {
  const elapsed = Date.now() - since;
  // A clock that was set back must not leave it running for hours.
  return !abortedBy && elapsed >= 0 && elapsed < lastsMs ? elapsed / lastsMs : undefined;
}

export const isRunning = (run: Run): boolean => progressOf(run) !== undefined;

/** The sense with the run's progress added, or undefined if it is not running. */
export function whileRunning(run: Run | undefined, sense: SenseInput): SenseInput | undefined {
  const progress = run && progressOf(run);
  return progress === undefined ? undefined : { ...sense, progress };
}

/** Marks the run as aborted. False if it was not running. */
export function abortRun(run: Run | undefined, by: 'command' | 'other' = 'other'): boolean {
  if (!run || !isRunning(run)) return false;
  run.abortedBy = by;
  return true;
}
