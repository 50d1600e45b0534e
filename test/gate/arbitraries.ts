// Rules, requests that just fit them, and requests that just miss.
import fc from 'fast-check';
import { effects } from '../../src/protocol/effect.js';

const between = (min, max) => fc.integer({ min, max });
const byteArray = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const id = fc.oneof(between(0, 3), fc.constantFrom(1000, 65_536, 2 ** 31, 2 ** 32 - 2));
const letter = fc.constantFrom(...'ABab01 \0\xff');
const text = (maxLength) =>
  fc.string({ unit: letter, maxLength, size: 'max' }).map((s) => s.replace(/^[ \0]+|[ \0]+$/g, ''));
const wwn = fc
  .constantFrom(8, 12, 16)
  .chain(byteArray)
  .map((bytes) => Buffer.from(bytes).toString('hex'));

/** Goes through one big number, so as to share nothing with the matchers' loops over bits. */
function withBits(bytes, { offset, width }, number) {
  const shift = BigInt(bytes.length * 8 - offset - width);
  const ones = (1n << BigInt(width)) - 1n;
  const whole = BigInt(`0x${Buffer.from(bytes).toString('hex')}`);
  const changed = (whole & ~(ones << shift)) | ((number & ones) << shift);
  return Uint8Array.from(Buffer.from(changed.toString(16).padStart(bytes.length * 2, '0'), 'hex'));
}

const range = (length) =>
  between(1, Math.min(64, length * 8)).chain((width) => {
    const bound = fc.bigInt({ min: 0n, max: (1n << BigInt(width)) - 1n });
    return fc.tuple(between(0, length * 8 - width), bound, bound).map(([offset, a, b]) => ({
      offset,
      width,
      ...(a < b ? { min: a, max: b } : { min: b, max: a }),
    }));
  });

const apart = (a, b) => a.offset + a.width <= b.offset || b.offset + b.width <= a.offset;

const pattern = (length) =>
  fc
    .tuple(byteArray(length), byteArray(length), fc.array(range(length), { maxLength: 4 }))
    .map(([bytes, noise, all]) => {
      const ranges = all.filter((a, index) => all.slice(0, index).every((b) => apart(a, b)));
      const fixed = noise.map((byte) => (byte % 3 ? 0xff : byte));
      const mask = ranges.reduce((bits, each) => withBits(bits, each, 0n), fixed);
      return { value: bytes.map((byte, index) => byte & mask[index]), mask, ranges };
    });

const plain = { requiredKeys: [], noNullPrototype: true };
const device = fc.record(
  {
    type: between(0, 31),
    removable: fc.boolean(),
    vendor: text(8),
    product: text(16),
    serial: text(20).filter(Boolean),
    wwn,
  },
  plain,
);

const transfer = fc.oneof(
  fc.constant({ direction: 'none', maxTransfer: 0 }),
  fc.record({
    direction: fc.constantFrom('in', 'out'),
    maxTransfer: fc.oneof(between(0, 600), fc.constant(2 ** 31 - 1)),
  }),
  fc
    .oneof({ weight: 9, arbitrary: between(1, 24) }, fc.constant(512))
    .chain(pattern)
    .map((data) => ({ direction: 'out', maxTransfer: data.value.length, data })),
);

export const rule = fc
  .record({
    tool: fc.constantFrom('eject', '0-a', 'x'.repeat(32)),
    who: fc.tuple(fc.constantFrom('uid', 'gid'), id).map(([key, value]) => ({ [key]: value })),
    device,
    effect: fc.constantFrom(...effects),
    unmounted: fc.boolean(),
    cdb: fc.constantFrom(6, 7, 10, 12, 16, 32).chain(pattern),
    transfer,
  })
  .map(({ transfer, ...rest }) => ({ ...rest, ...transfer }));

/** Whole numbers that settle every choice below. */
export const dice = fc.noBias(fc.array(fc.nat(), { minLength: 8, maxLength: 8 }));
const pick = (list, die) => list[die % list.length];

function bytesWithin({ value, mask, ranges }, die) {
  const noisy = value.map((byte, index) => byte | (~mask[index] & (die >> (index % 24))));
  return ranges.reduce((bytes, each, index) => {
    const { min, max } = each;
    return withBits(bytes, each, pick([min, max, (min + max) / 2n], die >> index));
  }, noisy);
}

/** A case that the rule allows, by construction. */
export function caseWithin({ who, device, cdb, direction, maxTransfer, data }, [a, b, c]) {
  const most = Math.min(maxTransfer, 70_000);
  const length = pick([most, most, most >> 1], c);
  const { wwn, ...model } = device;
  return {
    caller: { uid: who.uid ?? 7, gids: pick([[who.gid ?? 8], [9, 10, who.gid ?? 8]], a) },
    unit: {
      ...{ type: a % 32, removable: b % 2 === 0, vendor: 'ACME', product: 'Disk 1', ...model },
      wwns: ['0123456789abcdef', ...(wwn ? [wwn] : [])].slice(c % 2 && wwn ? 1 : 0),
    },
    held: 'exclusive',
    attempt: {
      cdb: bytesWithin(cdb, a),
      direction: data || length > 0 ? direction : 'none',
      data: data ? bytesWithin(data, b) : new Uint8Array(length),
    },
  };
}

