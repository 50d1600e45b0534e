// Works out what the last word of an unfinished command line may become.
import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import {
  descend,
  type Entry,
  entryOf,
  type Flag,
  findFlag,
  globalFlags,
  loadEntries,
} from '../help/catalog.js';
import type { Program } from '../verb.js';
import { isDevice, type Offer, valuesOf } from './values.js';

/** `line` runs from the command's name to the cursor. */
export async function complete(
  line: string,
  program: Program,
): Promise<Required<Pick<Offer, 'lead'>> & Offer> {
  const words = shellWords(line).slice(1);
  const typed = words.pop() ?? '';
  if (words[0] === 'help') words.shift();
  const { candidates, paths, lead = '' } = await offerFor(words, typed, program);
  return {
    candidates: candidates.filter(({ word }) => (lead + word).startsWith(typed)),
    paths,
    lead,
  };
}

/** Splits and unquotes. The last word may be empty, or have a quote still open. */
function shellWords(line: string): string[] {
  const words = [''];
  const pieces = /(\s+)|\\(.?)|'([^']*)'?|"((?:\\.|[^"])*)"?|([^\s\\'"]+)/gs;
  for (const [, space, escaped, single, double, plain] of line.trimStart().matchAll(pieces)) {
    if (space) words.push('');
    else words.push(`${words.pop()}${escaped ?? single ?? double ?? plain}`);
  }
  return words;
}

async function offerFor(words: string[], typed: string, program: Program): Promise<Offer> {
  const top = await loadEntries(program);
  const { entry, rest } = descend(top, words);
  const given = argumentsIn(rest, [...(entry?.flags ?? []), ...globalFlags]);
  const flags = [...(entry ? await flagsWith(entry, given[0], program) : []), ...globalFlags];

  const [, name, value = ''] = /^(--[^=]+)=(.*)/s.exec(typed) ?? [];
  const flag = findFlag(flags, name ?? words.at(-1));
  if (flag?.takesValue) {
    const offer = valuesOf(flag, name ? value : typed);
    return { ...offer, lead: (name ? `${name}=` : '') + (offer.lead ?? '') };
  }
  if (typed.startsWith('-')) return flagOffer(flags);
  if (entry?.verbs.length === 0)
    return argumentOffer(entry, argumentsIn(rest, flags).length, typed) ?? flagOffer(flags);
  const verbs = rest.length > 0 ? [] : (entry?.verbs ?? top);
  return { candidates: verbs.map(({ name, description }) => ({ word: name, description })) };
}

function argumentsIn(words: readonly string[], flags: readonly Flag[]): string[] {
  return words.filter(
    (word, index) => !/^-./.test(word) && !findFlag(flags, words[index - 1])?.takesValue,
  );
}

/** A tool file adds flags of its own. */
async function flagsWith(
  entry: Entry,
  first: string | undefined,
  program: Program,
): Promise<Flag[]> {
  if (first === undefined || entry.name !== entry.fullName) return entry.flags;
  const verb = await program.loadVerb(entry.name);
  if ('verbs' in verb || !verb.forFile) return entry.flags;
  const path = first.replace(/^~(?=\/)/, homedir);
  try {
    // Anything else might be a device, or a pipe that never ends.
    if (statSync(path).isFile()) return entryOf(await verb.forFile(path, [])).flags;
  } catch {
    // The verb will say what is wrong with the file.
  }
  return entry.flags;
}

function flagOffer(flags: readonly Flag[]): Offer {
  return {
    candidates: flags.flatMap(({ spellings, description }) =>
      spellings.filter((word) => word.startsWith('--')).map((word) => ({ word, description })),
    ),
  };
}

function argumentOffer(entry: Entry, index: number, typed: string): Offer | undefined {
  const last = entry.arguments.at(-1);
  const argument = entry.arguments[index] ?? (last?.repeats ? last : undefined);
  if (!argument) return undefined;
  const own = valuesOf(argument, typed);
  const next = entry.arguments[index + 1];
  if (argument.required || !next || !isDevice(next)) return own;
  // In `self-test [kind] [device]`, the device may come first.
  const devices = valuesOf(next, typed);
  return { ...devices, candidates: [...own.candidates, ...devices.candidates] };
}
