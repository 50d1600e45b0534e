// What --dry-run prints, and how it stops a job at the point of the question.
import type { Command } from '../protocol/define.js';
import { UsageError } from '../protocol/errors.js';
import { hexBytes } from '../protocol/hex.js';
import type { Report } from './output.js';
import { printable } from './text.js';

const MAX_DATA_SHOWN = 64;

/** Thrown through a job to end it before its first change. The verb succeeds, with this report. */
export class DryRunEnd extends Error {
  constructor(readonly report: Report) {
    super('a dry run goes no further');
  }
}

/** `commands` is left out where they are not known beforehand. */
export function plannedReport(
  json: object,
  lines: readonly string[],
  commands?: readonly Command[],
): Report {
  const wouldSend = commands?.map(commandJson);
  const sends = (wouldSend ?? []).flatMap(({ name, cdb, data, dataLength = 0 }) => [
    `Would send ${name}: ${cdb}`,
    ...(data
      ? [`  with ${dataLength} bytes: ${data}${dataLength > MAX_DATA_SHOWN ? ' …' : ''}`]
      : []),
  ]);
  return {
    json: { ...json, dryRun: true, wouldSend },
    text: () => [...lines, ...sends, 'Nothing was changed.'].map(printable).join('\n'),
  };
}

export function endDryRun(
  device: string | undefined,
  wouldDo: string,
  commands?: readonly Command[],
): never {
  throw new DryRunEnd(plannedReport({ device, wouldDo }, [`Dry run: ${wouldDo}.`], commands));
}

/** For a verb that changes a unit only with `flag`, when that is missing. */
export function refuseDryRun(args: { 'dry-run'?: boolean | undefined }, flag: string): void {
  if (args['dry-run']) throw new UsageError(`--dry-run goes with ${flag}`);
}

function commandJson({ declaration, cdb, data }: Command): {
  name: string;
  cdb: string;
  data: string | undefined;
  dataLength: number | undefined;
} {
  return {
    name: declaration.name,
    cdb: hexBytes(cdb),
    data: data && hexBytes(data.subarray(0, MAX_DATA_SHOWN)),
    dataLength: data?.length,
  };
}
