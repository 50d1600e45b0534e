import type { Session } from './session.js';

export interface LateSignal {
  signal: AbortSignal;
  /** Call it once the question is answered. */
  arm(): void;
}

/**
 * The signal of a job that asks first. Until it is armed, Ctrl-C simply ends the process, as it
 * should at a question. From then on it aborts the job, with `reason` if one is given.
 */
export function lateSignal(session: Session, reason?: Error): LateSignal {
  const stop = new AbortController();
  return {
    signal: stop.signal,
    arm() {
      const { signal } = session;
      signal.addEventListener('abort', () => stop.abort(reason ?? signal.reason));
    },
  };
}
