import type { Hold } from '../driver/transport.js';
import { type Lock, LockFolder } from '../locks/lock-folder.js';
import { errorMessage, ScsiError } from '../protocol/errors.js';
import { fingerprint, lockPath } from './identity.js';

const rivals: Record<Hold, readonly Hold[]> = {
  shared: ['exclusive'],
  write: ['write', 'exclusive'],
  exclusive: ['shared', 'write', 'exclusive'],
};

/** Keeps this user's handles of one LUN apart. Other users and other hosts cannot be seen. */
export class LocalHold {
  readonly #name: string;
  readonly #unit: string;
  #held: { locks: LockFolder; lock: Lock } | undefined;

  constructor(name: string, unit: readonly (string | number)[]) {
    this.#name = name;
    this.#unit = fingerprint(unit);
  }

  take(hold: Hold): void {
    try {
      const locks = this.#held?.locks ?? new LockFolder(lockPath());
      locks.withMutex(() => {
        const rival = locks.find(
          rivals[hold].map((other) => `${this.#unit}-${other}`),
          this.#held?.lock,
        );
        if (rival) throw this.#busy(rival);
        const lock = locks.add(`${this.#unit}-${hold}`);
        this.release();
        this.#held = { locks, lock };
      });
    } catch (error) {
      if (error instanceof ScsiError) throw error;
      // A query may go ahead without the lock, as when the home folder is read-only.
      if (hold === 'shared' && !this.#held) return;
      throw new ScsiError('ENOLCK', `cannot lock ${this.#name}: ${errorMessage(error)}`, {
        hint: 'Set XDG_STATE_HOME to a folder that you can write.',
      });
    }
  }

  release(): void {
    this.#held?.locks.remove(this.#held.lock);
    this.#held = undefined;
  }

  #busy({ pid, subject }: Lock): ScsiError {
    const holder = pid === process.pid ? 'another handle' : `process ${pid}`;
    const how = subject.endsWith('exclusive') ? 'in command mode' : 'open';
    return new ScsiError('EBUSY', `${this.#name} is busy: ${holder} has it ${how}`, {
      hint: 'Try again once that has finished.',
    });
  }
}
