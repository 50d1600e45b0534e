import { SenseKey } from '../../protocol/sense.js';
import type { HeldUnit, RunningUnit } from '../machine/machine.js';
import type { Faults } from '../targets/faults/index.js';
import { CheckCondition, type Unit } from '../targets/unit.js';

export const TARGET_FAILURE = { key: SenseKey.hardwareError, asc: 0x44, ascq: 0 } as const;

/** What a command is given to. */
export interface ServedSlot {
  readonly unit: Unit;
  readonly faults?: Faults;
}

const broken: ServedSlot = {
  unit: {
    execute() {
      throw new CheckCondition(TARGET_FAILURE);
    },
    reset() {},
  },
};

/** A held unit. While its files are unusable it fails each command, and its neighbours carry on. */
export class LogicalUnit {
  readonly #held: HeldUnit;
  readonly #log: (message: string) => void;
  #running: RunningUnit | undefined;
  #problem: string | undefined;

  constructor(held: HeldUnit, log: (message: string) => void) {
    this.#held = held;
    this.#log = log;
  }

  get slot(): ServedSlot {
    return (this.#problem === undefined && this.#running) || broken;
  }

  /** Starts the unit, or takes in what other processes have changed. One call at a time. */
  async refresh(): Promise<void> {
    try {
      if (this.#running) await this.#running.refresh();
      else this.#running = await this.#held.start();
      this.#problem = undefined;
    } catch (error) {
      const { message } = error as Error;
      if (message !== this.#problem) this.#log(`emu:${this.#held.config.name} fails: ${message}`);
      this.#problem = message;
    }
  }

  disconnect(initiator: string): void {
    this.#running?.unit.disconnect?.(initiator);
  }

  release(): void {
    this.#held.release();
  }

  close(): void {
    this.#running?.close();
  }
}
