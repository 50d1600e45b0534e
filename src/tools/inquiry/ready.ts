import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../../driver/device.js';
import { requestSense, testUnitReady } from '../../protocol/commands/primary.js';
import { DEFAULT_TIMEOUT_MS } from '../../protocol/define.js';
import { CheckConditionError, hasSense, StatusError, UsageError } from '../../protocol/errors.js';
import { NO_MEDIUM, NOT_READY, SenseKey } from '../../protocol/sense-key.js';
import { Status } from '../../protocol/status.js';

export interface NotReady {
  /** The unit's own reason, in words. */
  reason: string;
  /** From 0 to 1, if the unit says. */
  progress?: number | undefined;
  /** It stays so until someone puts a medium in. */
  needsMedium: boolean;
}

export interface WaitUntilReadyOptions {
  timeoutMs: number;
  signal?: AbortSignal | undefined;
  onProgress?: ((state: NotReady) => void) | undefined;
  /** Between looks at the unit; else 250. */
  pollMs?: number | undefined;
}

/** Even the last look gets this long, since a host may reset a unit whose command times out. */
const SHORTEST_TIMEOUT_MS = 2000;
const NOT_YET_CONFIGURED = 0x3e;
/** The qualifiers of 04 that pass by themselves, such as becoming ready, format and sanitize. */
const PASSING = [
  0x00, 0x01, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0a, 0x0e, 0x11, 0x13, 0x14, 0x1a, 0x1b, 0x1c,
  0x1d, 0x24, 0x25,
];

/**
 * Polls until the unit is ready. At the deadline it rejects with the unit's last answer. It rejects
 * at once if that answer will not change, as for a stopped disk, but it does wait for a medium.
 */
export async function waitUntilReady(
  device: Device,
  { timeoutMs, signal, onProgress, pollMs = 250 }: WaitUntilReadyOptions,
): Promise<void> {
  if (!(timeoutMs >= 0)) throw new UsageError(`timeoutMs must be 0 or more, not ${timeoutMs}`);
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    signal?.throwIfAborted();
    const refusal = await device
      .send(testUnitReady(), endingBy(deadline))
      .then(() => undefined, worthWaitingFor);
    if (!refusal) return;
    const left = deadline - performance.now();
    if (left <= 0) {
      refusal.message = `still not ready after ${timeoutMs / 1000} s: ${refusal.message}`;
      throw refusal;
    }
    if (onProgress) onProgress(await stateOf(device, refusal, deadline));
    await sleep(Math.min(pollMs, left), undefined, signal && { signal }).catch(() => {});
  }
}

/** How long the unit may take over one command, with this much of the wait left. */
export function timeoutWithin(leftMs: number): number {
  return Math.min(Math.max(Math.ceil(leftMs), SHORTEST_TIMEOUT_MS), DEFAULT_TIMEOUT_MS);
}

function endingBy(deadline: number): { timeoutMs: number } {
  return { timeoutMs: timeoutWithin(deadline - performance.now()) };
}

function worthWaitingFor(error: unknown): CheckConditionError | StatusError {
  if (error instanceof StatusError) {
    if (error.status === Status.busy || error.status === Status.taskSetFull) return error;
  } else if (error instanceof CheckConditionError && error.sense) {
    const { key, asc, ascq = 0 } = error.sense;
    if (key === SenseKey.unitAttention) return error;
    if (key !== SenseKey.notReady) throw error;
    if (asc === NOT_READY && PASSING.includes(ascq)) return error;
    // SCSI-1 drives give no reason.
    if (!asc || asc === NO_MEDIUM || (asc === NOT_YET_CONFIGURED && ascq === 0)) return error;
    const advice = asc === NOT_READY && ascq !== 0x02 ? undefined : error.hint;
    error.hint = `Waiting will not change this. ${advice ?? ''}`.trim();
  }
  throw error;
}

async function stateOf(
  device: Device,
  refusal: CheckConditionError | StatusError,
  deadline: number,
): Promise<NotReady> {
  const sense = refusal instanceof CheckConditionError ? refusal.sense : null;
  let progress = sense?.progress;
  if (progress === undefined && hasSense(refusal, SenseKey.notReady, NOT_READY)) {
    // Some drives give their progress only to REQUEST SENSE. The next poll reports any failure.
    progress = (await device.send(requestSense(), endingBy(deadline)).catch(() => undefined))
      ?.progress;
  }
  return {
    reason: sense?.description ?? 'Busy',
    progress,
    needsMedium: hasSense(refusal, SenseKey.notReady, NO_MEDIUM),
  };
}
