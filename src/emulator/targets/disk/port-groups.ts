// Asymmetric access: two groups of one port each. Every initiator comes in through group 1.
import { numberAt } from '../../../protocol/bytes.js';
import {
  reportTargetPortGroups,
  setTargetPortGroups,
} from '../../../protocol/commands/port-groups.js';
import { accessStates } from '../../../protocol/replies/port-groups.js';
import { SenseKey } from '../../../protocol/sense.js';
import type { SenseInput } from '../../../protocol/sense-encoder.js';
import { wholeData } from '../block.js';
import { type Handler, handle } from '../handler.js';
import { counted } from '../layout.js';
import { invalidField, invalidParameter } from '../senses.js';
import type { StateStore } from '../state.js';

const OWN_GROUP = 1;
const INITIAL = [accessStates['active-optimized'], accessStates['active-non-optimized']];
const PREFERRED = 0x80;
/** Both active states, standby and unavailable. */
const SUPPORTED = 0x0f;
const SET_BY_COMMAND = 1;

/** For VPD page 0x83: the relative target port, and its group. */
export const groupDesignators = [0x14, 0x15].flatMap((type) => [1, type, 0, 4, 0, 0, 0, OWN_GROUP]);

/** REQUEST SENSE, INQUIRY, WRITE BUFFER, READ BUFFER and REPORT LUNS. */
const IN_ANY_STATE = [0x03, 0x12, 0x3b, 0x3c, 0xa0];
/** The mode, diagnostic, log and persistent reservation commands. */
const IN_STANDBY = [0x15, 0x1a, 0x55, 0x5a, 0x1c, 0x1d, 0x4c, 0x4d, 0x5e, 0x5f];

export function portRefusal(store: StateStore, cdb: Uint8Array): SenseInput | undefined {
  const state = store.current.portGroups?.[OWN_GROUP - 1] ?? 0;
  if (state < accessStates.standby) return undefined;
  const [opcode = 0, action = 0] = cdb;
  const ofGroups = (opcode === 0xa3 || opcode === 0xa4) && (action & 0x1f) === 0x0a;
  const standby = state === accessStates.standby;
  if (ofGroups || IN_ANY_STATE.includes(opcode) || (standby && IN_STANDBY.includes(opcode))) return;
  return { key: SenseKey.notReady, asc: 0x04, ascq: standby ? 0x0b : 0x0c };
}

export function portGroupCommands(store: StateStore): Handler[] {
  const descriptor = (state: number, at: number): number[] => [
    ...[state | (at + 1 === OWN_GROUP ? PREFERRED : 0), SUPPORTED, 0, at + 1],
    ...[0, store.current.portGroups ? SET_BY_COMMAND : 0, 0, 1],
    ...[0, 0, 0, at + 1],
  ];
  const set = (list: Uint8Array): void =>
    store.update((unit) => {
      const states = [...(unit.portGroups ?? INITIAL)];
      for (let at = 4; at < list.length; at += 4) {
        const state = numberAt(list, at) & 0x0f;
        const index = numberAt(list, at + 2, 2) - 1;
        if (state > accessStates.unavailable) throw invalidParameter(at);
        if (states[index] === undefined) throw invalidParameter(at + 2);
        states[index] = state;
      }
      unit.portGroups = states;
    });
  return [
    handle(reportTargetPortGroups, () =>
      counted(4, (store.current.portGroups ?? INITIAL).flatMap(descriptor)),
    ),
    handle(setTargetPortGroups, ({ parameterListLength: length }) => {
      if (length % 4 !== 0 || length > 4 + 4 * INITIAL.length)
        throw invalidField(setTargetPortGroups.declaration.fields.parameterListLength);
      return length === 0 ? undefined : wholeData(length, set);
    }),
  ];
}
