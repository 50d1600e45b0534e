import { bit, type FieldInputs, uint64, writeFields } from './fields.js';

/** Whom a persistent reservation shuts out, and from what. */
export const ReservationType = {
  writeExclusive: 1,
  exclusiveAccess: 3,
  writeExclusiveRegistrantsOnly: 5,
  exclusiveAccessRegistrantsOnly: 6,
  writeExclusiveAllRegistrants: 7,
  exclusiveAccessAllRegistrants: 8,
} as const;

export const KEY_LIST_BYTES = 24;

/** The parameter list of PERSISTENT RESERVE OUT. */
export const keyListLayout = {
  /** The key that the sender has registered, or 0. */
  key: uint64(0),
  /** The key to register (0 unregisters), or the one to preempt. */
  serviceActionKey: uint64(8),
  allTargetPorts: bit(20, 2),
  persistThroughPowerLoss: bit(20, 0),
};

/** The data that each PERSISTENT RESERVE OUT command sends. */
export function reservationKeys(values: FieldInputs<typeof keyListLayout> = {}): Uint8Array {
  const list = new Uint8Array(KEY_LIST_BYTES);
  writeFields(list, keyListLayout, values, 'reservationKeys');
  return list;
}
