// On the emulated bus one holder at a time has a device's LUNs in command mode. A holder is one
// handle, or all those that a run over several drives opens.
import { AsyncLocalStorage } from 'node:async_hooks';

/** A holder is represented by the LUNs that it has in command mode. */
export type Holder = Set<string>;

const shared = new AsyncLocalStorage<Holder>();

/** The handles that `run` opens on the units of `names` are one holder. */
export function asOneHolder<Result>(names: readonly string[], run: () => Result): Result {
  // Tracking slows every promise of the process, and Linux has no such rule.
  const needed = names.filter((name) => name.startsWith('emu:')).length > 1;
  return needed ? shared.run(new Set(), run) : run();
}

/** The holder of a handle that is being opened: the shared one inside `asOneHolder`, else new. */
export function currentHolder(): Holder {
  return shared.getStore() ?? new Set();
}
