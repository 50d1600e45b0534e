import { constants as os } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { ScsiError } from '../protocol/errors.js';
import { errnoName, syscalls } from './syscalls.js';

const operations = { shared: 1, exclusive: 2, none: 8 } as const;
const LOCK_NB = 4;
/** udev holds a node for a moment whenever it probes it. These pauses outlast that. */
export const pausesMs = [10, 40, 100, 150];

export function openElsewhere(path: string): ScsiError {
  return new ScsiError('EBUSY', `${path} is open elsewhere`, {
    hint: "Close it there first. `fuser -v` on the unit's sg and block nodes shows who has it.",
  });
}

/** Sets a block node's advisory lock. If another open is in the way: false, and no lock is left. */
export function tryFlock(fd: number, kind: keyof typeof operations): boolean {
  const result = syscalls().flock(fd, operations[kind] | LOCK_NB);
  if (result === 0 || result === -os.errno.EWOULDBLOCK) return result === 0;
  throw new ScsiError(errnoName(result), `cannot lock the block node (${errnoName(result)})`);
}

/** Takes the exclusive advisory lock, or says that the unit is open elsewhere. */
export async function flockExclusive(path: string, fd: number): Promise<void> {
  for (let attempt = 0; !tryFlock(fd, 'exclusive'); attempt++) {
    // Keep a shared lock while waiting, so that other openers still see this handle.
    tryFlock(fd, 'shared');
    if (attempt === pausesMs.length) throw openElsewhere(path);
    await sleep(pausesMs[attempt]);
  }
}
