import { Status } from '../../../protocol/status.js';
import type { Handler } from '../handler.js';
import type { StateStore } from '../state.js';
import { type DataOut, Refusal } from '../unit.js';
import { persistentInCommands } from './persistent-in.js';
import { persistentOutCommands } from './persistent-out.js';
import { release, reserveCommands } from './reserve.js';

export { conflict, conflicts } from './conflicts.js';

export function reservationCommands(store: StateStore): Handler[] {
  return [
    ...reserveCommands(store),
    ...persistentInCommands(store),
    ...persistentOutCommands(store),
  ];
}

/** For an initiator that has gone. Its persistent reservations stay. */
export function dropReserve(store: StateStore, initiator: string): void {
  if (store.current.reserved?.initiator !== initiator) return;
  store.update((state) => release(state, initiator));
}

/** Refuses the data of a command if a PREEMPT AND ABORT has struck its initiator meanwhile. */
export function abortable(store: StateStore, initiator: string, transfer: DataOut): DataOut {
  const lastAbort = (): number | undefined =>
    store.current.persistent?.aborts.find((each) => each.initiator === initiator)?.generation;
  // Only a registrant can be preempted, so nobody else pays for a second look at the state.
  if (!store.current.persistent?.registrations.length) return transfer;
  const before = lastAbort();
  return {
    wants: transfer.wants,
    receive(data) {
      store.refresh();
      if ((lastAbort() ?? before) !== before) throw new Refusal(Status.taskAborted);
      const more = transfer.receive(data);
      return more ? abortable(store, initiator, more) : undefined;
    },
  };
}
