// Holds a step against the standards for every value that its parameters allow.
//
// There can be 2^48 values of one address, so only the parameters that matter are tried. Which
// those are is found by watching the bytes that `classify` reads: if no combination of the
// parameters being tried makes it read another's bytes, that other cannot change its answer.
import { checkCdbLength } from '../../protocol/cdb-text.js';
import { type Effect, stricter } from '../../protocol/effect.js';
import { UsageError } from '../../protocol/errors.js';
import { fieldEnd } from '../../protocol/fields.js';
import { classify, type StandardCommand } from '../../protocol/standards/index.js';
import type { Parameter, StepCommand, Template } from './model.js';
import { combinations, countCombinations, isPayload, type Numbers } from './parameters.js';
import { fill } from './template.js';

/** For one step, over all its device types. */
const MAX_TRIALS = 2 ** 16;

export interface Survey {
  /** The strictest that was found. */
  effect: Effect;
  /** On some type, no standard says what the CDB does. */
  vendor: boolean;
  /** The parameters that matter, if they have too many values to try. */
  untried?: Parameter[];
}

/** Throws a `UsageError` if some values make the CDB disagree with its length or its data. */
export function survey(step: StepCommand, types: readonly number[]): Survey {
  const found: Survey = { effect: 'query', vendor: false };
  const deciding = new Set<Parameter>();
  for (let tried = -1; tried < deciding.size; ) {
    tried = deciding.size;
    const parameters = [...deciding];
    if (countCombinations(parameters) * types.length > MAX_TRIALS) {
      return { ...found, untried: parameters };
    }
    for (const numbers of combinations(parameters)) {
      const cdb = watched(step.cdb, numbers, deciding);
      const size = step.length
        ? (numbers.get(step.length) ?? step.length.min)
        : (step.dataOut?.bytes.length ?? step.dataIn);
      const data = step.dataOut && watched(step.dataOut, numbers, deciding).subarray(0, size);
      for (const type of types) {
        const standard = classify(cdb, type, data);
        checkCdbLength(cdb, standard);
        if (standard && step.length) deciding.add(step.length);
        if (standard) checkData(step, size, standard, numbers);
        found.vendor ||= !standard;
        found.effect = stricter(found.effect, standard?.effect ?? 'control');
      }
    }
  }
  return found;
}

/** Lengths in blocks are checked once the device is known. */
function checkData(
  { dataOut }: StepCommand,
  size: number,
  standard: StandardCommand,
  numbers: Numbers,
): void {
  const { name, direction } = standard;
  const [dataIn, sent] = dataOut ? [0, size] : [size, 0];
  const length = standard.transferLength(undefined);
  const refuse = (reason: string): never => {
    const values = [...numbers].map(([parameter, number]) => `${parameter.name} is ${number}`);
    const when = values.length > 0 ? `when ${values.join(' and ')}, ` : '';
    const has = dataOut ? `sends ${sent}` : `takes in ${dataIn}`;
    throw new UsageError(
      `${when}${name} ${reason}, but the step ${dataOut || dataIn ? has : 'has no "data"'}`,
    );
  };
  const amount = length === undefined ? 'data' : `${length} bytes`;
  if (direction === 'none' && (dataIn || dataOut)) refuse('moves no data');
  if (direction === 'in' && (dataOut || dataIn < (length ?? 1))) refuse(`returns ${amount}`);
  if (direction === 'out') {
    if (dataIn || (length === undefined ? sent === 0 : sent !== length)) refuse(`takes ${amount}`);
  }
}

/** The filled bytes. Reading one adds the parameters that lie in it to `read`. */
function watched(template: Template, numbers: Numbers, read: Set<Parameter>): Uint8Array {
  const unseen = template.slots.filter(({ parameter }) => !read.has(parameter));
  const note = (start: number, end: number): void => {
    for (const { parameter, field } of unseen) {
      if (field.offset >> 3 < end && fieldEnd(field) > start) read.add(parameter);
    }
  };
  const watch = (view: Uint8Array): Uint8Array =>
    new Proxy(view, {
      get(_, key) {
        if (key === 'length') return view.length;
        if (key === 'subarray')
          return (from?: number, to?: number) => watch(view.subarray(from, to));
        const index = typeof key === 'string' ? Number(key) : Number.NaN;
        // Any other method might read anything.
        if (Number.isNaN(index)) note(0, template.bytes.length);
        else note(view.byteOffset + index, view.byteOffset + index + 1);
        const value: unknown = Reflect.get(view, key);
        return typeof value === 'function' ? value.bind(view) : value;
      },
    });
  // Copying a long payload for every trial would be slow.
  const plain = template.slots.every(({ parameter }) => isPayload(parameter));
  const bytes = plain ? template.bytes : fill(template, numbers);
  return unseen.length > 0 ? watch(bytes) : bytes;
}
