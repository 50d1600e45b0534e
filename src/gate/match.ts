// What a rule means. The gate's C matcher must agree with this.
import type { Direction } from '../protocol/effect.js';
import type { BitRange, BytePattern, DeviceMatch, Rule } from './rule.js';

/** The real user, with the real and supplementary groups. */
export interface Caller {
  readonly uid: number;
  readonly gids: readonly number[];
}

/** What a unit says of itself. Text is one character a byte, without padding. */
export interface UnitIdentity extends Omit<DeviceMatch, 'wwn'> {
  readonly wwns?: readonly string[];
}

/** For `in`, only the length of `data` counts. */
export interface Attempt {
  readonly cdb: Uint8Array;
  readonly direction: Direction;
  readonly data: Uint8Array;
}

/** Whether a rule covers a request. The hold that its effect needs is checked apart. */
export function matches(rule: Rule, caller: Caller, unit: UnitIdentity, attempt: Attempt): boolean {
  return (
    matchesCaller(rule.who, caller) &&
    matchesDevice(rule.device, unit) &&
    matchesRequest(rule, attempt)
  );
}

export function matchesCaller(who: Rule['who'], { uid, gids }: Caller): boolean {
  return 'uid' in who ? who.uid === uid : gids.includes(who.gid);
}

export function matchesDevice(device: DeviceMatch, unit: UnitIdentity): boolean {
  const keys = ['type', 'removable', 'vendor', 'product', 'serial'] as const;
  return (
    keys.every((key) => device[key] === undefined || device[key] === unit[key]) &&
    (device.wwn === undefined || (unit.wwns ?? []).includes(device.wwn))
  );
}

export function matchesRequest(
  rule: Pick<Rule, 'cdb' | 'direction' | 'maxTransfer' | 'data'>,
  { cdb, direction, data }: Attempt,
): boolean {
  if (!matchesPattern(rule.cdb, cdb)) return false;
  if (direction === 'none' || data.length === 0) return rule.data === undefined;
  return (
    direction === rule.direction &&
    data.length <= rule.maxTransfer &&
    (rule.data === undefined || matchesPattern(rule.data, data))
  );
}

export function matchesPattern({ value, mask, ranges }: BytePattern, bytes: Uint8Array): boolean {
  return (
    bytes.length === value.length &&
    bytes.every((byte, index) => (byte & (mask[index] ?? 0)) === value[index]) &&
    ranges.every((range) => inRange(bytes, range))
  );
}

export function inRange(bytes: Uint8Array, range: BitRange): boolean {
  const number = bitsAt(bytes, range);
  return number >= range.min && number <= range.max;
}

export function bitsAt(
  bytes: Uint8Array,
  { offset, width }: Pick<BitRange, 'offset' | 'width'>,
): bigint {
  let number = 0n;
  for (let at = offset; at < offset + width; at++) {
    number = (number << 1n) | BigInt(((bytes[at >> 3] ?? 0) >> (7 - (at & 7))) & 1);
  }
  return number;
}
