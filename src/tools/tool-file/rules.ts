import { MAX_PATTERN_BYTES, MAX_RANGES } from '../../gate/policy-file.js';
import type { BitRange, BytePattern, Rule } from '../../gate/rule.js';
import { MalformedError } from '../../protocol/errors.js';
import { writeField } from '../../protocol/fields.js';
import { placedParameters } from './load.js';
import type { Step, Template, ToolFile } from './model.js';
import { combinations, countCombinations, hasGaps, type Numbers } from './parameters.js';

const MAX_RULES = 1024;

/** Rules that allow every command which the file can send, and no other. */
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
    const placed = placedParameters(step);
    const listed = [...new Set(placed)].filter(
      (parameter) =>
        hasGaps(parameter) || placed.indexOf(parameter) !== placed.lastIndexOf(parameter),
    );
    if (rules.length + countCombinations(listed) * file.devices.length > MAX_RULES) {
      refuse(`the file's devices, choices and repeated parameters need over ${MAX_RULES} rules`);
    }
    if ((step.dataOut?.bytes.length ?? 0) > MAX_PATTERN_BYTES) {
      refuse(`the gate checks at most ${MAX_PATTERN_BYTES} bytes of data`);
    }
    for (const numbers of combinations(listed)) {
      const command = commandRule(step, numbers);
      if (Math.max(command.cdb.ranges.length, command.data?.ranges.length ?? 0) > MAX_RANGES) {
        refuse(`the gate checks at most ${MAX_RANGES} ranges in a CDB or in its data`);
      }
      rules.push(...file.devices.map((device) => ({ tool: file.name, device, ...command })));
    }
  }
  return rules;
}

function commandRule(
  { effect, cdb, dataIn, dataOut }: Step,
  numbers: Numbers,
): Omit<Rule, 'who' | 'tool' | 'device'> {
  return {
    // Anything but a query runs under the lock, which the gate gives for nothing less than control.
    effect: effect === 'maintenance' ? 'control' : effect,
    unmounted: effect === 'destructive',
    direction: dataOut ? 'out' : dataIn > 0 ? 'in' : 'none',
    maxTransfer: dataOut?.bytes.length ?? dataIn,
    cdb: pattern(cdb, numbers),
    ...(dataOut && { data: pattern(dataOut, numbers) }),
  };
}

function pattern({ bytes, slots }: Template, numbers: Numbers): BytePattern {
  const value = bytes.slice();
  const mask = new Uint8Array(bytes.length).fill(0xff);
  const ranges: BitRange[] = [];
  for (const { parameter, field } of slots) {
    const { min, max } = parameter;
    const fixed = min === max ? min : numbers.get(parameter);
    if (fixed !== undefined) {
      writeField(value, field, fixed);
      continue;
    }
    writeField(mask, field, 0);
    if (min > 0 || max < field.max) {
      ranges.push({ offset: field.offset, width: field.width, min: BigInt(min), max: BigInt(max) });
    }
  }
  return { value, mask, ranges };
}
