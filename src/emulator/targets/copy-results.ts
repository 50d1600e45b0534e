// What a unit remembers of EXTENDED COPY.
import type { CopyResult, StateStore } from './state.js';

const RESULTS_KEPT = 32;

export function findCopy(
  store: StateStore,
  initiator: string,
  listId: number,
): CopyResult | undefined {
  return store.current.copies?.find(
    (each) => each.initiator === initiator && each.listId === listId,
  );
}

/** It replaces that initiator's last result with the same identifier. */
export function keepCopy(store: StateStore, result: CopyResult): void {
  store.update((state) => {
    const others = (state.copies ?? []).filter(
      ({ initiator, listId }) => initiator !== result.initiator || listId !== result.listId,
    );
    state.copies = [...others, result].slice(-RESULTS_KEPT);
  });
}

export function forgetCopies(store: StateStore, initiator: string): void {
  if (!store.current.copies?.some((each) => each.initiator === initiator)) return;
  store.update((state) => {
    state.copies = (state.copies ?? []).filter((each) => each.initiator !== initiator);
  });
}
