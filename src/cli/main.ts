import yargs, { type Argv, type Options } from 'yargs';
import { ScsiError, UsageError } from '../protocol/errors.js';
import { nameMissingGrant } from './missing-grant.js';
import { notice, printFailure, printReport, type Report } from './output.js';
import { type GlobalOptions, Session } from './session.js';
import { ignoreStreamErrors } from './streams.js';
import type { Verb, VerbFamily } from './verb.js';

export interface Program {
  version: string;
  verbNames: readonly string[];
  loadVerb(name: string): Promise<Verb | VerbFamily>;
}

const globalOptions: Record<string, Options> = {
  json: { type: 'boolean', describe: 'Print one JSON document, on failure too' },
  record: {
    type: 'string',
    requiresArg: true,
    describe: 'Save commands and answers in a new file, to use as the device replay:FILE',
  },
  trace: {
    type: 'boolean',
    describe: "Print commands, status and sense, and the emulator's bus phases, to stderr",
  },
  'trace-vcd': {
    type: 'string',
    requiresArg: true,
    describe: "Write the emulator's bus signals to this file, for GTKWave or PulseView",
  },
};

/** Runs one command line. It sets the exit status and never throws. */
export async function main(args: string[], program: Program): Promise<void> {
  ignoreStreamErrors();
  const json = args.some((arg) => /^--json(=true)?$/.test(arg));
  try {
    refuseSetuid();
    await (await parser(args, program)).parseAsync();
  } catch (error) {
    await printFailure(error, json);
  }
}

function asksForHelp(arg: string): boolean {
  return ['-h', '--help', 'help'].includes(arg);
}

function refuseSetuid(): void {
  if (process.geteuid?.() === process.getuid?.()) return;
  throw new ScsiError('EPERM', 'scsi will not run setuid: that would let anyone act as its owner', {
    hint: 'Take the bit off with `chmod u-s`, and grant single tools with `scsi install`.',
  });
}

async function parser(args: string[], { version, verbNames, loadVerb }: Program): Promise<Argv> {
  // Only the verb that is called is loaded; help and mistakes need them all.
  const called = verbNames.find((name) => name === args[0]);
  const verbs = await Promise.all(
    (called ? [called] : verbNames).map(async (name) => withFile(name, await loadVerb(name), args)),
  );
  const root = yargs(args)
    .scriptName('scsi')
    .usage(
      'Send SCSI commands to Linux devices, or to an emulator.\n\nUsage: scsi VERB [DEVICE] [options]',
    )
    .version(version)
    .alias('help', 'h')
    .locale('en')
    .updateStrings({ 'Did you mean %s?': 'there is no such verb; did you mean %s?' })
    .wrap(Math.min(100, (args.some(asksForHelp) && process.stdout.columns) || 100))
    // CDB bytes such as 10 or 1e0 must stay text.
    .parserConfiguration({
      'parse-numbers': false,
      'parse-positional-numbers': false,
      'dot-notation': false,
    })
    .options(globalOptions)
    .strict()
    .exitProcess(false)
    .fail((message, error) => {
      if (error && error.name !== 'YError') throw error;
      const hint = `See \`scsi ${called ? `${called} ` : ''}--help\`.`;
      const reason = (message ?? error.message).replace(/\s*\n\s*/g, ' ');
      throw new UsageError(reason, { hint });
    });
  return addVerbs(root, verbs);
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

function addVerbs(parent: Argv, verbs: readonly (Verb | VerbFamily)[]): Argv {
  for (const verb of verbs) {
    if ('verbs' in verb)
      parent.command(verb.command, verb.describe, (family) => addVerbs(family, verb.verbs));
    else {
      parent.command(
        [verb.command, ...(verb.aliases ?? [])],
        verb.describe,
        (command) => declare(command, verb),
        (args) => run(verb, args),
      );
    }
  }
  return parent.demandCommand(1, 'no verb was given').recommendCommands();
}

function declare(command: Argv, { positionals = {}, options = {}, examples }: Verb): Argv {
  for (const [name, positional] of Object.entries(positionals))
    command.positional(name, positional);
  for (const [line, meaning] of examples) command.example(line, meaning);
  return command.options(options);
}

async function run(verb: Verb, args: Record<string, unknown>): Promise<void> {
  for (const [name, option] of Object.entries({ ...globalOptions, ...verb.options })) {
    if (Array.isArray(args[name]) && !option.array && !option.coerce) {
      throw new UsageError(`--${name} was given more than once`);
    }
  }
  const session = new Session(args as GlobalOptions);
  let report: Report;
  try {
    report = await verb.run(args, session);
  } catch (error) {
    // The verb's own failure is the one that matters.
    await session.close().catch((later: Error) => notice(later.message));
    await nameMissingGrant(error, args);
    throw error;
  }
  await session.close();
  session.noteUnused();
  await printReport(report, session.json);
}
