// From limits on fields to the gate's patterns, and from a pattern to bytes that match it.
import { inRange } from '../../gate/match.js';
import type { BitRange, BytePattern } from '../../gate/rule.js';
import { UsageError } from '../../protocol/errors.js';
import type { Field, FieldInputs, Fields, FieldValue } from '../../protocol/fields.js';

/** Every value that the field's declaration allows. */
export const any: unique symbol = Symbol('any');

type Limit<Value> = Value | readonly Value[] | { min?: Value; max?: Value } | typeof any;

export type Limits<F extends Fields> = {
  [Name in keyof F]?: Limit<NonNullable<FieldInputs<F>[Name]>>;
};

/** One pattern for each way of choosing from the lists. Bits outside the fields are the template's. */
export function patternsFor<F extends Fields>(
  template: Uint8Array,
  fields: F,
  limits: Limits<F>,
): BytePattern[] {
  let patterns: BytePattern[] = [{ value: template, mask: template.map(() => 0xff), ranges: [] }];
  for (const [name, field] of Object.entries(fields)) {
    const ranges = rangesOf(name, field, (limits[name] ?? field.default) as Limit<FieldValue>);
    patterns = patterns.flatMap((pattern) => ranges.map((range) => narrowed(pattern, range)));
  }
  return patterns;
}

function rangesOf(name: string, field: Field, limit: Limit<FieldValue>): BitRange[] {
  if (limit === any) return rangesOf(name, field, {});
  if (typeof limit !== 'object') return rangesOf(name, field, { min: limit, max: limit });
  if ('length' in limit) return limit.flatMap((value) => rangesOf(name, field, value));
  const [min, max] = [BigInt(limit.min ?? field.min), BigInt(limit.max ?? field.max)];
  if (min < field.min || max > field.max || min > max) {
    throw new UsageError(`cannot allow ${name} from ${min} to ${max}: that is outside its range`);
  }
  const { offset, width } = field;
  const top = allOnes(width);
  if (max <= top) return [{ offset, width, min, max }];
  // One more than the bits hold is sent as 0.
  const zero = { offset, width, min: 0n, max: 0n };
  return min > top ? [zero] : [zero, { offset, width, min, max: top }];
}

function narrowed({ value, mask, ranges }: BytePattern, range: BitRange): BytePattern {
  const { min, max, width } = range;
  if (min === max) return { value: withBits(value, range, min), mask, ranges };
  return {
    value: withBits(value, range, 0n),
    mask: withBits(mask, range, 0n),
    ranges: min === 0n && max === allOnes(width) ? ranges : [...ranges, range],
  };
}

export function lowest({ value, ranges }: BytePattern): Uint8Array {
  return ranges.reduce((bytes, range) => withBits(bytes, range, range.min), value);
}

export function highest({ value, mask, ranges }: BytePattern): Uint8Array {
  const ones: Uint8Array = value.map((byte, index) => byte | ~(mask[index] ?? 0));
  return ranges.reduce((bytes, range) => withBits(bytes, range, range.max), ones);
}

/** The two extremes of a pattern, and each with any one byte changed in every way that matches. */
export function samples(pattern: BytePattern): Uint8Array[] {
  const extremes = [lowest(pattern), highest(pattern)];
  const found = [...extremes];
  for (const [index, mask] of pattern.mask.entries()) {
    if (mask === 0xff) continue;
    const ranges = pattern.ranges.filter(
      ({ offset, width }) => offset < 8 * (index + 1) && offset + width > 8 * index,
    );
    for (let byte = 0; byte < 256; byte++) {
      if ((byte & mask) !== pattern.value[index]) continue;
      for (const extreme of extremes) {
        const bytes = new Uint8Array(extreme);
        bytes[index] = byte;
        if (ranges.every((range) => inRange(bytes, range))) found.push(bytes);
      }
    }
  }
  return found;
}

function allOnes(width: number): bigint {
  return (1n << BigInt(width)) - 1n;
}

function withBits(bytes: Uint8Array, { offset, width }: BitRange, number: bigint): Uint8Array {
  const copy = Uint8Array.from(bytes);
  for (let at = offset; at < offset + width; at++) {
    const bit = 0x80 >> (at & 7);
    const set = (number >> BigInt(offset + width - 1 - at)) & 1n;
    copy[at >> 3] = ((copy[at >> 3] ?? 0) & ~bit) | (set ? bit : 0);
  }
  return copy;
}
