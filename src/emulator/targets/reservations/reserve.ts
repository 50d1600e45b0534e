// RESERVE and RELEASE, by SPC-2, with SPC-3's compatible reservation handling.
import {
  release6,
  release10,
  reserve6,
  reserve10,
} from '../../../protocol/commands/reservations.js';
import { type Handler, handle } from '../handler.js';
import { invalidField } from '../senses.js';
import type { StateStore, UnitState } from '../state.js';
import { LOCAL_HOST } from '../unit.js';
import { conflict, reserverIn } from './conflicts.js';
import { hasAccess } from './record.js';

export function reserveCommands(store: StateStore): Handler[] {
  function reserve(state: UnitState, initiator: string): void {
    if ((reserverIn(store, state) ?? initiator) !== initiator) throw conflict();
    // The host is the machine, not one of its processes, so its reservation stays when they end.
    const server = initiator === LOCAL_HOST ? undefined : store.processes?.own();
    state.reserved = { initiator, ...(server && { server }) };
  }

  function run(action: typeof release, initiator: string, thirdParty = false): void {
    if (thirdParty) throw invalidField(reserve10.declaration.fields.thirdParty);
    store.update((state) => {
      if (!state.persistent?.registrations.length) action(state, initiator);
      else if (!hasAccess(state.persistent, initiator)) throw conflict();
    });
  }

  return [
    handle(reserve6, (_, { initiator }) => run(reserve, initiator)),
    handle(release6, (_, { initiator }) => run(release, initiator)),
    handle(reserve10, ({ thirdParty }, { initiator }) => run(reserve, initiator, thirdParty)),
    handle(release10, ({ thirdParty }, { initiator }) => run(release, initiator, thirdParty)),
  ];
}

/** From anyone but the holder, it does nothing and is no error. */
export function release(state: UnitState, initiator: string): void {
  if (state.reserved?.initiator === initiator) delete state.reserved;
}
