import { UsageError } from '../../protocol/errors.js';
import type { Parameter, ParameterValue } from './model.js';
import { quote, suggestion, type Value } from './source.js';

/** The number that is sent for each parameter. */
export type Numbers = ReadonlyMap<Parameter, number>;

/** The bytes of each parameter that is bytes or text. */
export type Payloads = ReadonlyMap<Parameter, Uint8Array>;

export const MAX_DATA_LENGTH = 2 ** 24;
const MAX_CHOICES = 256;
const NAME = /^(?=.{1,32}$)[a-z][a-z0-9]*(-[a-z][a-z0-9]*)*$/;
const CHOICE = /^[A-Za-z0-9][\w.-]{0,31}$/;

/** What `scsi run` takes itself, and what its option parser cannot tell from an object's own keys. */
export const reservedNames: readonly string[] = [
  ...['device', 'dry-run', 'file', 'h', 'help', 'json', 'record', 'trace', 'trace-vcd'],
  ...['version', 'y', 'yes', 'constructor', 'then'],
  ...['to-string', 'to-locale-string', 'value-of'],
  ...['has-own-property', 'is-prototype-of', 'property-is-enumerable'],
];

/** What `scsi run` also takes for a file of version 2. */
const FILE_OPTIONS = /^(force|i|infile|input|o|outfile|output)$|-(hex|file)$/;

export function isPayload({ type }: Parameter): boolean {
  return type === 'bytes' || type === 'text';
}

export function readParameter(entry: Value): Parameter {
  const name = entry.label;
  if (!NAME.test(name)) {
    entry.fail(
      `${quote(name)} cannot name a parameter`,
      'Use lower-case words joined by hyphens, such as first-track, of at most 32 characters.',
    );
  }
  if (
    reservedNames.includes(name) ||
    name.startsWith('no-') ||
    (entry.version > 1 && FILE_OPTIONS.test(name))
  ) {
    entry.fail(`--${name} already has a meaning to scsi run`, 'Give the parameter another name.');
  }
  const common = ['description', 'default'] as const;
  const given = entry.keys(
    ['type'],
    [...common, 'min', 'max', 'choices'],
    ['from', 'length-of', 'length', 'secret'],
  );
  const type = given.type.oneOf<Parameter['type']>([
    'integer',
    'boolean',
    'choice',
    ...(entry.version > 1 ? (['bytes', 'text'] as const) : []),
  ]);
  const named = { name, type, description: given.description?.text() };
  if (type === 'boolean') {
    entry.keys(['type'], common);
    return { ...named, min: 0, max: 1, default: given.default?.boolean() ?? false };
  }
  if (type === 'bytes' || type === 'text') {
    const secret = given.secret?.boolean() ?? false;
    if (given.length) {
      entry.keys(['type', 'length'], ['description', 'secret']);
      const length = given.length.integer(1, MAX_DATA_LENGTH);
      return { ...named, min: length, max: length, secret };
    }
    const bounds = entry.keys(['type', 'max'], ['description', 'secret', 'min']);
    const max = bounds.max.integer(1, MAX_DATA_LENGTH);
    return { ...named, min: bounds.min?.integer(0, max) ?? 1, max, secret };
  }
  if (type === 'integer') {
    const bounds = entry.keys(['type', 'max'], [...common, 'min'], ['from', 'length-of']);
    if ([given.default, given.from, given['length-of']].filter(Boolean).length > 1) {
      entry.fail(`${name} takes only one of default, from and length-of`);
    }
    const min = bounds.min?.integer(0, Number.MAX_SAFE_INTEGER) ?? 0;
    const max = bounds.max.integer(min, Number.MAX_SAFE_INTEGER);
    return {
      ...named,
      min,
      max,
      default: given.default?.integer(min, max),
      from: given.from?.text(),
      lengthOf: given['length-of']?.text(),
    };
  }
  const choices = readChoices(entry.keys(['type', 'choices'], common).choices);
  return {
    ...named,
    min: Math.min(...choices.values()),
    max: Math.max(...choices.values()),
    choices,
    default: given.default?.oneOf([...choices.keys()]),
  };
}

