// A run on several devices, and its report. It is loaded only for such a run.
import type { Device } from '../driver/device.js';
import { resolveName } from '../open.js';
import { errorMessage, ScsiError, TimeoutError, UsageError } from '../protocol/errors.js';
import { allDevices } from '../tools/many/all.js';
import type { HeldUnit } from '../tools/many/held.js';
import { type DeviceResult, type EachDeviceOptions, forEachDevice } from '../tools/many/index.js';
import type { Ready, TogetherOptions } from '../tools/many/together.js';
import { exitStatus } from './exit-status.js';
import { nameMissingGrant } from './missing-grant.js';
import { errorJson, explainFailure, notice, type Report } from './output.js';
import { withProgress } from './progress.js';
import { ProgressBoard } from './progress-board.js';
import { deviceName, type Session } from './session.js';
import type { SeveralArgs, SeveralTraits, UnitJob } from './several-types.js';
import { printable } from './text.js';

const BAD_VERDICT = 36;

export async function runOnEach<R extends Report>(
  args: SeveralArgs,
  session: Session,
  job: UnitJob<R>,
  { types, signal, readyTimeoutMs, text, withoutOpening, aloneOnEmulatedBus }: SeveralTraits<R>,
): Promise<Report> {
  if (args.hex) throw new UsageError('--hex takes one device, and neither --all nor --each');
  const names = await chosenNames(args, types);
  const board = new ProgressBoard();
  const options = { ...runOptions(names, args, session, readyTimeoutMs), signal, withoutOpening };
  if (aloneOnEmulatedBus && (await anyEmulated(names))) options.parallel = 1;
  const results = await forEachDevice(names, (unit) => job(unit, board.for(unit.name)), options);
  return reportOfEach(results, args, text);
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

/**
 * A destructive job on the named units, one or several: see `changeTogether`. It shows the units,
 * and `confirm` then asks the one question. With --dry-run it stops there, and reports the commands
 * that each job gave to `ready`.
 */
export async function runTogether(
  args: SeveralArgs & { 'dry-run'?: boolean | undefined },
  session: Session,
  job: (unit: Device, progress: typeof withProgress, ready: Ready) => Promise<Report>,
  confirm: (units: HeldUnit[]) => Promise<void>,
  checks: Pick<TogetherOptions, 'otherLuns' | 'checkWritable'> = {},
): Promise<Report> {
  const { changeTogether } = await import('../tools/many/together.js');
  const { dryRunReport, heldLines } = await import('./held-text.js');
  const names = args.device ?? [];
  const several = args.each || names.length > 1;
  const board = new ProgressBoard();
  let planned: DeviceResult<Report>[] | undefined;
  const show = async (units: HeldUnit[]): Promise<void> => {
    if (args['dry-run']) {
      planned = units.map((unit) => ({
        device: unit.device.name,
        ok: true,
        value: dryRunReport(unit),
      }));
      throw new UsageError('a dry run goes no further');
    }
    for (const line of units.flatMap(heldLines)) notice(line);
    await confirm(units);
  };
  const results = await changeTogether(
    names,
    (unit, ready) => job(unit, several ? board.for(unit.name) : withProgress, ready),
    { ...runOptions(names, args, session), ...checks, confirm: show },
  ).catch((error: unknown) => planned ?? Promise.reject(error));
  const [only] = results;
  if (several || !only) return reportOfEach(results, args);
  if (!only.ok) throw only.error;
  return only.value;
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

async function reportOfEach<R extends Report>(
  results: DeviceResult<R>[],
  args: SeveralArgs,
  text: (results: DeviceResult<R>[]) => string = inTurn,
): Promise<Report> {
  const errors = results.flatMap((result) => (result.ok ? [] : [result.error]));
  for (const error of errors) {
    await nameMissingGrant(error, { ...args });
    explainFailure(error);
  }
  const devices = results.map((result) =>
    result.ok
      ? { device: result.device, ...result.value.json }
      : { device: result.device, error: errorJson(result.error) },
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

/** That of the first unit that would not exit 0, but a bad verdict always wins. */
function statusOfAll(results: readonly DeviceResult<Report>[]): number {
  const reports = results.map((result) =>
    result.ok ? result.value : { json: {}, exitStatus: exitStatus(result.error) },
  );
  if (reports.some(({ json, exitStatus }) => exitStatus === BAD_VERDICT && 'verdict' in json))
    return BAD_VERDICT;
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
      .map(({ name, body }) => `${name}:\n${body.replace(/^(?=.)/gm, '  ')}`)
      .join('\n\n');
  return parts
    .map(({ name, body }) => (body.startsWith(`${name}: `) ? body : `${name}: ${body}`))
    .join('\n');
}