const flip = (bytes, die) =>
  bytes.map((byte, index) =>
    index === (die >> 3) % bytes.length ? byte ^ (1 << (die & 7)) : byte,
  );
const resize = (bytes, length) => Uint8Array.from({ length }, (_, index) => bytes[index] ?? 0);
const respell = (old = '', most, die) =>
  pick([`${old}A`.slice(-most), old.slice(0, -1), old.toLowerCase()], die).replace(
    /^[ \0]+|[ \0]+$/g,
    '',
  );

function overEdge(bytes, pattern, die) {
  if (!pattern?.ranges.length || bytes.length !== pattern.value.length) return flip(bytes, die);
  const edge = pick(pattern.ranges, die >> 1);
  return withBits(bytes, edge, die & 1 ? edge.max + 1n : edge.min - 1n);
}

/** The same case with one thing changed a little. It may or may not still be allowed. */
export function nearMiss(rule, fitting, [choice, die]) {
  const { caller, unit, attempt } = fitting;
  const { cdb, data, direction } = attempt;
  const onUnit = (change) => ({ unit: { ...unit, ...change } });
  const sending = (change) => ({ attempt: { ...attempt, ...change } });
  const moving = (length, way = direction === 'none' ? 'in' : direction) =>
    sending({ direction: length > 0 ? way : 'none', data: resize(data, length) });
  const changes = [
    () => ({ caller: { uid: (caller.uid ^ (1 << (die % 32))) >>> 0, gids: caller.gids } }),
    () => ({ caller: { uid: caller.uid, gids: caller.gids.slice(0, -1) } }),
    () => ({ caller: { uid: caller.gids.at(-1), gids: [caller.uid] } }),
    () => onUnit({ type: unit.type ^ (1 << (die % 5)) }),
    () => onUnit({ removable: !unit.removable }),
    () => onUnit({ vendor: respell(unit.vendor, 8, die) }),
    () => onUnit({ product: respell(unit.product, 16, die) }),
    () => onUnit({ serial: die % 4 ? respell(unit.serial, 251, die) : undefined }),
    () => onUnit({ wwns: unit.wwns.map((hex) => (die % 2 ? `${hex}00` : hex.slice(0, -2))) }),
    // The same bytes, but naming a port or the target, or as another kind of designator.
    () =>
      onUnit({
        wwns: [],
        others: unit.wwns.map((hex) => ({ kind: pick([0x13, 0x23, 0x01, 0x0b], die), hex })),
      }),
    () => ({ held: 'shared' }),
    () => ({ held: 'write' }),
    () => sending({ cdb: flip(cdb, die) }),
    () => sending({ cdb: overEdge(cdb, rule.cdb, die) }),
    () => sending({ cdb: resize(cdb, cdb.length + (cdb.length === 32 ? -1 : 1)) }),
    () => sending({ data: flip(data, die) }),
    () => sending({ data: overEdge(data, rule.data, die) }),
    () => moving(Math.min(rule.maxTransfer, 70_000) + 1),
    () => moving(Math.max(data.length - 1, 0)),
    () => moving(0),
    () => moving(data.length || 1, direction === 'out' ? 'in' : 'out'),
  ];
  return { ...fitting, ...pick(changes, choice)() };
}

const numbers = [0, 1, 2, 31, 32, 47, 48, 64, 65, 255, 256]
  .map(BigInt)
  .concat([31n, 32n, 64n].flatMap((bits) => [-2n, -1n, 0n].map((by) => (1n << bits) + by)));
const hexLengths = [0, 1, 5, 6, 7, 8, 9, 16, 17, 32, 33, 251, 252, 512, 513];

/** A policy's text with one slip, often at a limit. It may or may not still be valid. */
export function mistype(policy, [choice, where, die]) {
  const replace = (regex, by) => {
    const found = pick([...policy.matchAll(regex)], where);
    if (!found) return policy;
    return (
      policy.slice(0, found.index) + by(found[0]) + policy.slice(found.index + found[0].length)
    );
  };
  const zeros = '00'.repeat(pick(hexLengths, die));
  const character = pick([...' \n\r\t\0#=/:-+0fFgx\x7f\xe9'], die);
  const slips = [
    () => replace(/./gs, () => ''),
    () => replace(/./gs, () => character),
    () => replace(/^|$|\b/gm, () => character),
    () => replace(/(?<=(id|type|able|ted|max|range)=|:)\d+/g, () => pick(numbers, die)),
    () => replace(/(?<=[=:])\d+\b/g, (old) => pick([`0${old}`, BigInt(old) + 1n], die)),
    () => replace(/(?<=(vendor|product|serial|wwn)=)\w*/g, () => zeros),
    () => replace(/\w+\/\w+/g, () => `${zeros}/${zeros}`),
    () => replace(/ \S+/g, (old) => old.repeat(pick([0, 0, 2, 16, 17], die))),
    () => replace(/ \S+ \S+/g, (old) => old.replace(/( \S+)( \S+)/, '$2$1')),
    () => replace(/(?<=dir=)\w+/g, () => pick(['none', 'in', 'out'], die)),
    () => policy.slice(0, where % policy.length),
  ];
  return pick(slips, choice)();
}
