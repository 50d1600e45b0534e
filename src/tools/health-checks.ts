// Judges what a device reported. A check gives undefined if the device did not report enough.

import type { LogFields } from '../protocol/pages/logs/index.js';
import { SelfTestCode } from '../protocol/self-test-code.js';
import { additionalSenseText } from '../protocol/sense.js';
import { type SelfTestEntry, statusOfEntry } from './self-test.js';

export type Verdict = 'good' | 'warning' | 'failing' | 'unknown';

/** The figures behind the checks. What the device did not report is absent. */
export interface Measurements {
  temperatureCelsius?: number | undefined;
  temperatureLimitCelsius?: number | undefined;
  grownDefects?: number | undefined;
  uncorrectedReadErrors?: bigint | undefined;
  uncorrectedWriteErrors?: bigint | undefined;
  uncorrectedVerifyErrors?: bigint | undefined;
  unrepairedBlocks?: number | undefined;
  percentUsed?: number | undefined;
  startStopCycles?: number | undefined;
  loadUnloadCycles?: number | undefined;
}

export interface Finding {
  verdict: Verdict;
  evidence: string;
  measured?: Measurements;
}

const FAILURE_PREDICTED = 0x5d;
const FALSE_ALARM = 0xff;
const WORN_PERCENT = 90;
/** Of a background scan's results: waiting to be reassigned, or that failed. */
const UNREPAIRED = [1, 4, 8];
const EXTENDED: readonly unknown[] = [
  SelfTestCode.backgroundExtended,
  SelfTestCode.foregroundExtended,
];

const warnIf = (bad: boolean): Verdict => (bad ? 'warning' : 'good');

export function prediction({ general }: LogFields['exceptions']): Finding | undefined {
  const { asc, ascq = 0 } = general ?? {};
  if (asc === undefined) return undefined;
  if (asc === 0) return { verdict: 'good', evidence: 'the device predicts no failure' };
  const failing = asc === FAILURE_PREDICTED && ascq !== FALSE_ALARM;
  return { verdict: failing ? 'failing' : 'warning', evidence: additionalSenseText(asc, ascq) };
}

export function selfTests({ results = [] }: LogFields['self-test']): Finding {
  const failed = (entry: SelfTestEntry): boolean => statusOfEntry(entry).state === 'failed';
  const ended = results.filter((entry) => failed(entry) || entry.result === 0);
  const [last] = ended;
  if (!last) return { verdict: 'unknown', evidence: 'no self-test has run to its end' };
  const evidence = statusOfEntry(last).description;
  if (failed(last)) return { verdict: 'failing', evidence };
  // A short test reads little of the medium, so it does not clear an extended one's failure.
  const extended = ended.find(({ code }) => EXTENDED.includes(code));
  return extended && failed(extended)
    ? { verdict: 'warning', evidence: `an earlier ${statusOfEntry(extended).description}` }
    : { verdict: 'good', evidence };
}

export function defects(grownDefects: number): Finding {
  const evidence = `${grownDefects} in the grown list`;
  return { verdict: warnIf(grownDefects > 0), evidence, measured: { grownDefects } };
}

export function errors(
  key: 'uncorrectedReadErrors' | 'uncorrectedWriteErrors' | 'uncorrectedVerifyErrors',
): (fields: LogFields['read-errors']) => Finding | undefined {
  return ({ totalUncorrected: count, totalCorrected }) => {
    if (count === undefined) return undefined;
    const corrected = totalCorrected === undefined ? '' : `, ${totalCorrected} corrected`;
    const evidence = `${count} uncorrected${corrected}`;
    return { verdict: warnIf(count > 0n), evidence, measured: { [key]: count } };
  };
}

export function mediumScan({
  scan,
  results = [],
}: LogFields['background-scan']): Finding | undefined {
  if (!scan?.scans && results.length === 0) {
    return scan && { verdict: 'unknown', evidence: 'no background scan has run' };
  }
  const count = results.filter(({ reassignStatus = 0 }) =>
    UNREPAIRED.includes(reassignStatus),
  ).length;
  const evidence = `${results.length} bad blocks found, ${count} not repaired`;
  return { verdict: warnIf(count > 0), evidence, measured: { unrepairedBlocks: count } };
}

export function temperature(fields: LogFields['temperature']): Finding | undefined {
  // Drives that have no limit often give zero.
  const [now, limit] = [fields.currentCelsius, fields.referenceCelsius || undefined];
  if (now === undefined) return undefined;
  const measured = { temperatureCelsius: now, temperatureLimitCelsius: limit };
  return limit === undefined
    ? { verdict: 'unknown', evidence: `${now} °C, and no limit is reported`, measured }
    : { verdict: warnIf(now > limit), evidence: `${now} °C, limit ${limit} °C`, measured };
}

export function wear({ percentUsed }: LogFields['solid-state']): Finding | undefined {
  if (percentUsed === undefined) return undefined;
  const evidence = `${percentUsed}% of its rated endurance is used`;
  return { verdict: warnIf(percentUsed >= WORN_PERCENT), evidence, measured: { percentUsed } };
}

export function cycles(fields: LogFields['start-stop']): Finding | undefined {
  const { startStopCycles, loadUnloadCycles } = fields;
  const counts = [
    { name: 'start-stop', count: startStopCycles, rated: fields.specifiedStartStopCycles },
    { name: 'load-unload', count: loadUnloadCycles, rated: fields.specifiedLoadUnloadCycles },
  ].filter(({ count }) => count !== undefined);
  if (counts.length === 0) return undefined;
  const over = counts.some(({ count = 0, rated }) => rated && count > rated);
  return {
    verdict: counts.some(({ rated }) => rated) ? warnIf(over) : 'unknown',
    evidence: counts
      .map(({ name, count, rated }) => `${count}${rated ? ` of ${rated}` : ''} ${name}`)
      .join(', '),
    measured: { startStopCycles, loadUnloadCycles },
  };
}
