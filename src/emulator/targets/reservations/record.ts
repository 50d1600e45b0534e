// What a unit stores of its reservations.
import { ReservationType } from '../../../protocol/reservation.js';

export const MAX_REGISTRATIONS = 128;

/** A process, named so that a later one with its pid is not taken for it. */
export interface ProcessName {
  pid: number;
  started: string;
}

/** What RESERVE(6) and RESERVE(10) make. */
export interface Reserved {
  initiator: string;
  /** The server that a remote initiator came through. The reservation ends with it. */
  server?: ProcessName;
}

export interface Registration {
  initiator: string;
  /** In 16 hex digits, since JSON's numbers cannot hold it. */
  key: string;
  allTargetPorts: boolean;
}

export interface Persistent {
  generation: number;
  registrations: Registration[];
  /** `initiator` made it. With an all-registrants type, it may since have left. */
  reservation: { type: number; initiator: string } | null;
  throughPowerLoss: boolean;
  /** The generation at which each initiator last had its commands aborted. */
  aborts: { initiator: string; generation: number }[];
}

/** The unit attentions that are meant for one initiator, with their qualifiers of ASC 2A. */
export const noticeCodes = {
  reservationsPreempted: 0x03,
  reservationsReleased: 0x04,
  registrationsPreempted: 0x05,
} as const;

export interface Notice {
  initiator: string;
  kind: keyof typeof noticeCodes;
}

export function noPersistent(): Persistent {
  return {
    generation: 0,
    registrations: [],
    reservation: null,
    throughPowerLoss: false,
    aborts: [],
  };
}

export const reservationTypes: readonly number[] = Object.values(ReservationType);

export const admitsRegistrants = (type: number): boolean =>
  type >= ReservationType.writeExclusiveRegistrantsOnly;

export const heldByAll = (type: number): boolean =>
  type >= ReservationType.writeExclusiveAllRegistrants;

export const admitsReaders = (type: number): boolean =>
  type === ReservationType.writeExclusive ||
  type === ReservationType.writeExclusiveRegistrantsOnly ||
  type === ReservationType.writeExclusiveAllRegistrants;

export function registrationOf(record: Persistent, initiator: string): Registration | undefined {
  return record.registrations.find((each) => each.initiator === initiator);
}

export function holds(record: Persistent, initiator: string): boolean {
  const { reservation } = record;
  if (!reservation) return false;
  return heldByAll(reservation.type)
    ? registrationOf(record, initiator) !== undefined
    : reservation.initiator === initiator;
}

/** Whether there is a reservation that lets this initiator do anything. */
export function hasAccess(record: Persistent, initiator: string): boolean {
  const { reservation } = record;
  if (!reservation) return false;
  return admitsRegistrants(reservation.type)
    ? registrationOf(record, initiator) !== undefined
    : reservation.initiator === initiator;
}

export const NO_KEY = '0'.repeat(16);

/** The key that stands for the reservation: zero if all registrants hold it. */
export function holderKey(record: Persistent): string | undefined {
  const { reservation } = record;
  if (!reservation) return undefined;
  return heldByAll(reservation.type) ? NO_KEY : registrationOf(record, reservation.initiator)?.key;
}
