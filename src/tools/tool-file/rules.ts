import { MAX_PATTERN_BYTES, MAX_RANGES } from '../../gate/policy-file.js';
import type { BitRange, BytePattern, Rule } from '../../gate/rule.js';
import { MalformedError } from '../../protocol/errors.js';
import { type Field, fieldEnd, writeField } from '../../protocol/fields.js';
import type { Parameter, Step, Template, ToolFile } from './model.js';
import { combinations, countCombinations, hasGaps, isPayload, type Numbers } from './parameters.js';

const MAX_RULES = 1024;

/** Rules that allow every command which the file can send, and no value outside its bounds. */
export function toolFileRules(file: ToolFile): Omit<Rule, 'who'>[] {
  const rules: Omit<Rule, 'who'>[] = [];
  for (const step of file.steps) {
    const refuse = (reason: string): never => {
      throw new MalformedError(
        `${file.path}:${step.line}: ${step.name} cannot be granted: ${reason}`,
        {
          hint: 'Root can still run the file with `scsi run`.',
        },
      );
    };
    // A range can neither skip values nor keep two fields equal, so those get a rule for each value.
    const placed = [...step.cdb.slots, ...(step.dataOut?.slots ?? [])]
      .map(({ parameter }) => parameter)
      .filter((parameter) => !isPayload(parameter));
    const listed = [...new Set(placed)].filter(
      (parameter) =>
        hasGaps(parameter) || placed.indexOf(parameter) !== placed.lastIndexOf(parameter),
    );
    const { cdb, dataOut } = step;
    const data = dataOut && !isAllPayload(dataOut) ? dataOut : undefined;
    const ways = [...cdb.slots, ...(data?.slots ?? [])]
      .filter(({ parameter }) => !listed.includes(parameter) && !isPayload(parameter))
      .reduce(
        (count, { parameter, field }) => count * rangesFor(parameter, field).length,
        countCombinations(listed),
      );
    if (rules.length + ways * file.devices.length > MAX_RULES) {
      refuse(`the file's devices, choices and repeated parameters need over ${MAX_RULES} rules`);
    }
    if (data && data.bytes.length > MAX_PATTERN_BYTES) {
      refuse(`the gate checks at most ${MAX_PATTERN_BYTES} bytes of data`);
    }
    if (data && step.length && step.length.min < step.length.max) {
      refuse('the gate cannot check the fixed parts of data whose length varies');
    }
    for (const numbers of combinations(listed)) {
      for (const cdbPattern of patterns(cdb, numbers)) {
        for (const dataPattern of data ? patterns(data, numbers) : [undefined]) {
          if (Math.max(cdbPattern.ranges.length, dataPattern?.ranges.length ?? 0) > MAX_RANGES) {
            refuse(`the gate checks at most ${MAX_RANGES} ranges in a CDB or in its data`);
          }
          const command = {
            ...terms(step),
            cdb: cdbPattern,
            ...(dataPattern && { data: dataPattern }),
          };
          rules.push(...file.devices.map((device) => ({ tool: file.name, device, ...command })));
        }
      }
    }
  }
  return rules;
}

/** The user chooses every byte of such data, so a rule has nothing to check but its length. */
function isAllPayload({ bytes, slots }: Template): boolean {
  const payloads = slots.filter(({ parameter }) => isPayload(parameter));
  return payloads.reduce((sum, { parameter }) => sum + parameter.max, 0) === bytes.length;
}

function terms({ effect, dataIn, dataOut }: Step): Omit<Rule, 'who' | 'tool' | 'device' | 'cdb'> {
  return {
    // Anything but a query runs under the lock, which the gate gives for nothing less than control.
    effect: effect === 'maintenance' ? 'control' : effect,
    unmounted: effect === 'destructive',
    direction: dataOut ? 'out' : dataIn > 0 ? 'in' : 'none',
    maxTransfer: dataOut?.bytes.length ?? dataIn,
  };
}

function patterns({ bytes, slots }: Template, numbers: Numbers): BytePattern[] {
  const value = bytes.slice();
  const mask = new Uint8Array(bytes.length).fill(0xff);
  let ways: BitRange[][] = [[]];
  for (const { parameter, field } of slots) {
    const fixed = parameter.min === parameter.max ? parameter.min : numbers.get(parameter);
    if (isPayload(parameter)) mask.fill(0, field.offset / 8, fieldEnd(field));
    else if (fixed !== undefined) writeField(value, field, fixed);
    else {
      writeField(mask, field, 0);
      ways = ways.flatMap((way) => rangesFor(parameter, field).map((more) => [...way, ...more]));
    }
  }
  return ways.map((ranges) => ({ value, mask, ranges }));
}

/** Alternatives that together allow exactly the parameter's bounds. */
function rangesFor({ min, max }: Parameter, { offset, width, littleEndian }: Field): BitRange[][] {
  const whole = { offset, width, min: BigInt(min), max: BigInt(max) };
  return (littleEndian ? byteByByte(whole) : [[whole]]).map((ranges) =>
    ranges.filter((range) => range.min > 0n || range.max < (1n << BigInt(range.width)) - 1n),
  );
}

/** The gate's ranges are big-endian, so a little-endian one is split at its highest byte, in turn. */
function byteByByte(range: BitRange): BitRange[][] {
  const { offset, min, max } = range;
  const width = range.width - 8;
  if (width === 0) return [[range]];
  const size = 1n << BigInt(width);
  const part = (from: bigint, to: bigint): BitRange[][] =>
    from > to
      ? []
      : byteByByte({ offset, width, min: from % size, max: to % size }).map((lower) => [
          ...lower,
          { offset: offset + width, width: 8, min: from / size, max: to / size },
        ]);
  if (min / size === max / size) return part(min, max);
  // Between these two, the lower bytes take every value.
  const start = ((min + size - 1n) / size) * size;
  const end = ((max + 1n) / size) * size;
  return [...part(min, start - 1n), ...part(start, end - 1n), ...part(end, max)];
}
