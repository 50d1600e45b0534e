import { DEFAULT_TIMEOUT_MS } from '../../protocol/define.js';
import { type Effect, effects, stricter } from '../../protocol/effect.js';
import type { Parameter, Step, StepCommand } from './model.js';
import { readReplyField } from './reply.js';
import type { Value } from './source.js';
import { survey } from './survey.js';
import { MAX_DATA_LENGTH, readTemplate } from './template.js';

const HOUR_MS = 3_600_000;
const MAX_SENSES = 32;
const MAX_REPLY_FIELDS = 256;

/** What the steps of one file share. */
export interface StepContext {
  parameters: readonly Parameter[];
  types: readonly number[];
  /** Those of earlier steps; each step adds its own. */
  replyNames: Set<string>;
}

export function readStep(entry: Value, index: number, context: StepContext): Step {
  const { parameters, types, replyNames } = context;
  const given = entry.keys(
    ['cdb'],
    ['name', 'fields', 'data', 'timeout', 'effect', 'tolerate', 'wait', 'reply'],
  );
  const command = {
    cdb: readTemplate('CDB', given.cdb, given.fields, parameters),
    ...readData(given.data, parameters),
  };
  const effect = readEffect(given, command, types);
  const reply = (given.reply?.entries(0, MAX_REPLY_FIELDS) ?? []).map((field) => {
    if (replyNames.has(field.label)) field.fail(`an earlier step already shows ${field.label}`);
    replyNames.add(field.label);
    return readReplyField(field, command.dataIn);
  });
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
  };
}

function readData(
  value: Value | undefined,
  parameters: readonly Parameter[],
): Omit<StepCommand, 'cdb'> {
  if (!value) return { dataIn: 0, dataOut: undefined };
  const { in: length, out, fields } = value.keys([], ['in', 'out', 'fields']);
  if (out && !length) return { dataIn: 0, dataOut: readTemplate('data', out, fields, parameters) };
  if (out || !length)
    return value.fail('data needs either "in" or "out": a command moves data one way');
  fields?.fail('only data that goes out has fields', 'Name the parts of a reply under "reply".');
  return { dataIn: length.integer(1, MAX_DATA_LENGTH), dataOut: undefined };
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

function readSense(value: Value): Step['tolerate'][number] {
  if (!/^0?[0-9a-f](\/[0-9a-f]{2}){0,2}$/i.test(value.text())) {
    value.expected('a sense in hex as KEY, KEY/ASC or KEY/ASC/ASCQ, such as 05/53/02');
  }
  const [key = 0, asc, ascq] = value
    .text()
    .split('/')
    .map((code) => Number.parseInt(code, 16));
  return [key, asc, ascq];
}
