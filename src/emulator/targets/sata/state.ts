import type { FaultKind } from '../faults/kinds.js';
import type { AtaState, StateStore } from '../state.js';

export function setAtaState(store: StateStore, key: keyof AtaState, value: boolean): void {
  // Every read and write comes here, and an update takes a lock.
  if ((store.current.ata?.[key] ?? false) === value) return;
  store.update((state) => {
    state.ata = { ...state.ata, [key]: value };
  });
}

export function hasQuirk(store: StateStore, kind: FaultKind): boolean {
  return store.current.faults.some((fault) => fault.kind === kind);
}
