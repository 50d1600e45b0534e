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

const MIN_WIDTH = 40;
const MAX_WIDTH = 80;
/** The share of a line that the column of terms may take. */
const TERM_SHARE = 0.35;

/** The terminal's width, within what reads well. A pipe gets the widest, unless COLUMNS is set. */
export function helpWidth(): number {
  const columns = Number(process.env.COLUMNS) || process.stdout.columns || MAX_WIDTH;
  return Math.max(MIN_WIDTH, Math.min(MAX_WIDTH, Math.floor(columns)));
}

/** `text` after `lead`, with its later lines indented as far. */
export function hanging(lead: string, text: string): string[] {
  return wrap(text, helpWidth() - lead.length).map(
    (line, at) => (at === 0 ? lead : ' '.repeat(lead.length)) + line,
  );
}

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
    ...exampleLines(command),
    ...hanging('      ', description),
  ]);
  return [
    hanging('Usage: ', entry.usage),
    wrap(entry.description, helpWidth()),
    entry.aliases.map((alias) => `Also called ${alias}.`),
    section('Verbs:', rows(entry.verbs.map(({ name, description }) => [name, description]))),
    section('Arguments:', rows(entry.arguments.map((each) => [each.name, meaning(each, false)]))),
    ...[...new Set(entry.flags.map(groupOf))].map((title) =>
      section(title, rows(entry.flags.filter((flag) => groupOf(flag) === title).map(flagRow))),
    ),
    hanging('Global: ', globalFlagsLine),
    section('Examples:', examples),
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

/** Breaks only between the shell's words, and with a backslash, so that it can be pasted. */
function exampleLines(command: string): string[] {
  const width = helpWidth();
  if (command.length + 2 <= width) return [`  ${command}`];
  const [first, ...rest] = command.match(/#.*|(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|\S)+/g) ?? [];
  const lines: string[] = [];
  let line = `  ${first}`;
  for (const word of rest) {
    if (`${line} ${word} \\`.length > width) {
      lines.push(`${line} \\`);
      line = '   ';
    }
    line += ` ${word}`;
  }
  return [...lines, line];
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
  const width = Math.min(
    Math.round(helpWidth() * TERM_SHARE),
    Math.max(0, ...items.map(([term]) => term.length)),
  );
  return items.flatMap(([term, text]) => {
    const lines = wrap(text, helpWidth() - width - 4);
    if (term.length > width) lines.unshift('');
    return lines.map((line, at) => `  ${(at === 0 ? term : '').padEnd(width)}  ${line}`.trimEnd());
  });
}

function wrap(text: string, width: number): string[] {
  const line = new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g');
  return text.match(line) ?? [''];
}
