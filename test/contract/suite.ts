// The driver's contract, written once for every transport. It uses node:assert and not vitest, so
// that it also runs inside the guest. Rules that need a mount or a slow unit are in test/linux.
import { blockIo, blockRetry } from './block-io.js';
import { commandMode } from './command-mode.js';
import { holding } from './holding.js';
import type { Cases } from './rig.js';
import { sending, unprivileged } from './sending.js';

/** A rig runs the groups that it names. Only `unprivileged` is for an ordinary user. */
export const groups = {
  privileged: { ...holding, ...commandMode, ...blockIo, ...sending },
  blockRetry,
  unprivileged,
} satisfies Record<string, Cases>;

export type Group = keyof typeof groups;
