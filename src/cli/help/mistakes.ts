// Says which word of a refused command line is wrong, and what may have been meant.
import { UsageError } from '../../protocol/errors.js';
import { nearest } from '../../tools/shared/nearest.js';
import type { Verb, VerbFamily } from '../verb.js';
import { descend, type Entry, entryOf, type Flag, findFlag, globalFlags } from './catalog.js';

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
  const hint = family
    ? `Its verbs are ${verbs.map(({ name }) => name).join(', ')}. See \`scsi ${family.name} --help\`.`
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
  const inner = verbs
    .flatMap((verb) => verb.verbs)
    .filter(({ name }) => !names.includes(name))
    .map(({ fullName }) => fullName);
  const meant = guess(nearest(word, [...names, ...inner]));
  return refuse(`${family ? `${family.name} has` : 'there is'} no verb "${word}"${meant}`);
}

/** `reason` is yargs' own, and stands unless a verb or a flag is unknown. */
export function explainRefusal(
  reason: string,
  verb: Verb | VerbFamily,
  args: readonly string[],
): UsageError {
  const top = entryOf(verb);
  const { entry = top, rest } = descend([top], args);
  if (entry.verbs.length > 0) return notAVerb(rest[0], entry.verbs, entry);
  const hint = `See \`scsi ${entry.fullName} --help\`.`;
  const flags = [...entry.flags, ...globalFlags];
  const unknown = unknownFlag(rest, flags);
  if (!unknown) return new UsageError(reason.replace(/\s*\n\s*/g, ' '), { hint });
  const meant = guess(nearest(unknown, longSpellings(flags)));
  return new UsageError(`${entry.fullName} has no flag ${unknown}${meant}`, { hint });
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
