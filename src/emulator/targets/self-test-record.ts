/** A self-test as it is stored. The wall clock decides whether it has ended. */
export interface SelfTestRecord {
  /** As in SEND DIAGNOSTIC. */
  code: number;
  /** In ms since 1970. */
  since: number;
  lastsMs: number;
  /** The first bad block, as of its start. */
  badLba?: number;
  abortedBy?: 'command' | 'other';
}

export function isRunning({ since, lastsMs, abortedBy }: SelfTestRecord): boolean {
  const elapsed = Date.now() - since;
  // A clock that was set back must not leave a test running for hours.
  return !abortedBy && elapsed >= 0 && elapsed < lastsMs;
}

/** Ends the running test, if there is one. The newest is first. */
export function abortRunning(
  [newest]: SelfTestRecord[] = [],
  by: 'command' | 'other' = 'other',
): boolean {
  if (!newest || !isRunning(newest)) return false;
  newest.abortedBy = by;
  return true;
}
