import type { FaultKind } from '../faults/kinds.js';
import type { AtaState, StateStore } from '../state.js';

type Switch = 'standby' | 'smartDisabled' | 'locked' | 'prepared';

export function setAtaState(store: StateStore, key: Switch, value: boolean): void {
  // Every read and write comes here, and an update takes a lock.
  if ((store.current.ata?.[key] ?? false) === value) return;
  changeAtaState(store, { [key]: value });
}

export function changeAtaState(store: StateStore, change: AtaState): void {
  store.update((state) => {
    state.ata = { ...state.ata, ...change };
  });
}

export function hasQuirk(store: StateStore, kind: FaultKind): boolean {
  return store.current.faults.some((fault) => fault.kind === kind);
}
