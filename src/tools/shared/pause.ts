import { setTimeout as sleep } from 'node:timers/promises';

/** Waits between two looks at a unit. An abort rejects with its own reason, not an AbortError. */
export async function pauseFor(ms: number, signal: AbortSignal | undefined): Promise<void> {
  await sleep(ms, undefined, signal && { signal }).catch(() => signal?.throwIfAborted());
}
