import { defineCommand } from '../define.js';
import { bit, bits, uint } from '../fields.js';
import {
  decodeCapabilities,
  decodeFullStatus,
  decodeKeys,
  decodeReservation,
} from '../replies/reservations.js';
import { KEY_LIST_BYTES } from '../reservation.js';

const short = { length: 6, effect: 'control', fields: {} } as const;
const long = {
  length: 10,
  effect: 'control',
  fields: { thirdParty: bit(1, 4), thirdPartyId: uint(3) },
} as const;

export const reserve6 = defineCommand({ ...short, name: 'RESERVE(6)', opcode: 0x16 });
export const release6 = defineCommand({ ...short, name: 'RELEASE(6)', opcode: 0x17 });
export const reserve10 = defineCommand({ ...long, name: 'RESERVE(10)', opcode: 0x56 });
export const release10 = defineCommand({ ...long, name: 'RELEASE(10)', opcode: 0x57 });

const reserveIn = {
  name: 'PERSISTENT RESERVE IN',
  opcode: 0x5e,
  length: 10,
  effect: 'query',
  fields: { allocationLength: uint(7, 2, { default: 8192 }) },
  dataIn: (fields: { allocationLength: number }) => fields.allocationLength,
} as const;

export const persistentReadKeys = defineCommand({
  ...reserveIn,
  serviceAction: 0,
  decode: decodeKeys,
});

export const persistentReadReservation = defineCommand({
  ...reserveIn,
  serviceAction: 1,
  decode: decodeReservation,
});

export const persistentReportCapabilities = defineCommand({
  ...reserveIn,
  serviceAction: 2,
  decode: decodeCapabilities,
});

export const persistentReadFullStatus = defineCommand({
  ...reserveIn,
  serviceAction: 3,
  decode: decodeFullStatus,
});

// Each takes `reservationKeys(…)` as its data. Registering and clearing ignore scope and type.
const reserveOut = {
  name: 'PERSISTENT RESERVE OUT',
  opcode: 0x5f,
  length: 10,
  effect: 'control',
  fields: {
    scope: bits(2, 7, 4),
    /** A `ReservationType`. */
    type: bits(2, 3, 4),
    parameterListLength: uint(5, 4, { default: KEY_LIST_BYTES }),
  },
  dataOut: (fields: { parameterListLength: number }) => fields.parameterListLength,
} as const;

export const persistentRegister = defineCommand({ ...reserveOut, serviceAction: 0 });
export const persistentReserve = defineCommand({ ...reserveOut, serviceAction: 1 });
export const persistentRelease = defineCommand({ ...reserveOut, serviceAction: 2 });
export const persistentClear = defineCommand({ ...reserveOut, serviceAction: 3 });
export const persistentPreempt = defineCommand({ ...reserveOut, serviceAction: 4 });
export const persistentPreemptAndAbort = defineCommand({ ...reserveOut, serviceAction: 5 });
export const persistentRegisterAndIgnore = defineCommand({ ...reserveOut, serviceAction: 6 });
