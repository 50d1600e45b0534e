import yargs, { type Argv } from 'yargs';
import { ScsiError, UsageError } from '../protocol/errors.js';
import { DryRunEnd } from './dry-run.js';
import { builtInOptions, globalOptions, parsing, skipGlobalFlags } from './global-options.js';
import { nameMissingGrant } from './missing-grant.js';
import { notice, printFailure, printReport, type Report, reportUncaught } from './output.js';
import { hidePasswords } from './passwords.js';
import { type GlobalOptions, Session } from './session.js';
import { guardingStdout } from './stdout.js';
import { ignoreStreamErrors } from './streams.js';
import type { Program, Verb, VerbFamily } from './verb.js';

/** Time for stderr to drain before a process with a hung unit is ended. */
const ABANDON_MS = 200;

/** yargs refused the line. Its message is never shown. */
class ParserRefusal extends Error {}

const loadHelp = (): Promise<typeof import('./help/index.js')> => import('./help/index.js');

/** Runs one command line. It sets the exit status and never throws. */
export async function main(args: string[], program: Program): Promise<void> {
  ignoreStreamErrors();
  // The library warns of what the user must still do, such as have Linux read a disk again.
  process.removeAllListeners('warning').on('warning', ({ message }) => notice(message));
  const json = args.some((arg) => /^--json(=true)?$/.test(arg));
  reportUncaught(json);
  try {
    refuseSetuid();
    await guardingStdout(() => dispatch(hidePasswords(args), program, json));
  } catch (error) {
    await printFailure(error, json);
  }
}

function refuseSetuid(): void {
  if (process.geteuid?.() === process.getuid?.()) return;
  throw new ScsiError('EPERM', 'scsi will not run setuid: that would let anyone act as its owner', {
    hint: 'Take the bit off with `chmod u-s`, and grant single tools with `scsi install`.',
  });
}

/** Only the verb that is called is loaded, and the help only when no verb is to run. */
async function dispatch(typed: string[], program: Program, json: boolean): Promise<void> {
  const name = typed[skipGlobalFlags(typed)] ?? '';
  if (!Object.values(program.jobs).some((names) => names.includes(name))) {
    const answer = await (await loadHelp()).withoutVerb(typed, program, json);
    return Array.isArray(answer) ? dispatch(answer, program, json) : printReport(answer, json);
  }
  const verb = await withFile(name, orList(await program.loadVerb(name), typed), typed);
  const args = ('respell' in verb && verb.respell?.(typed)) || typed;
  if (json && args.some((arg) => /^(-h|--help|--version)$/.test(arg)))
    return printReport((await loadHelp()).aboutVerb(verb, args, program), json);
  // With a callback, yargs prints nothing. It has output only if help or the version was asked for.
  let asked = false;
  try {
    await addVerbs(parser(args, program), [verb], program, args).parseAsync(
      args,
      {},
      (_, __, output) => {
        asked = output !== '';
      },
    );
  } catch (error) {
    if (!(error instanceof ParserRefusal)) throw error;
    throw (await loadHelp()).explainRefusal(verb, args);
  }
  if (asked) await printReport((await loadHelp()).aboutVerb(verb, args, program), json);
}

function orList(verb: Verb | VerbFamily, args: string[]): Verb | VerbFamily {
  const next = args[skipGlobalFlags(args, skipGlobalFlags(args) + 1)];
  return ('verbs' in verb && next === '--list' && verb.list) || verb;
}

function parser(args: string[], { version }: Program): Argv {
  const root = yargs(args)
    .scriptName('scsi')
    .version(version)
    .alias('help', 'h')
    .locale('en')
    .wrap(null)
    .parserConfiguration(parsing)
    .options(globalOptions)
    .strict()
    .exitProcess(false)
    .fail((message, error) => {
      if (error && error.name !== 'YError') throw error;
      throw new ParserRefusal(message ?? error.message);
    });
  return root;
}

