// The text of `scsi VERB --help`.
import {
  declared,
  type Entry,
  type Flag,
  globalFlags,
  type VerbParameter,
  valueName,
} from './catalog.js';

type Row = readonly [term: string, meaning: string];

const WIDTH = 80;
const MAX_TERM = 28;

export const globalFlagsLine = globalFlags
  .map((flag) => withValue(`--${flag.name}`, flag))
  .join(', ');

export function verbHelp(entry: Entry): string {
  const groupOf = (flag: Flag): string => flag[declared].group ?? 'Flags:';
  const flagRow = (flag: Flag): Row => [
    withValue(flag.spellings.toSorted((a, b) => a.length - b.length).join(', '), flag),
    meaning(flag, flag.required),
  ];
  const examples = entry.examples.flatMap(({ command, description }) => [
    // Never wrapped, so that it can be pasted.
    `  ${command}`,
    ...wrap(description, WIDTH - 6).map((line) => `      ${line}`),
  ]);
  return [
    [`Usage: ${entry.usage}`],
    wrap(entry.description, WIDTH),
    entry.aliases.map((alias) => `Also called ${alias}.`),
    section('Verbs:', rows(entry.verbs.map(({ name, description }) => [name, description]))),
    section('Arguments:', rows(entry.arguments.map((each) => [each.name, meaning(each, false)]))),
    ...[...new Set(entry.flags.map(groupOf))].map((title) =>
      section(title, rows(entry.flags.filter((flag) => groupOf(flag) === title).map(flagRow))),
    ),
    [`Global: ${globalFlagsLine}`],
    section('Examples:', examples),
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

function withValue(spelling: string, flag: Flag): string {
  return flag.takesValue ? `${spelling} ${valueName(flag)}` : spelling;
}

function meaning(parameter: VerbParameter, required: boolean): string {
  const { description, choices } = parameter;
  const { defaultDescription } = parameter[declared];
  return [
    description,
    choices && `(one of: ${choices.join(', ')})`,
    defaultDescription && `(default: ${defaultDescription})`,
    required && '(required)',
  ]
    .filter(Boolean)
    .join(' ');
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [title, ...lines] : [];
}

function rows(items: readonly Row[]): string[] {
  const width = Math.min(MAX_TERM, Math.max(0, ...items.map(([term]) => term.length)));
  return items.flatMap(([term, text]) => {
    const lines = wrap(text, WIDTH - width - 4);
    if (term.length > width) lines.unshift('');
    return lines.map((line, at) => `  ${(at === 0 ? term : '').padEnd(width)}  ${line}`.trimEnd());
  });
}

function wrap(text: string, width: number): string[] {
  const line = new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g');
  return text.match(line) ?? [''];
}
