import type { AtaStatus } from '../sense.js';
import { AtaStatusBit } from './registers.js';

export interface AtaSanitizeStatus {
  /** `refused`: an error other than a failed sanitize. */
  state: 'idle' | 'succeeded' | 'running' | 'failed' | 'frozen' | 'refused' | 'ended';
  /** From 0 to 1, while it runs. */
  progress?: number;
}

const [SUCCEEDED, RUNNING, FROZEN] = [0x8000, 0x4000, 0x2000];
const NOT_RUNNING = 0xffff;
/** After an error, the LBA's low byte says why. */
const reasons: Readonly<Record<number, AtaSanitizeStatus['state']>> = { 1: 'failed', 3: 'frozen' };

/**
 * Reads the registers that a sanitize command leaves. Fixed-format sense has no room for the flags,
 * so there the progress alone tells a running sanitize from one that has `ended` without an error.
 */
export function decodeSanitizeStatus({
  status,
  count,
  lba,
  partial,
}: AtaStatus): AtaSanitizeStatus {
  if (status & AtaStatusBit.error) return { state: reasons[lba % 0x100] ?? 'refused' };
  const progress = lba % 0x10000;
  const flagsLost = partial && count < 0x100;
  if (flagsLost ? progress !== NOT_RUNNING : count & RUNNING)
    return { state: 'running', progress: progress / 0x10000 };
  if (flagsLost) return { state: 'ended' };
  if (count & FROZEN) return { state: 'frozen' };
  return { state: count & SUCCEEDED ? 'succeeded' : 'idle' };
}
