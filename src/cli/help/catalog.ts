// The verbs' definitions as plain data, from which help, hints, completions and the manual are made.
import type { Options } from 'yargs';
import { builtInOptions, globalOptions, skipGlobalFlags } from '../global-options.js';
import type { OptionTable, Program, Traits, Verb, VerbFamily } from '../verb.js';

/** The key of a parameter's declaration. A symbol, so that `--help --json` leaves it out. */
export const declared = Symbol('declared');

export interface VerbParameter {
  [declared]: Options & Traits;
  name: string;
  description: string;
  required: boolean;
  choices?: string[];
}

export interface Argument extends VerbParameter {
  repeats: boolean;
}

export interface Flag extends VerbParameter {
  /** With their dashes, and with `--no-NAME` where that is of use. */
  spellings: string[];
  takesValue: boolean;
}

export interface Entry {
  name: string;
  /** With its family: `emu attach`. */
  fullName: string;
  aliases: readonly string[];
  usage: string;
  description: string;
  arguments: Argument[];
  flags: Flag[];
  examples: { command: string; description: string }[];
  /** Empty unless this is a family. */
  verbs: Entry[];
}

export interface Job {
  title: string;
  verbs: Entry[];
}

export const summary = 'Send SCSI commands to Linux devices, or to an emulator';
export const globalFlags = flagsOf({ ...globalOptions, ...builtInOptions });

export function loadJobs({ jobs, loadVerb }: Program): Promise<Job[]> {
  return Promise.all(
    Object.entries(jobs).map(async ([title, names]) => ({
      title,
      verbs: await Promise.all(names.map(async (name) => entryOf(await loadVerb(name)))),
    })),
  );
}

export async function loadEntries(program: Program): Promise<Entry[]> {
  return (await loadJobs(program)).flatMap(({ verbs }) => verbs);
}

export function entryOf(definition: Verb | VerbFamily, family?: string): Entry {
  const [name = '', ...written] = definition.command.split(' ');
  const fullName = family ? `${family} ${name}` : name;
  const isFamily = 'verbs' in definition;
  const verb: Partial<Verb> = isFamily ? (definition.list ?? {}) : definition;
  const slots = written.map((slot) => {
    const key = slot.slice(1, -1);
    return verb.positionals?.[key]?.needed ? `<${key}>` : slot;
  });
  return {
    name,
    fullName,
    aliases: verb.aliases ?? [],
    usage: ['scsi', fullName, ...(isFamily ? ['<verb>'] : slots)].join(' '),
    description: definition.describe,
    arguments: slots.map((slot) => {
      const key = slot.replace(/[<>[\].]/g, '');
      const positional = verb.positionals?.[key] ?? {};
      const { describe = '', choices } = positional;
      return {
        [declared]: positional,
        name: key,
        description: describe,
        required: slot.startsWith('<'),
        choices: choices?.map(String),
        repeats: slot.includes('..'),
      };
    }),
    flags: flagsOf(verb.options ?? {}),
    examples: (verb.examples ?? []).map(([command, description]) => ({ command, description })),
    verbs: isFamily ? definition.verbs.map((each) => entryOf(each, fullName)) : [],
  };
}

function flagsOf(options: OptionTable): Flag[] {
  return Object.entries(options).map(([name, option]) => {
    const { describe = '', alias = [], choices } = option;
    const negates = option.default === true || option.negatable;
    const names = [alias, name, negates ? `no-${name}` : []].flat();
    return {
      [declared]: option,
      name,
      description: describe,
      required: Boolean(option.demandOption),
      choices: choices?.map(String),
      spellings: names.map((each) => (each.length === 1 ? `-${each}` : `--${each}`)),
      takesValue: option.type !== 'boolean',
    };
  });
}

/** Whether it is a family with too many members to name, which `--list` shows. */
export function hasList({ verbs, flags }: Entry): boolean {
  return verbs.length > 0 && findFlag(flags, '--list') !== undefined;
}

export function findEntry(entries: readonly Entry[], word: string | undefined): Entry | undefined {
  return entries.find(({ name, aliases }) => [name, ...aliases].some((each) => each === word));
}

export function findFlag(flags: readonly Flag[], word: string | undefined): Flag | undefined {
  return flags.find(({ spellings }) => spellings.some((each) => each === word));
}

/** Follows the words down to the last verb that they name. `rest` starts at the next other word. */
export function descend(
  entries: readonly Entry[],
  words: readonly string[],
): { entry?: Entry; rest: string[] } {
  const [first, ...after] = words.slice(skipGlobalFlags(words));
  const entry = findEntry(entries, first);
  if (!entry) return { rest: first === undefined ? [] : [first, ...after] };
  return { entry, ...descend(entry.verbs, after) };
}

/** What stands for a flag's value in the help: NUMBER, FILE. */
export function valueName(flag: Flag): string {
  return flag[declared].value ?? (flag.choices ? 'WORD' : 'TEXT');
}
