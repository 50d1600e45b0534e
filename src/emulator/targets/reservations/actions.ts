// What each service action of PERSISTENT RESERVE OUT does to a unit's record.
import { persistentReserve } from '../../../protocol/commands/reservations.js';
import { SenseKey } from '../../../protocol/sense.js';
import { invalidField, invalidParameter } from '../senses.js';
import { CheckCondition } from '../unit.js';
import { conflict } from './conflicts.js';
import {
  admitsRegistrants,
  heldByAll,
  holderKey,
  holds,
  MAX_REGISTRATIONS,
  NO_KEY,
  type Notice,
  type Persistent,
  type Registration,
  registrationOf,
  reservationTypes,
} from './record.js';

const INVALID_RELEASE = { key: SenseKey.illegalRequest, asc: 0x26, ascq: 0x04 };
const NO_ROOM_TO_REGISTER = { key: SenseKey.illegalRequest, asc: 0x55, ascq: 0x04 };
const SERVICE_ACTION_KEY_BYTE = 8;

export interface ReservationRequest {
  initiator: string;
  scope: number;
  type: number;
  key: string;
  serviceActionKey: string;
  allTargetPorts: boolean;
  persistThroughPowerLoss: boolean;
  /** Gives a unit attention to each of these but the sender. */
  tell(whom: readonly Registration[], kind: Notice['kind']): void;
}

/** It edits a draft, which is thrown away if it throws. */
export type Action = (record: Persistent, request: ReservationRequest) => void;

export function register(record: Persistent, request: ReservationRequest): void {
  if (request.key !== (registrationOf(record, request.initiator)?.key ?? NO_KEY)) throw conflict();
  registerAndIgnore(record, request);
}

export function registerAndIgnore(record: Persistent, request: ReservationRequest): void {
  const { initiator, serviceActionKey: key, allTargetPorts } = request;
  const own = registrationOf(record, initiator);
  advance(record);
  if (!own && key === NO_KEY) return;
  record.throughPowerLoss = request.persistThroughPowerLoss;
  if (!own) {
    if (record.registrations.length >= MAX_REGISTRATIONS) {
      throw new CheckCondition(NO_ROOM_TO_REGISTER);
    }
    record.registrations.push({ initiator, key, allTargetPorts });
  } else if (key === NO_KEY) unregister(record, [own], request);
  else own.key = key;
}

export function reserve(record: Persistent, request: ReservationRequest): void {
  const { initiator, type } = request;
  requireKey(record, request);
  requireType(request);
  record.reservation ??= { type, initiator };
  if (!holds(record, initiator) || record.reservation.type !== type) throw conflict();
}

export function release(record: Persistent, request: ReservationRequest): void {
  requireKey(record, request);
  if (!holds(record, request.initiator)) return;
  if (request.scope !== 0 || request.type !== record.reservation?.type) {
    throw new CheckCondition(INVALID_RELEASE);
  }
  endReservation(record, request);
}

export function clear(record: Persistent, request: ReservationRequest): void {
  requireKey(record, request);
  request.tell(record.registrations, 'reservationsPreempted');
  record.registrations = [];
  record.reservation = null;
  advance(record);
}

/** Returns those who lost their registrations. */
export function preempt(record: Persistent, request: ReservationRequest): Registration[] {
  const { initiator, type, serviceActionKey: target } = request;
  requireKey(record, request);
  const takesOver = target === holderKey(record);
  if (target === NO_KEY && !takesOver) throw invalidParameter(SERVICE_ACTION_KEY_BYTE);
  const named = record.registrations.filter(({ key }) => target === NO_KEY || key === target);
  if (named.length === 0) throw conflict();
  const losers = takesOver ? named.filter((each) => each.initiator !== initiator) : named;
  const typeBefore = record.reservation?.type;
  if (takesOver) {
    requireType(request);
    record.reservation = { type, initiator };
  }
  unregister(record, losers, request);
  request.tell(losers, 'registrationsPreempted');
  if (takesOver && type !== typeBefore) request.tell(record.registrations, 'reservationsReleased');
  advance(record);
  return losers;
}

export function preemptAndAbort(record: Persistent, request: ReservationRequest): void {
  const losers = preempt(record, request).map(({ initiator }) => initiator);
  record.aborts = [
    ...record.aborts.filter(({ initiator }) => !losers.includes(initiator)),
    ...losers.map((initiator) => ({ initiator, generation: record.generation })),
  ].slice(-MAX_REGISTRATIONS);
}

/** A reservation goes with its last holder. */
function unregister(
  record: Persistent,
  leaving: readonly Registration[],
  request: ReservationRequest,
): void {
  record.registrations = record.registrations.filter((each) => !leaving.includes(each));
  const { reservation, registrations } = record;
  if (!reservation) return;
  const stillHeld = heldByAll(reservation.type)
    ? registrations.length > 0
    : registrationOf(record, reservation.initiator);
  if (!stillHeld) endReservation(record, request);
}

function endReservation(record: Persistent, { tell }: ReservationRequest): void {
  if (record.reservation && admitsRegistrants(record.reservation.type)) {
    tell(record.registrations, 'reservationsReleased');
  }
  record.reservation = null;
}

function requireKey(record: Persistent, { initiator, key }: ReservationRequest): void {
  if (registrationOf(record, initiator)?.key !== key) throw conflict();
}

function requireType({ scope, type }: ReservationRequest): void {
  const layout = persistentReserve.declaration.fields;
  if (scope !== 0) throw invalidField(layout.scope);
  if (!reservationTypes.includes(type)) throw invalidField(layout.type);
}

function advance(record: Persistent): void {
  record.generation = (record.generation + 1) % 2 ** 32;
}