function readChoices(value: Value): Map<string, number> {
  return new Map(
    value.entries(1, MAX_CHOICES).map((choice) => {
      if (!CHOICE.test(choice.label)) {
        choice.fail(`${quote(choice.label)} cannot name a choice`, 'Use one short word.');
      }
      return [choice.label, choice.integer(0, Number.MAX_SAFE_INTEGER)];
    }),
  );
}

/** Checks what a caller gave, and fills in the defaults. */
export function resolveParameters(
  parameters: readonly Parameter[],
  given: Readonly<Record<string, ParameterValue | undefined>>,
): { numbers: Numbers; payloads: Payloads } {
  const values = new Map(Object.entries(given));
  const names = parameters.map(({ name }) => name);
  for (const name of values.keys()) {
    if (!names.includes(name)) {
      throw new UsageError(`there is no parameter "${name}"`, { hint: suggestion(name, names) });
    }
  }
  const numbers = new Map<Parameter, number>();
  const payloads = new Map<Parameter, Uint8Array>();
  for (const parameter of parameters) {
    const value = values.get(parameter.name) ?? parameter.default;
    const refuse = (instead: string): never => {
      throw new UsageError(`${parameter.name} must be ${describeValues(parameter)}, ${instead}`);
    };
    if (value === undefined) refuse('and was not given');
    if (!isPayload(parameter)) {
      numbers.set(parameter, numberFor(parameter, value) ?? refuse(`not ${quote(String(value))}`));
      continue;
    }
    // These errors never quote the value, which may be secret.
    const bytes =
      parameter.type === 'text' && typeof value === 'string' ? Buffer.from(value) : value;
    if (!(bytes instanceof Uint8Array)) return refuse(`not a ${typeof value}`);
    if (bytes.length > parameter.max) refuse('but is longer');
    if (bytes.length < parameter.min) refuse('but is shorter');
    payloads.set(parameter, bytes);
  }
  return { numbers, payloads };
}

function numberFor({ type, min, max, choices }: Parameter, value: unknown): number | undefined {
  if (type === 'boolean') return typeof value === 'boolean' ? Number(value) : undefined;
  if (choices) return typeof value === 'string' ? choices.get(value) : undefined;
  const whole = typeof value === 'number' && Number.isInteger(value);
  return whole && value >= min && value <= max ? value : undefined;
}

export function describeValues({ type, min, max, choices }: Parameter): string {
  if (type === 'boolean') return 'true or false';
  const size = `${min === max ? max : `${min} to ${max}`} bytes`;
  if (type === 'bytes') return size;
  if (type === 'text') return `text of ${size}`;
  return choices
    ? `one of ${[...choices.keys()].join(', ')}`
    : `a whole number from ${min} to ${max}`;
}

/** Every way to give these parameters a number. */
export function* combinations([first, ...rest]: readonly Parameter[]): Generator<Numbers> {
  if (!first) {
    yield new Map();
    return;
  }
  for (const others of combinations(rest)) {
    for (const number of numbersOf(first)) yield new Map(others).set(first, number);
  }
}

export function countCombinations(parameters: readonly Parameter[]): number {
  return parameters.reduce((product, parameter) => product * countNumbers(parameter), 1);
}

function countNumbers(parameter: Parameter): number {
  const { min, max, choices } = parameter;
  if (isPayload(parameter)) return Number.POSITIVE_INFINITY;
  return choices ? new Set(choices.values()).size : max - min + 1;
}

/** Whether some number between its least and its greatest is not allowed. */
export function hasGaps(parameter: Parameter): boolean {
  return countNumbers(parameter) <= parameter.max - parameter.min;
}

function* numbersOf({ min, max, choices }: Parameter): Generator<number> {
  if (choices) yield* new Set(choices.values());
  else for (let number = min; number <= max; number++) yield number;
}
