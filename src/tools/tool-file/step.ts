import { DEFAULT_TIMEOUT_MS } from '../../protocol/define.js';
import { type Effect, effects, stricter } from '../../protocol/effect.js';
import { conditionKeys, readCondition, readSense } from './conditions.js';
import { HOUR_MS, readRepeat, readUntil } from './loops.js';
import type { Step, StepCommand } from './model.js';
import { MAX_DATA_LENGTH } from './parameters.js';
import { readReplyField } from './reply.js';
import { most, type Scope } from './scope.js';
import type { Value } from './source.js';
import { survey } from './survey.js';
import { readBytes, readTemplate } from './template.js';

const MAX_SENSES = 32;
const MAX_STOPS = 32;
const MAX_REPLY_FIELDS = 256;

export function readStep(
  entry: Value,
  index: number,
  scope: Scope,
  types: readonly number[],
): Step {
  const given = entry.keys(
    ['cdb'],
    ['name', 'fields', 'data', 'timeout', 'effect', 'tolerate', 'wait', 'reply'],
    ['repeat', 'until', 'skip', 'stop', 'save'],
  );
  if (given.repeat) given.until?.fail('a step takes "repeat" or "until", not both');
  const skip = given.skip && readCondition(given.skip, given.skip.keys([], conditionKeys), scope);
  const repeat = given.repeat && readRepeat(given.repeat, scope);
  const command = {
    cdb: readTemplate('CDB', readBytes('CDB', given.cdb), given.fields, scope),
    ...readData(given.data, scope),
  };
  if (repeat?.data && !scope.used.has(repeat.data)) {
    entry.fail('the step does not send its input', 'Place repeat.data in a field of its data.');
  }
  const needs = [...scope.used];
  // A secret needs command mode: only that path keeps it out of traces and recordings.
  const floor = needs.some(({ secret }) => secret) ? 'control' : 'query';
  const effect = stricter(readEffect(given, command, types), floor);
  const reply = (given.reply?.entries(0, MAX_REPLY_FIELDS) ?? []).map((value) => {
    if (scope.replies.has(value.label)) value.fail(`an earlier step already shows ${value.label}`);
    const field = readReplyField(value, command.dataIn);
    scope.replies.set(field.name, field);
    return field;
  });
  const save = given.save?.boolean() ?? false;
  if (save && command.dataIn === 0) entry.fail('the step takes in no data to save');
  if (save && (given.tolerate || given.until)) {
    entry.fail(
      'a step that saves takes neither "tolerate" nor "until"',
      'Its output could have gaps or repeats.',
    );
  }
  return {
    ...command,
    name: given.name?.text() ?? `step ${index + 1}`,
    line: entry.line,
    effect,
    declaredEffect: given.effect?.oneOf(effects),
    timeoutMs: given.timeout?.milliseconds(1, 24 * HOUR_MS) ?? DEFAULT_TIMEOUT_MS,
    tolerate: given.tolerate?.list(0, MAX_SENSES).map(readSense) ?? [],
    waitMs: given.wait?.milliseconds(0, HOUR_MS) ?? 0,
    reply,
    needs,
    save,
    repeat,
    until: given.until && readUntil(given.until, scope),
    skip,
    stops: (given.stop?.oneOrMore(MAX_STOPS) ?? []).map((stop) => {
      const keys = stop.keys(['message'], conditionKeys);
      return { condition: readCondition(stop, keys, scope), message: keys.message.text() };
    }),
  };
}

function readData(value: Value | undefined, scope: Scope): Omit<StepCommand, 'cdb'> {
  if (!value) return { dataIn: 0, dataOut: undefined };
  const given = value.keys([], ['in', 'out', 'fields'], ['length']);
  if (Boolean(given.in) === Boolean(given.out ?? given.length)) {
    value.fail('data needs either "in" or "out": a command moves data one way');
  }
  const size = given.in ?? given.length;
  const amount = size && scope.amount(size, 1, MAX_DATA_LENGTH);
  const length = typeof amount === 'object' ? amount : undefined;
  if (given.in && amount) {
    given.fields?.fail(
      'only data that goes out has fields',
      'Name the parts of a reply under "reply".',
    );
    return { dataIn: most(amount), dataOut: undefined, length };
  }
  const start = given.out ? readBytes('data', given.out) : [];
  const bytes = new Uint8Array(amount ? most(amount) : start.length);
  if (start.length > bytes.length)
    value.fail(`"out" has ${start.length} bytes, more than "length"`);
  bytes.set(start);
  return { dataIn: 0, dataOut: readTemplate('data', bytes, given.fields, scope), length };
}

function readEffect(
  given: { cdb: Value; effect?: Value },
  command: StepCommand,
  types: readonly number[],
): Effect {
  const declared = given.effect?.oneOf(effects);
  const { effect, vendor, untried } = given.cdb.blame(() => survey(command, types));
  if (untried && stricter(effect, declared) !== 'destructive') {
    given.cdb.fail(
      `what this command does depends on ${untried.map(({ name }) => name).join(', ')}, with too many values to check`,
      'Narrow the ranges, name fewer types of device, or write "effect: destructive".',
    );
  }
  if (vendor && !declared) {
    given.cdb.fail(
      "no standard says what this CDB does on the file's devices, so the step needs an effect",
      'Add "effect: control", or "effect: destructive" if it can destroy data.',
    );
  }
  return stricter(effect, declared);
}