/** A file's options must be known before the line is parsed, so a first pass finds the file. */
async function withFile(
  name: string,
  verb: Verb | VerbFamily,
  args: string[],
): Promise<Verb | VerbFamily> {
  if ('verbs' in verb || !verb.forFile) return verb;
  const [called, path] = yargs(args)
    .help(false)
    .version(false)
    .parserConfiguration({ 'unknown-options-as-args': true, 'parse-positional-numbers': false })
    .options({ ...globalOptions, ...verb.options })
    .boolean(['help', 'h', 'version'])
    // The second pass reports mistakes.
    .fail(() => {})
    .parseSync()
    ._.map(String);
  if (called !== name || path === undefined) return verb;
  if (path.startsWith('-')) {
    throw new UsageError(`the file must come before ${path}`, {
      hint: `See \`scsi ${name} --help\`.`,
    });
  }
  return verb.forFile(path, args);
}

function addVerbs(
  parent: Argv,
  verbs: readonly (Verb | VerbFamily)[],
  program: Program,
  words: readonly string[],
): Argv {
  for (const verb of verbs) {
    if ('verbs' in verb)
      parent.command(verb.command, verb.describe, (family) =>
        addVerbs(family, verb.verbs, program, words),
      );
    else {
      parent.command(
        [verb.command, ...(verb.aliases ?? [])],
        verb.describe,
        (command) => declare(command, verb),
        (args) => {
          emptyHelp(parent, verb);
          refuseDroppedWords(words);
          refuseSwitchValues(verb, words);
          refuseNegatedValues(verb, args);
          return run(verb, args, program);
        },
      );
    }
  }
  return parent.demandCommand(1);
}

function declare(command: Argv, { positionals = {}, options = {} }: Verb): Argv {
  for (const [name, positional] of Object.entries(positionals))
    command.positional(name, positional);
  return command.options(options);
}

/** yargs lays out its own help for every verb that runs. We never show it, and an empty one is quick. */
function emptyHelp(command: Argv, { positionals, options }: Verb): void {
  command.usage(null as never);
  const names = Object.keys({ ...builtInOptions, ...globalOptions, ...positionals, ...options });
  for (const name of names) command.hide(name);
}

/** yargs drops what follows `--`, so a device named there would give way to $SCSI_DEVICE. */
function refuseDroppedWords(words: readonly string[]): void {
  const dropped = words.find((_, at) => words[at - 1] === '--');
  if (dropped === undefined) return;
  throw new UsageError(`"${dropped}" cannot come after --`, {
    hint: 'Leave out the --. Write a file whose name starts with a dash as ./-NAME.',
  });
}

/** yargs reads every value but "true" as false, so `--dry-run=1` would send the command. */
function refuseSwitchValues(verb: Verb, words: readonly string[]): void {
  const switches = Object.entries({ ...globalOptions, ...verb.options })
    .filter(([, { type }]) => type === 'boolean')
    .flatMap(([name, { alias = [] }]) => [name, alias].flat());
  for (const word of words) {
    const [, flag, name = '', value] = /^(--?([^=]+))=(.*)/s.exec(word) ?? [];
    const dashed = name.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (switches.includes(dashed) && value !== 'true' && value !== 'false') {
      throw new UsageError(`${flag} must be true or false, not "${value}"`, {
        hint: `Write ${flag} alone to turn it on.`,
      });
    }
  }
}

/** yargs reads `--no-NAME` as false even where NAME takes a value. */
function refuseNegatedValues(verb: Verb, args: Record<string, unknown>): void {
  for (const [name, { type, negatable }] of Object.entries({ ...globalOptions, ...verb.options })) {
    if (type !== 'boolean' && !negatable && args[name] === false) throw new ParserRefusal();
  }
}

function reportOfDryRun(error: unknown): Report {
  if (error instanceof DryRunEnd) return error.report;
  throw error;
}

async function run(verb: Verb, args: Record<string, unknown>, program: Program): Promise<void> {
  for (const [name, option] of Object.entries({ ...globalOptions, ...verb.options })) {
    if (Array.isArray(args[name]) && !option.array && !option.coerce) {
      throw new UsageError(`--${name} was given more than once`);
    }
  }
  const session = new Session(args as GlobalOptions);
  let report: Report;
  try {
    report = await verb.run(args, session, program).catch(reportOfDryRun);
  } catch (error) {
    // The verb's own failure is the one that matters.
    await session.close().catch((later: Error) => notice(later.message));
    await nameMissingGrant(error, args);
    throw error;
  }
  await session.close();
  session.noteUnused();
  await printReport(report, session.json);
  if (report.abandoned) setTimeout(() => process.exit(), ABANDON_MS).unref();
}
