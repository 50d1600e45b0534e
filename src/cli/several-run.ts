// A run on several devices, and its report. Most verbs load it only for such a run.
import { resolveName } from '../open.js';
import { errorMessage, ScsiError, TimeoutError, UsageError } from '../protocol/errors.js';
import { allDevices } from '../tools/many/all.js';
import { type DeviceResult, type EachDeviceOptions, forEachDevice } from '../tools/many/index.js';
import { ExitStatus, exitStatus } from './exit-status.js';
import { nameMissingGrant } from './missing-grant.js';
import { errorJson, explainFailure, type Report } from './output.js';
import { ProgressBoard } from './progress-board.js';
import { deviceName, type Session } from './session.js';
import type { SeveralArgs, SeveralTraits, UnitJob } from './several-types.js';
import { printable } from './text.js';

export async function runOnEach<R extends Report>(
  args: SeveralArgs,
  session: Session,
  job: UnitJob<R>,
  { types, signal, readyTimeoutMs, text, withoutOpening, aloneOnEmulatedBus }: SeveralTraits<R>,
): Promise<Report> {
  const names = await chosenNames(args, types);
  const board = new ProgressBoard();
  const options = { ...runOptions(names, args, session, readyTimeoutMs), signal, withoutOpening };
  if (aloneOnEmulatedBus && (await anyEmulated(names))) options.parallel = 1;
  const results = await forEachDevice(names, (unit) => job(unit, board.for(unit.name)), options);
  return reportOfEach(results, args, { text });
}

export async function chosenNames(
  args: SeveralArgs,
  types: SeveralTraits<Report>['types'],
): Promise<readonly string[]> {
  const named = args.device?.length ? args.device : undefined;
  const names = args.all
    ? await allDevices({ types, emulated: args.emu })
    : (named ?? [deviceName(undefined)]);
  if (names.length === 0) {
    throw new ScsiError('ENXIO', '--all found no unit that this applies to', {
      hint: '`scsi scan` lists the units. For the emulated ones, add --emu.',
    });
  }
  return names;
}

async function anyEmulated(names: readonly string[]): Promise<boolean> {
  // A name that leads nowhere is reported in its own entry.
  const resolved = await Promise.all(names.map((name) => resolveName(name).catch(() => name)));
  return resolved.some((name) => name.startsWith('emu:'));
}

export function runOptions(
  names: readonly string[],
  { parallel, timeout }: SeveralArgs,
  session: Session,
  readyTimeoutMs?: number,
): EachDeviceOptions {
  if (names.length > 1 && session.record !== undefined)
    throw new UsageError('--record takes one device, and several were named');
  return {
    parallel,
    timeoutMs: timeout && timeout * 1000,
    openOptions: (name) => session.openOptions(name, readyTimeoutMs),
  };
}

interface Presentation<R extends Report> {
  text?: SeveralTraits<R>['text'];
  /** For each result, what its entry has beside an `error`. */
  failureKeys?: readonly object[];
}

export async function reportOfEach<R extends Report>(
  results: DeviceResult<R>[],
  args: SeveralArgs,
  { text = inTurn, failureKeys = [] }: Presentation<R> = {},
): Promise<Report> {
  const errors = results.flatMap((result) => (result.ok ? [] : [result.error]));
  for (const error of errors) {
    await nameMissingGrant(error, { ...args });
    explainFailure(error);
  }
  const devices = results.map((result, at) =>
    result.ok
      ? { device: result.device, ...result.value.json }
      : { device: result.device, ...failureKeys[at], error: errorJson(result.error) },
  );
  return {
    json: { devices },
    text: () => text(results),
    exitStatus: statusOfAll(results),
    abandoned:
      errors.some((error) => error instanceof TimeoutError) ||
      results.some((result) => result.ok && result.value.abandoned),
  };
}

/** The first status that is not 0, unless some unit has a bad verdict. */
function statusOfAll(results: readonly DeviceResult<Report>[]): number {
  const reports = results.map((result) =>
    result.ok ? result.value : { json: {}, exitStatus: exitStatus(result.error) },
  );
  if (
    reports.some(
      ({ json, exitStatus }) => exitStatus === ExitStatus.answeredNo && 'verdict' in json,
    )
  )
    return ExitStatus.answeredNo;
  return reports.find((report) => report.exitStatus)?.exitStatus ?? 0;
}

/** A line for each unit, or an indented block under its name if any has more to say. */
function inTurn(results: readonly DeviceResult<Report>[]): string {
  const parts = results.map((result) => ({
    name: printable(result.device),
    body: result.ok
      ? String(result.value.text())
      : `failed: ${printable(errorMessage(result.error))}`,
  }));
  if (parts.some(({ body }) => body.includes('\n')))
    return parts
      .map(({ name, body }) =>
        startsWithName(body, name)
          ? body.replace(/\n(?=.)/g, '\n  ')
          : `${name}:\n${body.replace(/^(?=.)/gm, '  ')}`,
      )
      .join('\n\n');
  return parts
    .map(({ name, body }) => (startsWithName(body, name) ? body : `${name}: ${body}`))
    .join('\n');
}

function startsWithName(body: string, name: string): boolean {
  return [`${name}: `, `${name} `].some((lead) => body.startsWith(lead));
}
