import { setTimeout as sleep } from 'node:timers/promises';
import type { Lock, LockFolder } from '../../locks/lock-folder.js';
import { ScsiError } from '../../protocol/errors.js';
import { LUNS_PER_ID } from './defaults.js';
import { currentHolder } from './holder.js';
import type { UnitConfig } from './unit-types.js';

const CLAIM_POLLS = 25;
const CLAIM_POLL_MS = 10;

type Kind = 'open' | 'claim' | 'command';

/** One handle's hold on a unit, against all other handles in all processes. */
export class UnitHold {
  readonly #locks: LockFolder;
  readonly #unit: UnitConfig;
  readonly #open: Lock;
  readonly #holder = currentHolder();
  #command: Lock | undefined;

  constructor(locks: LockFolder, unit: UnitConfig) {
    this.#locks = locks;
    this.#unit = unit;
    this.#open = locks.withMutex(() => {
      const rival = locks.find([this.#subject('command')]);
      if (rival) throw this.#busy('is in command mode', rival);
      return locks.add(this.#subject('open'));
    });
  }

  /**
   * Two programs that start together both open the unit, and each would then refuse the other. So
   * the first to claim it waits a moment, in which the second is refused and closes.
   */
  async enterCommandMode(): Promise<void> {
    if (this.#command) return;
    const locks = this.#locks;
    const claim = locks.withMutex(() => {
      const rival = locks.find([this.#subject('claim')]);
      if (rival) throw this.#busy('is open elsewhere', rival);
      return locks.add(this.#subject('claim'));
    });
    try {
      for (let polls = 0; ; polls++) {
        const opener = locks.withMutex(() => this.#takeUnlessOpen());
        if (!opener) return;
        if (polls === CLAIM_POLLS) throw this.#busy('is open elsewhere', opener);
        await sleep(CLAIM_POLL_MS);
      }
    } finally {
      locks.remove(claim);
    }
  }

  leaveCommandMode(): void {
    if (!this.#command) return;
    this.#locks.remove(this.#command);
    this.#holder.delete(this.#command.subject);
    this.#command = undefined;
  }

  release(): void {
    this.leaveCommandMode();
    this.#locks.remove(this.#open);
  }

  #takeUnlessOpen(): Lock | undefined {
    const allLuns = Array.from({ length: LUNS_PER_ID }, (_, lun) => this.#subject('command', lun));
    const sibling = this.#locks.find(allLuns.filter((lun) => !this.#holder.has(lun)));
    if (sibling) throw this.#busy('shares its ID with a LUN that is in command mode', sibling);
    const opener = this.#locks.find([this.#subject('open')], this.#open);
    if (opener) return opener;
    this.#command = this.#locks.add(this.#subject('command'));
    this.#holder.add(this.#command.subject);
    return undefined;
  }

  #subject(kind: Kind, lun = this.#unit.lun): string {
    return subject(kind, this.#unit.id, lun);
  }

  #busy(reason: string, holder: Lock): ScsiError {
    return busy(this.#unit, reason, holder);
  }
}

/** For a change that no handle may outlive. The caller holds the mutex. */
export function refuseIfOpen(locks: LockFolder, unit: UnitConfig): void {
  const holder = locks.find([subject('open', unit.id, unit.lun)]);
  if (holder) throw busy(unit, 'is open', holder);
}

function subject(kind: Kind, id: number, lun: number): string {
  return `${kind}-${id}-${lun}`;
}

function busy({ name }: UnitConfig, reason: string, { pid }: Lock): ScsiError {
  const own = pid === process.pid;
  const holder = own ? 'another handle of this process' : `process ${pid}`;
  return new ScsiError('EBUSY', `emu:${name} ${reason} (held by ${holder})`, {
    hint: own ? 'Close the other handle first.' : 'Wait for that process to finish, or end it.',
  });
}
