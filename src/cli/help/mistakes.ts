// Says which word of a refused command line is wrong, and what may have been meant.
import yargs from 'yargs';
import { UsageError } from '../../protocol/errors.js';
import { nearest } from '../../tools/shared/nearest.js';
import { parsing } from '../global-options.js';
import type { Verb, VerbFamily } from '../verb.js';
import {
  declared,
  descend,
  type Entry,
  entryOf,
  type Flag,
  findFlag,
  globalFlags,
  hasList,
  type VerbParameter,
} from './catalog.js';
import { adviceFor } from './other-programs.js';

const guess = (names: readonly string[]): string =>
  names.length > 0 ? `; did you mean ${names.join(' or ')}?` : '';

const longSpellings = (flags: readonly Flag[]): string[] =>
  flags.flatMap(({ spellings }) => spellings).filter((each) => each.startsWith('--'));

/** `word` stands where one of `verbs` should. */
export function notAVerb(
  word: string | undefined,
  verbs: readonly Entry[],
  family?: Entry,
): UsageError {
  const names = verbs.map(({ fullName }) => fullName);
  const members =
    family && hasList(family)
      ? `shown by \`scsi ${family.name} --list\``
      : verbs.map(({ name }) => name).join(', ');
  const hint = family
    ? `Its verbs are ${members}. See \`scsi ${family.name} --help\`.`
    : 'See `scsi --help` for the verbs.';
  const refuse = (reason: string): UsageError => new UsageError(reason, { hint });
  if (word === undefined)
    return refuse(family ? `${family.name} needs a verb` : 'no verb was given');
  if (word.startsWith('-')) {
    const [flag = ''] = word.split('=');
    const meant = guess(nearest(flag, longSpellings(globalFlags)));
    return refuse(meant ? `there is no flag ${flag}${meant}` : `a verb must come before ${flag}`);
  }
  if (/^(\/|emu:|replay:)/.test(word)) return refuse(`a verb must come before ${word}`);
  const advice = family ? undefined : adviceFor(word);
  if (advice) return refuse(`there is no verb "${word}"; ${advice}`);
  const inner = verbs
    .flatMap((verb) => (hasList(verb) ? [] : verb.verbs))
    .filter(({ name }) => !names.includes(name))
    .map(({ fullName }) => fullName);
  const meant = guess(nearest(word, [...names, ...inner]));
  return refuse(`${family ? `${family.name} has` : 'there is'} no verb "${word}"${meant}`);
}

/** yargs gives its reason only as a sentence, so this finds the mistake again from the declaration. */
export function explainRefusal(verb: Verb | VerbFamily, args: readonly string[]): UsageError {
  const top = entryOf(verb);
  const { entry = top, rest } = descend([top], args);
  if (entry.verbs.length > 0) return notAVerb(rest[0], entry.verbs, entry);
  const hint = `See \`scsi ${entry.fullName} --help\`.`;
  const flags = [...entry.flags, ...globalFlags];
  const reason = misspelt(entry, rest, flags) ?? misused(entry, rest, flags);
  return new UsageError(reason ?? `${entry.fullName} cannot take "${rest.join(' ')}"`, { hint });
}

function misspelt(
  entry: Entry,
  words: readonly string[],
  flags: readonly Flag[],
): string | undefined {
  const unknown = unknownFlag(words, flags);
  return (
    unknown &&
    `${entry.fullName} has no flag ${unknown}${guess(nearest(unknown, longSpellings(flags)))}`
  );
}

function misused(
  entry: Entry,
  words: readonly string[],
  flags: readonly Flag[],
): string | undefined {
  const { fullName, arguments: slots } = entry;
  const values = parseUnchecked(words, flags);
  const given = flags.filter(({ name }) => values[name] !== undefined);
  for (const flag of given) {
    const { name, takesValue, description } = flag;
    if (takesValue && !flag[declared].negatable && [values[name]].flat().includes(false))
      return `${fullName} has no flag --no-${name}: give --${name} a value, or leave it out`;
    if (takesValue && [values[name]].flat().includes(''))
      return `--${name} needs a value${about(description)}`;
    const wrong = wrongValue(`--${name}`, flag, values[name]);
    if (wrong) return wrong;
    const rival = given.find((other) => [flag[declared].conflicts].flat().includes(other.name));
    if (rival) return `--${name} does not go with --${rival.name}`;
  }
  for (const [at, slot] of slots.entries()) {
    const [label, word] = [slot.name.toUpperCase(), values._[at]];
    if (word === undefined && slot.required && !slot[declared].needed)
      return `${fullName} needs ${label}${about(slot.description)}`;
    const wrong = word !== undefined && wrongValue(label, slot, word);
    if (wrong) return wrong;
  }
  const extra = values._[slots.length];
  if (extra !== undefined && !slots.at(-1)?.repeats)
    return `"${extra}" is one argument too many for ${entry.usage}`;
  const missing = flags.find((flag) => flag.required && !given.includes(flag));
  return (
    missing &&
    `${fullName} needs --${missing.name}${about(missing.choices?.join(', ') ?? missing.description)}`
  );
}

const about = (description: string): string =>
  description ? ` (${description.split('\n')[0]})` : '';

/** A flag that lacks its value comes back as an empty string. */
function parseUnchecked(
  words: readonly string[],
  flags: readonly Flag[],
): Record<string, unknown> & { _: unknown[] } {
  const parser = yargs([]).help(false).version(false).parserConfiguration(parsing);
  for (const { name, takesValue, [declared]: option } of flags)
    parser.option(name, { type: takesValue ? 'string' : 'boolean', alias: option.alias ?? [] });
  return parser.parseSync(words);
}

function wrongValue(label: string, parameter: VerbParameter, value: unknown): string | undefined {
  const { choices } = parameter;
  const wrong = [value].flat().find((word) => choices?.includes(String(word)) === false);
  if (wrong !== undefined) return `${label} must be one of ${choices?.join(', ')}, not "${wrong}"`;
  try {
    parameter[declared].coerce?.(value);
    return undefined;
  } catch (error) {
    if (error instanceof UsageError) return error.message;
    throw error;
  }
}

function unknownFlag(words: readonly string[], flags: readonly Flag[]): string | undefined {
  const end = words.indexOf('--');
  return words
    .slice(0, end < 0 ? undefined : end)
    .map((word) => word.replace(/=.*/s, ''))
    .find((word) => !readings(word).some((all) => all.every((each) => findFlag(flags, each))));
}

/** Each way in which yargs may read a word, as the flags that would have to exist. */
function readings(word: string): string[][] {
  if (/^--./.test(word)) {
    const dashed = word.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    return [[dashed], [dashed.replace('--no-', '--')], [word.slice(1)]];
  }
  const [, letters = ''] = /^-([a-z]+)/i.exec(word) ?? [];
  return [[...letters].map((letter) => `-${letter}`)];
}
