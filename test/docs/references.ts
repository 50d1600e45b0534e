// Checks what a page names without running it: verbs, flags, links and source paths.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { jobs, loadVerb } from '../../commands/program.js';
import { builtInOptions, globalOptions } from '../../src/cli/global-options.js';
import { root } from '../support/index.js';
import { type Page, parsePage, transcript } from './page.js';

const isPlaceholder = (word) => /^[-[]|[A-Z…|]/.test(word);
const namesOf = ({ command, aliases = [] }) =>
  [command, ...aliases].map((name) => name.split(' ')[0]);

async function findVerb(name: string) {
  return Object.values(jobs).flat().includes(name) ? loadVerb(name) : undefined;
}

/** The words after each `scsi` in a page's shell lines and inline code. */
export function commandLines({ blocks, spans }: Page): string[][] {
  const lines = blocks.flatMap(({ language, text }) => {
    if (language === 'console') return transcript(text).map(({ command }) => command);
    return language === 'sh' ? text.split('\n') : [];
  });
  return [...lines, ...spans]
    .flatMap((line) => line.replace(/(^| )#.*|'[^']*'/g, '').split(/ (?:\||&&|>) ?/))
    .map((line) => /^(?:sudo |\w+=\S+ )*(?:scsi|node bin\/scsi\.js) (.*)/.exec(line)?.[1])
    .filter(Boolean)
    .map((line) => line.trim().split(/ +/));
}

async function unknownWords(words: string[]): Promise<string[]> {
  if (words[0] === 'help') return unknownWords([words[1] ?? 'VERB', ...words.slice(2)]);
  let verb = {};
  if (!isPlaceholder(words[0])) verb = await findVerb(words[0]);
  if (!verb) return [words[0]];
  if (words[1] === '--list') verb = verb.list ?? verb;
  if (verb.verbs && words[1] && !isPlaceholder(words[1])) {
    verb = verb.verbs.find((member) => namesOf(member).includes(words[1]));
    if (!verb) return [words[1]];
  }
  // A tool file brings flags of its own.
  if (verb.forFile) return [];
  const flags = [...(verb.verbs ?? [verb]), { options: { ...globalOptions, ...builtInOptions } }]
    .flatMap(({ options = {} }) => Object.entries(options))
    .flatMap(([name, { alias = [], type }]) =>
      [name, alias, type === 'boolean' ? `no-${name}` : []].flat(),
    )
    .map((name) => (name.length > 1 ? `--${name}` : `-${name}`));
  return words
    .map((word) => /^\[?(--?[a-z][\w-]*)/i.exec(word)?.[1])
    .filter((flag) => flag && !flags.includes(flag));
}

export async function unknownVerbsAndFlags(page: Page): Promise<string[]> {
  const problems = [];
  for (const words of commandLines(page)) {
    for (const word of await unknownWords(words)) problems.push(`${word} in: ${words.join(' ')}`);
  }
  return problems;
}

export function brokenLinks({ links }: Page, file: string): string[] {
  return links.filter((link) => {
    if (/^https?:/.test(link)) return false;
    const [path, anchor] = link.split('#');
    const target = path ? resolve(root, dirname(file), path) : resolve(root, file);
    if (!existsSync(target)) return true;
    return anchor && !parsePage(readFileSync(target, 'utf8')).anchors.includes(anchor);
  });
}

const SOURCE_PATH =
  /^(src|commands|test|scripts|examples|bench|docs|schema|bin|\.ci)\/[a-z\d./-]*$/;

export const missingPaths = ({ spans }: Page): string[] =>
  spans.filter((span) => SOURCE_PATH.test(span) && !existsSync(join(root, span)));
