// A destructive job on one unit or several: show them, ask once, and run it.

import type { Device } from '../driver/device.js';
import { UsageError } from '../protocol/errors.js';
import type { HeldUnit } from '../tools/many/held.js';
import type { DeviceResult } from '../tools/many/index.js';
import { changeTogether, type Ready, type TogetherOptions } from '../tools/many/together.js';
import { type Consent, confirmDestruction } from './confirm.js';
import { dryRunReport, heldLines } from './held-text.js';
import { notice, type Report } from './output.js';
import { withProgress } from './progress.js';
import { ProgressBoard } from './progress-board.js';
import type { Session } from './session.js';
import { isSeveral } from './several.js';
import { reportOfEach, runOptions } from './several-run.js';
import type { SeveralArgs } from './several-types.js';

export interface TogetherTraits extends Pick<TogetherOptions, 'otherLuns' | 'checkWritable'> {
  /** For the question: "erasing", "unmapping blocks 0-7". Undefined if nothing is destroyed. */
  act: string | undefined;
  beforeAsking?(units: HeldUnit[]): void;
  /** Called as the job starts. If the unit then fails, its entry in `devices` has these keys too. */
  keysOnFailure?(unit: HeldUnit): object;
}

/** See `changeTogether`. With --dry-run it reports the commands that each job gave to `ready`. */
export async function runTogether(
  args: SeveralArgs & Consent,
  session: Session,
  { act, beforeAsking, keysOnFailure, ...checks }: TogetherTraits,
  job: (unit: Device, progress: typeof withProgress, ready: Ready) => Promise<Report>,
): Promise<Report> {
  const names = args.device ?? [];
  const several = isSeveral(args);
  const board = new ProgressBoard();
  let planned: DeviceResult<Report>[] | undefined;
  let failureKeys: object[] = [];
  const confirm = async (units: HeldUnit[]): Promise<void> => {
    if (args['dry-run']) {
      planned = units.map((unit) => ({
        device: unit.device.name,
        ok: true,
        value: dryRunReport(unit),
      }));
      throw new UsageError('a dry run goes no further');
    }
    for (const line of units.flatMap(heldLines)) notice(line);
    beforeAsking?.(units);
    if (act) await confirmDestruction(units, act, args);
    if (keysOnFailure) failureKeys = units.map(keysOnFailure);
  };
  const results = await changeTogether(
    names,
    (unit, ready) => job(unit, several ? board.for(unit.name) : withProgress, ready),
    { ...runOptions(names, args, session), ...checks, confirm },
  ).catch((error: unknown) => planned ?? Promise.reject(error));
  const [only] = results;
  if (several || !only) return reportOfEach(results, args, { failureKeys });
  if (!only.ok) throw only.error;
  return only.value;
}
