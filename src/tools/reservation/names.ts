// Keys and types of reservation, as people write them.

import { UsageError } from '../../protocol/errors.js';
import { hexDigits } from '../../protocol/hex.js';
import { ReservationType } from '../../protocol/reservation.js';

const types = {
  'write-exclusive': ReservationType.writeExclusive,
  'exclusive-access': ReservationType.exclusiveAccess,
  'write-exclusive-registrants-only': ReservationType.writeExclusiveRegistrantsOnly,
  'exclusive-access-registrants-only': ReservationType.exclusiveAccessRegistrantsOnly,
  'write-exclusive-all-registrants': ReservationType.writeExclusiveAllRegistrants,
  'exclusive-access-all-registrants': ReservationType.exclusiveAccessAllRegistrants,
};

export type ReservationTypeName = keyof typeof types;
export const typeNames = Object.keys(types) as ReservationTypeName[];

/** A bigint, or up to 16 hex digits with or without `0x`. */
export type ReservationKey = bigint | string;

export const keyText = (key: bigint): string => `0x${hexDigits(key, 16)}`;

export function typeName(code: number): string {
  return typeNames.find((name) => types[name] === code) ?? `type-${code}`;
}

export function typeCode(name: string): number {
  if (Object.hasOwn(types, name)) return types[name as ReservationTypeName];
  throw new UsageError(`the type must be one of ${typeNames.join(', ')}, not ${name}`);
}

export function parseKey(text: string): bigint | undefined {
  const [, digits] = /^(?:0x)?([0-9a-f]{1,16})$/i.exec(text) ?? [];
  return digits === undefined ? undefined : BigInt(`0x${digits}`);
}

export function keyValue(key: ReservationKey): bigint {
  const value = typeof key === 'string' ? parseKey(key) : key;
  if (typeof value === 'bigint' && BigInt.asUintN(64, value) === value) return value;
  throw new UsageError(`a key is a 64-bit bigint, or text of up to 16 hex digits, not ${key}`);
}

/** Registering zero would unregister. */
export function ownKey(key: ReservationKey): bigint {
  const value = keyValue(key);
  if (value === 0n) throw new UsageError('a key cannot be 0, which stands for no registration');
  return value;
}
