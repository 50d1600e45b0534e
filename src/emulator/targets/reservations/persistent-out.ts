import * as commands from '../../../protocol/commands/reservations.js';
import { bit, readField, readFields } from '../../../protocol/fields.js';
import { hexDigits } from '../../../protocol/hex.js';
import { KEY_LIST_BYTES, keyListLayout } from '../../../protocol/reservation.js';
import { notify } from '../attention.js';
import { type Handler, handle } from '../handler.js';
import { invalidParameter, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';
import * as actions from './actions.js';
import { conflict, reserverIn } from './conflicts.js';
import { noPersistent } from './record.js';

const specifyInitiatorPorts = bit(20, 3);

const keyText = (key: bigint): string => hexDigits(key, 16);

/** PERSISTENT RESERVE OUT. */
export function persistentOutCommands(store: StateStore): Handler[] {
  const bind = (command: typeof commands.persistentRegister, action: actions.Action): Handler =>
    handle(command, ({ scope, type, parameterListLength }, { initiator }) => {
      if (parameterListLength < KEY_LIST_BYTES) throw new CheckCondition(senses.listLength);
      const receive = (data: Uint8Array): void => {
        const list = parseList(data, parameterListLength);
        store.update((state) => {
          // A RESERVE shuts out even its own holder.
          if (reserverIn(store, state) !== undefined) throw conflict();
          delete state.reserved;
          state.persistent ??= noPersistent();
          const tell: actions.ReservationRequest['tell'] = (whom, kind) => {
            const others = whom.filter((each) => each.initiator !== initiator);
            for (const other of others) notify(state, { initiator: other.initiator, kind });
          };
          action(state.persistent, { ...list, initiator, scope, type, tell });
        });
      };
      return { wants: KEY_LIST_BYTES, receive };
    });
  return [
    bind(commands.persistentRegister, actions.register),
    bind(commands.persistentReserve, actions.reserve),
    bind(commands.persistentRelease, actions.release),
    bind(commands.persistentClear, actions.clear),
    bind(commands.persistentPreempt, actions.preempt),
    bind(commands.persistentPreemptAndAbort, actions.preemptAndAbort),
    bind(commands.persistentRegisterAndIgnore, actions.registerAndIgnore),
  ];
}

function parseList(
  data: Uint8Array,
  statedLength: number,
): Omit<actions.ReservationRequest, 'initiator' | 'scope' | 'type' | 'tell'> {
  if (readField(data, specifyInitiatorPorts)) {
    throw invalidParameter(specifyInitiatorPorts.offset >> 3);
  }
  if (statedLength !== KEY_LIST_BYTES || data.length < KEY_LIST_BYTES) {
    throw new CheckCondition(senses.listLength);
  }
  const { key, serviceActionKey, ...flags } = readFields(data, keyListLayout);
  return { ...flags, key: keyText(key), serviceActionKey: keyText(serviceActionKey) };
}
