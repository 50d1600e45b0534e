// What `scsi` answers when no verb is to run. Loaded only then.
import { skipGlobalFlags } from '../global-options.js';
import type { Report } from '../output.js';
import type { Program, Verb, VerbFamily } from '../verb.js';
import {
  descend,
  entryOf,
  findEntry,
  globalFlags,
  type Job,
  loadJobs,
  summary,
} from './catalog.js';
import { notAVerb } from './mistakes.js';
import { globalFlagsLine, hanging, helpWidth, verbHelp } from './verb-help.js';

export { explainRefusal } from './mistakes.js';

/** Answers a line that names no verb, or rewrites one that starts with `help` or an alias. */
export async function withoutVerb(
  args: readonly string[],
  program: Program,
  json: boolean,
): Promise<Report | string[]> {
  const at = skipGlobalFlags(args);
  const word = args[at];
  const [before, after] = [args.slice(0, at), args.slice(at + 1)];
  if (word === 'help') return ['--help', ...before, ...after];
  if (word === undefined && args.includes('--version')) return versionReport(program);

  const jobs = await loadJobs(program);
  const entries = jobs.flatMap(({ verbs }) => verbs);
  const aliased = findEntry(entries, word);
  if (aliased) return [...before, aliased.name, ...after];
  const asked = args.includes('--help') || args.includes('-h');
  if (word !== undefined || (json && !asked)) throw notAVerb(word, entries);
  return {
    json: { version: program.version, jobs, globalFlags },
    text: () => overview(jobs),
    // A bare `scsi` fails, in case a script passed an empty variable as the verb.
    exitStatus: asked ? 0 : 1,
  };
}

/** `--help` and `--version` after a verb. */
export function aboutVerb(
  verb: Verb | VerbFamily,
  args: readonly string[],
  program: Program,
): Report {
  if (args.includes('--version')) return versionReport(program);
  const top = entryOf(verb);
  const { entry = top, rest } = descend(
    [top],
    args.filter((word) => word !== 'help'),
  );
  if (entry.verbs.length > 0 && rest.length > 0) throw notAVerb(rest[0], entry.verbs, entry);
  return { json: { ...entry, globalFlags }, text: () => verbHelp(entry) };
}

function versionReport({ version }: Program): Report {
  return { json: { version }, text: () => version };
}

function overview(jobs: readonly Job[]): string {
  const width = Math.max(...jobs.map(({ title }) => title.length));
  const usage = 'Usage: scsi VERB [DEVICE] [FLAGS]';
  const trial = 'Try: scsi inquiry emu:disk';
  return [
    ...hanging('', `${summary}.`),
    '',
    ...(usage.length + 7 + trial.length <= helpWidth()
      ? [`${usage}       ${trial}`]
      : [usage, trial]),
    '',
    ...jobs.flatMap(({ title, verbs }) =>
      hanging(`  ${title.padEnd(width)}  `, verbs.map(({ name }) => name).join(', ')),
    ),
    '',
    ...hanging(
      'Devices: ',
      '/dev/sgN, /dev/srN, /dev/nstN, sda, 0:0:1:0, serial:TEXT, wwn:HEX, iscsi://HOST/IQN/LUN, emu:NAME, replay:FILE (see `scsi scan`)',
    ),
    ...hanging('Flags:   ', globalFlagsLine),
    ...hanging('', '`scsi VERB --help` explains a verb, with examples. `man scsi` has them all.'),
  ].join('\n');
}
