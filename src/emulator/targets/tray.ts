import { startStopUnit } from '../../protocol/commands/block.js';
import { preventAllow } from '../../protocol/commands/primary.js';
import { type Handler, handle } from './handler.js';
import { invalidField, senses } from './senses.js';
import type { StateStore } from './state.js';
import { CheckCondition } from './unit.js';

/** Eject, load and lock. Such a drive spins up by itself, so a stop leaves it ready. */
export function trayCommands(store: StateStore, ready: () => unknown): Handler[] {
  return [
    handle(startStopUnit, ({ powerCondition, loadEject, start }) => {
      if (powerCondition !== 0) throw invalidField(startStopUnit.declaration.fields.powerCondition);
      if (loadEject && start) load(store);
      else if (loadEject) eject(store);
      else if (start) ready();
      else store.update((state) => Object.assign(state, { play: null }));
    }),
    handle(preventAllow, ({ persistent, prevent }) => {
      // A persistent prevent disables only the eject button, and there is none.
      if (!persistent) store.update((state) => Object.assign(state, { locked: prevent }));
    }),
  ];
}

export function eject(store: StateStore): void {
  store.update((state) => {
    if (state.locked) throw new CheckCondition(senses.removalPrevented);
    state.trayOpen = true;
    state.play = null;
  });
}

export function load(store: StateStore): void {
  store.update((state) => {
    if (state.trayOpen) state.events.medium++;
    state.trayOpen = false;
  });
}
