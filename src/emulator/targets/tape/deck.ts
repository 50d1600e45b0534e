import type { SenseInput } from '../../../protocol/sense-encoder.js';
import type { Tape } from '../../media/tape.js';
import { senses } from '../senses.js';
import type { StateStore, UnitState } from '../state.js';
import { CheckCondition } from '../unit.js';
import { Head } from './head.js';
import { Alert, tapeSenses } from './senses.js';
import { BEGINNING, type CartridgeMemory, type TapeMount } from './state.js';

const CARTRIDGES_REMEMBERED = 256;

/** A loaded drive during one command. What the command changes here is stored. */
export interface Loaded {
  readonly head: Head;
  readonly mount: TapeMount;
  readonly memory: CartridgeMemory;
  readonly state: UnitState;
}

/** Gives each command the cartridge at its stored place. */
export class Deck {
  readonly store: StateStore;
  readonly #medium: () => Tape | undefined;

  constructor(store: StateStore, medium: () => Tape | undefined) {
    this.store = store;
    this.#medium = medium;
  }

  /** The cartridge, even one that is unloaded and sticks out of the drive. */
  get inserted(): Tape | undefined {
    return this.#medium();
  }

  get tape(): Tape | undefined {
    return this.store.current.trayOpen ? undefined : this.#medium();
  }

  get blockSize(): number {
    return this.store.current.tapeBlockSize ?? 0;
  }

  /** One step, which no other process can come between. It is stored even if it ends in sense. */
  inspect<Result>(act: (loaded: Loaded) => Result): Result {
    const { tape } = this;
    if (!tape) throw new CheckCondition(senses.noMedium);
    const outcome = this.store.update((state) => {
      const loaded = mounted(state, tape);
      try {
        return act(loaded);
      } catch (error) {
        if (error instanceof CheckCondition) return error;
        throw error;
      } finally {
        Object.assign(loaded.mount, { place: loaded.head.place, stamp: tape.measure().stamp });
      }
    });
    if (outcome instanceof CheckCondition) throw outcome;
    return outcome;
  }

  /** As `inspect`, but a deferred error is reported in place of the command. */
  use<Result>(act: (loaded: Loaded) => Result): Result {
    return this.inspect((loaded) => {
      const { lost } = loaded.mount;
      if (lost === undefined) return act(loaded);
      loaded.mount.lost = undefined;
      throw new CheckCondition({ ...senses.writeError, deferred: true, information: lost });
    });
  }
}

function mounted(state: UnitState, tape: Tape): Loaded {
  const { cartridges = [] } = state;
  const { name } = tape;
  const { stamp } = tape.measure();
  const load = state.events.medium;
  const memory = cartridges.find((each) => each.name === name) ?? {
    name,
    loads: 0,
    written: 0,
    read: 0,
  };
  if (state.tape?.load !== load) {
    state.tape = { load, place: BEGINNING, stamp, written: 0, read: 0, alerts: [] };
    memory.loads++;
    const others = cartridges.filter((each) => each !== memory);
    state.cartridges = [memory, ...others].slice(0, CARTRIDGES_REMEMBERED);
  }
  const mount = state.tape;
  const head = new Head(tape, mount.stamp === stamp ? mount.place : BEGINNING);
  // If something else changed the image, the old offset may be inside a record.
  head.seek('block', mount.place.block);
  return { head, mount, memory, state };
}

export function countBytes(
  { mount, memory }: Loaded,
  way: 'read' | 'written',
  bytes: number,
): void {
  mount[way] += bytes;
  memory[way] += bytes;
}

export function raiseAlerts({ mount }: Loaded, ...flags: number[]): void {
  mount.alerts = [...new Set([...mount.alerts, ...flags])];
}

/** Logs an error of the medium, and gives its sense. */
export function mediumFailure(loaded: Loaded, access: 'read' | 'write'): SenseInput {
  for (const log of [loaded.state, loaded.memory]) {
    log.uncorrected = { ...log.uncorrected, [access]: (log.uncorrected?.[access] ?? 0) + 1 };
  }
  raiseAlerts(loaded, Alert.hardError, Alert[`${access}Failure`]);
  return senses[`${access}Error`];
}

/** The sense for what stopped the tape on its way forward. */
export function stoppedBy(loaded: Loaded, obstacle: 'filemark' | 'end' | 'damage'): SenseInput {
  if (obstacle === 'filemark') return tapeSenses.filemark;
  if (obstacle === 'damage') return mediumFailure(loaded, 'read');
  return { ...tapeSenses.endOfData, endOfMedium: loaded.head.inEarlyWarning };
}
