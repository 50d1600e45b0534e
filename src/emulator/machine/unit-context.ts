import { join } from 'node:path';
import type { LockFolder } from '../../locks/lock-folder.js';
import type { Medium } from '../media/medium.js';
import type { UnitSetup } from '../targets/primary.js';
import type { StateStore } from '../targets/state.js';
import { type MediaPlace, mediumIn } from './media.js';
import { StateFile } from './state-file.js';
import type { UnitSettings } from './unit-settings.js';

export interface Closable {
  close?(): void;
}

type ListedUnit = UnitSettings & { type: string };

export const statePath = (home: string, name: string): string => join(home, `${name}.state.json`);

/** What a unit is built from. It keeps the unit's files fresh, and closes them. */
export class UnitContext implements MediaPlace {
  readonly home: string;
  readonly locks: LockFolder;
  readonly config: UnitSettings;
  readonly setup: UnitSetup;
  /** All the machine's units, as they are now. */
  readonly units: () => ListedUnit[];
  /** The units at this one's ID, itself included. */
  readonly neighbours: () => UnitSettings[];
  readonly #states: StateFile[] = [];
  /** Each gives a promise only if it has a medium to open. */
  readonly #followers: (() => Promise<void> | undefined)[] = [];
  readonly #undoList: (() => void)[] = [];
  /** `refresh` has read the state, and no command has run since. */
  #lookedAhead = false;

  constructor({ home, locks }: MediaPlace, config: UnitSettings, units: () => ListedUnit[]) {
    this.home = home;
    this.locks = locks;
    this.config = config;
    this.units = units;
    this.neighbours = () => units().filter(({ id }) => id === config.id);
    const luns = (): number[] =>
      this.neighbours()
        .map(({ lun }) => lun)
        .sort();
    this.setup = { identity: config.identity, store: this.stateOf(config.name), luns };
  }

  /** The state of any unit, by its name without `emu:`. It is refreshed before each command. */
  stateOf(name: string): StateStore {
    const state = new StateFile(statePath(this.home, name), this.locks);
    this.#states.push(state);
    this.defer(() => state.close());
    return state;
  }

  /**
   * Keeps open whichever medium `wanted` describes; by default, the one in this unit. It is asked
   * before each command, so a medium that cannot be opened fails the command with its own error.
   */
  follow<Opened extends Closable>(
    open: (medium: Medium) => Opened | Promise<Opened>,
    wanted: () => Medium | null | undefined = () => mediumIn(this.config, this.setup.store.current),
  ): () => Opened | undefined {
    let held: { key: string; opened: Opened | undefined } | undefined;
    // The count is part of the key, since a new file may be put in under the old one's name.
    const keyNow = (): string => JSON.stringify([wanted(), this.setup.store.current.events.medium]);
    const drop = (): void => {
      held?.opened?.close?.();
      held = undefined;
    };
    this.defer(drop);
    const catchUp = async (): Promise<void> => {
      for (let key = keyNow(); key !== held?.key; key = keyNow()) {
        const medium = wanted();
        const opened = medium ? await open(medium) : undefined;
        // Another handle's command may have opened it meanwhile.
        if (key === held?.key) opened?.close?.();
        else {
          drop();
          held = { key, opened };
        }
      }
    };
    this.#followers.push(() => (keyNow() === held?.key ? undefined : catchUp()));
    return () => held?.opened;
  }

  defer(undo: () => void): void {
    this.#undoList.unshift(undo);
  }

  /** Reads what other processes have changed. Returns a promise only if a medium must be opened. */
  refresh(): Promise<void> | undefined {
    this.#lookedAhead = false;
    for (const state of this.#states) state.refresh();
    for (const follower of this.#followers) {
      const opening = follower();
      if (opening) return opening.then(() => this.refresh());
    }
    this.#lookedAhead = true;
    return undefined;
  }

  /** Reads the state again, except for the first command after `refresh`, which has just read it. */
  refreshForCommand(): void {
    if (this.#lookedAhead) this.#lookedAhead = false;
    else this.setup.store.refresh();
  }

  close(): void {
    for (const undo of this.#undoList.splice(0)) undo();
  }
}
