import {
  CheckConditionError,
  errorCode,
  errorMessage,
  MiscompareError,
  ScsiError,
} from '../protocol/errors.js';
import { exitStatus } from './exit-status.js';
import { toJson } from './json.js';
import { writeOut } from './stdout.js';
import { writeDirectly } from './streams.js';
import { printable } from './text.js';

/** What a verb has to say, in both forms. */
export interface Report {
  json: object;
  /** Called only without `--json`. Bytes are written as they are. */
  text(): string | Uint8Array;
  exitStatus?: number;
  /** The verb could not wait until its end, and has printed its result already. */
  printed?: boolean;
  /** A unit was given up with a command in flight, which must not keep the process alive. */
  abandoned?: boolean;
}

/** A line for the person, kept out of the result. */
export function notice(message: string): void {
  process.stderr.write(`scsi: ${printable(message)}\n`);
}

export async function printReport(report: Report, json: boolean): Promise<void> {
  process.exitCode = report.exitStatus ?? 0;
  if (report.printed) return;
  const body = json ? toJson(report.json) : report.text();
  if (body.length === 0) return;
  const rest = writeDirectly(typeof body === 'string' ? Buffer.from(`${body}\n`) : body);
  if (rest.length > 0) await writeOut(rest);
}

export async function printFailure(error: unknown, json: boolean): Promise<void> {
  // A reader such as `head` has all that it wants.
  if (errorCode(error) === 'EPIPE' && !(error instanceof ScsiError)) return;
  process.exitCode = exitStatus(error);
  explainFailure(error);
  if (json) await writeOut(`${toJson({ error: errorJson(error) })}\n`).catch(() => {});
}

/** Says on stderr what failed and what to try. */
export function explainFailure(error: unknown): void {
  const message = errorMessage(error);
  const hint = hintFor(error);
  const lines = `scsi: ${message}${hint ? `\n${hint}` : ''}`.split('\n');
  process.stderr.write(`${lines.map(printable).join('\n')}\n`);
  if (process.env.SCSI_DEBUG === '1') printStacks(error);
}

export function errorJson(error: unknown): object {
  const code = errorCode(error) ?? 'EUNKNOWN';
  const sense = (error instanceof CheckConditionError && error.sense) || undefined;
  return {
    code,
    message: errorMessage(error),
    hint: hintFor(error),
    sense,
    ...miscompareKeys(error),
    safeBytes: error instanceof ScsiError ? error.safeBytes : undefined,
  };
}

function hintFor(error: unknown): string | undefined {
  if (error instanceof ScsiError) return error.hint;
  // The system's refusals have errno names. Node's codes for a wrong call begin with ERR_.
  if (/^E(?!RR_)/.test(errorCode(error) ?? '')) return undefined;
  return 'This is a bug in scsi-toolkit. Please report it, with the stack that SCSI_DEBUG=1 prints.';
}

function printStacks(error: unknown): void {
  const chain = new Set([error]);
  for (const each of chain) {
    if (each instanceof Error && each.cause !== undefined) chain.add(each.cause);
    if (each instanceof AggregateError) for (const part of each.errors) chain.add(part);
  }
  const stacks = [...chain].map((each) => (each instanceof Error && each.stack) || String(each));
  const lines = stacks.join('\nCaused by: ').split('\n');
  process.stderr.write(`${lines.map(printable).join('\n')}\n`);
}

/** Reports what is thrown outside the verb's own calls, as from a timer, and ends the process. */
export function reportUncaught(json: boolean): void {
  let ending = false;
  process.removeAllListeners('uncaughtException').on('uncaughtException', (error) => {
    if (ending) return;
    ending = true;
    // The verb was cut short, so even an error that is otherwise passed over must not exit 0.
    void printFailure(error, json).finally(() => process.exit(exitStatus(error)));
  });
}

function miscompareKeys(error: unknown): object {
  if (!(error instanceof MiscompareError)) return {};
  const { device, lba, offset, expected, actual, seed } = error;
  return { device, lba, offset, expected, actual, seed };
}

/** The report of a verb that has only to say that it did its job. */
export function done(sentence: string, json: object): Report {
  return { json, text: () => printable(sentence) };
}
