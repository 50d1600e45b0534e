import { conditionKeys, readCondition } from './conditions.js';
import type { Parameter, Repeat, Step } from './model.js';
import { MAX_DATA_LENGTH } from './parameters.js';
import { least, most, type Scope } from './scope.js';
import type { Value } from './source.js';

export const HOUR_MS = 3_600_000;
const MAX_ROUNDS = 2 ** 24;
const LARGEST = Number.MAX_SAFE_INTEGER;

/** Adds the loop's values to the scope. */
export function readRepeat(entry: Value, scope: Scope): Repeat {
  const given = entry.keys([], ['from', 'to', 'by', 'input']);
  const end = given.input ?? given.to;
  if (!end || (given.input && (given.to || given.from))) {
    entry.fail('repeat needs either "to" (and perhaps "from") or "input"');
  }
  if (given.input && !given.by)
    entry.fail('repeat needs "by", the bytes in one piece of the input');
  const from = given.from ? scope.amount(given.from, 0, LARGEST) : 0;
  const to = given.input ? end.integer(1, LARGEST) : scope.amount(end, 0, LARGEST);
  const by = given.by ? scope.amount(given.by, 1, MAX_DATA_LENGTH) : 1;
  const span = most(to) - least(from);
  if (span < 1)
    entry.fail('the range is always empty', '"to" is the first number after the range.');
  const rounds = Math.ceil(span / least(by));
  if (rounds > MAX_ROUNDS) {
    entry.fail(`the step could repeat ${rounds} times, and the limit is ${MAX_ROUNDS}`);
  }
  const value = (name: string, type: Parameter['type'], min: number, max: number): Parameter => {
    const parameter = { name: `repeat.${name}`, description: undefined, type, min, max };
    scope.parameters.push(parameter);
    return parameter;
  };
  const longest = Math.min(most(by), span);
  return {
    from,
    to,
    by,
    at: value('at', 'integer', least(from), most(to) - 1),
    length: value('length', 'integer', 1, longest),
    data: given.input && value('data', 'bytes', 1, longest),
  };
}

export function readUntil(entry: Value, scope: Scope): Step['until'] {
  const given = entry.keys(['deadline'], ['every', ...conditionKeys]);
  given.parameter?.fail('a parameter never changes, so "until" cannot wait for one');
  return {
    condition: readCondition(entry, given, scope),
    everyMs: given.every?.milliseconds(1, HOUR_MS) ?? 1000,
    deadlineMs: given.deadline.milliseconds(1, 24 * HOUR_MS),
  };
}
