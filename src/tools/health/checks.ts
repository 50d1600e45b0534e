// Judges what a device reported. A check gives undefined if the device did not report enough.

import { DeviceType } from '../../protocol/device-type.js';
import { isFault, needsFormat, predictsFailure } from '../../protocol/exceptions.js';
import { hexNumber } from '../../protocol/hex.js';
import type { LogFields } from '../../protocol/pages/logs/index.js';
import { SelfTestCode } from '../../protocol/self-test-code.js';
import { additionalSenseText, type Sense } from '../../protocol/sense.js';
import { type SelfTestEntry, statusOfEntry } from '../self-test/index.js';
import { counted } from '../shared/counted.js';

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
  reallocatedSectors?: number | undefined;
  /** CRC errors on a SATA link. */
  linkErrors?: number | undefined;
  pendingSectors?: number | undefined;
  powerOnHours?: number | undefined;
  nonMediumErrors?: bigint | undefined;
  /** The TapeAlert flags that were set. */
  tapeAlerts?: number[] | undefined;
  /** The TapeAlert flags whose conditions still hold. */
  standingAlerts?: number[] | undefined;
  cleaningNeeded?: boolean | undefined;
  /** Unrecovered read and write errors in the life of a tape cartridge. */
  cartridgeErrors?: bigint | undefined;
}

export interface HealthFinding {
  verdict: Verdict;
  evidence: string;
  measured?: Measurements;
  /** Some evidence could not be read, so the overall verdict cannot be good. */
  inDoubt?: boolean;
  /** The device is set to predict nothing, so a clean prediction proves nothing. */
  predictionsOff?: boolean;
}

const WORN_PERCENT = 90;
/** Reassign statuses in a background scan's results: reassignment is pending, or has failed. */
const UNREPAIRED = [1, 4, 8];
/** Statuses of a background scan halted by a fatal error, a pattern of errors or a full list. */
const HALTED_BY_ERRORS = [3, 4, 9];
const EXTENDED: readonly unknown[] = [
  SelfTestCode.backgroundExtended,
  SelfTestCode.foregroundExtended,
];

/** Critical TapeAlert flags that an operator clears: a protected tape, cleaning, an open door. */
const OPERATOR_FLAGS = { drive: [9, 16, 20, 22, 23, 41, 43, 45], changer: [12, 16, 18] };

export const warnIf = (bad: boolean): Verdict => (bad ? 'warning' : 'good');

/** For a count with no rated limit. Healthy devices raise it too, so it never means failing. */
export const goodIfNone = (count: number | bigint): Verdict => (count > 0 ? 'unknown' : 'good');

/** The first failing finding or, if none is failing, the first warning. */
export function worst<F extends HealthFinding>(
  findings: readonly (F | undefined)[],
): F | undefined {
  const first = (verdict: Verdict): F | undefined => findings.find((f) => f?.verdict === verdict);
  return first('failing') ?? first('warning');
}

export function exception({ asc = 0, ascq = 0 }: { asc?: number; ascq?: number }): HealthFinding {
  if (asc === 0) return { verdict: 'good', evidence: 'the device predicts no failure' };
  const verdict = predictsFailure(asc, ascq) ? 'failing' : 'warning';
  return { verdict, evidence: additionalSenseText(asc, ascq) };
}

export function fault(sense: Sense): HealthFinding | undefined {
  const evidence = sense.description;
  if (needsFormat(sense))
    return { verdict: 'warning', evidence: `${evidence}; \`scsi format\` will mend it` };
  return isFault(sense) ? { verdict: 'failing', evidence } : undefined;
}

export function prediction({ general }: LogFields['exceptions']): HealthFinding | undefined {
  return general?.asc === undefined ? undefined : exception(general);
}

export function tapeAlerts(
  { flags }: LogFields['tape-alert'],
  deviceType: number | undefined,
): HealthFinding | undefined {
  if (!flags) return undefined;
  const excused = OPERATOR_FLAGS[deviceType === DeviceType.changer ? 'changer' : 'drive'];
  const failing = flags.some(
    ({ flag, severity }) => severity === 'critical' && !excused.includes(flag),
  );
  const named = flags.map(({ flag, text }) => `${text} (${hexNumber(flag)})`).join('; ');
  return {
    verdict: failing ? 'failing' : warnIf(flags.some(({ severity }) => severity !== 'information')),
    evidence: named || 'no flag was set since the last reading',
    measured: { tapeAlerts: flags.map(({ flag }) => flag) },
  };
}

export function selfTests({ results = [] }: LogFields['self-test']): HealthFinding {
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

export function defects(grownDefects: number): HealthFinding {
  const evidence = `${grownDefects} in the grown list`;
  return { verdict: warnIf(grownDefects > 0), evidence, measured: { grownDefects } };
}

export function pendingDefects(fields: LogFields['pending-defects']): HealthFinding | undefined {
  if (fields.count === undefined && !fields.defects) return undefined;
  const pendingSectors = Math.max(fields.count ?? 0, fields.defects?.length ?? 0);
  const evidence = `${counted(pendingSectors, 'pending defect')}`;
  return { verdict: warnIf(pendingSectors > 0), evidence, measured: { pendingSectors } };
}

export function reassigned(fields: LogFields['format-status']): HealthFinding | undefined {
  const count = fields.reassignedSinceFormat;
  if (count === undefined) return undefined;
  return {
    verdict: warnIf(count > 0n),
    evidence: `${counted(count, 'block')} since the last format`,
  };
}

export function nonMediumErrors({
  count,
}: LogFields['non-medium-errors']): HealthFinding | undefined {
  if (count === undefined) return undefined;
  const measured = { nonMediumErrors: count };
  return { verdict: goodIfNone(count), evidence: `${count} counted`, measured };
}

export function errorEvents({ events = [] }: LogFields['error-events']): HealthFinding {
  return { verdict: goodIfNone(events.length), evidence: `${events.length} logged` };
}

export function link({ ports = [] }: LogFields['ports']): HealthFinding | undefined {
  const counts = ports
    .flatMap(({ phys }) => phys)
    .flatMap((phy) => [
      phy.invalidDwords,
      phy.disparityErrors,
      phy.dwordSyncLosses,
      phy.resetProblems,
    ])
    .filter((count) => typeof count === 'number');
  if (counts.length === 0) return undefined;
  const total = counts.reduce((sum, count) => sum + count);
  return { verdict: goodIfNone(total), evidence: `${counted(total, 'error')} on its SAS links` };
}

export function errors(
  key: 'uncorrectedReadErrors' | 'uncorrectedWriteErrors' | 'uncorrectedVerifyErrors',
): (fields: LogFields['read-errors']) => HealthFinding | undefined {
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
}: LogFields['background-scan']): HealthFinding | undefined {
  const halted = HALTED_BY_ERRORS.includes(scan?.status ?? 0);
  if (!halted && !scan?.scans && results.length === 0) {
    return scan && { verdict: 'unknown', evidence: 'no background scan has run' };
  }
  const count = results.filter(({ reassignStatus = 0 }) =>
    UNREPAIRED.includes(reassignStatus),
  ).length;
  const found = `${counted(results.length, 'bad block')} found, ${count} not repaired`;
  const evidence = halted ? `${scan?.statusText}; ${found}` : found;
  return { verdict: warnIf(halted || count > 0), evidence, measured: { unrepairedBlocks: count } };
}

export function temperature(fields: LogFields['temperature']): HealthFinding | undefined {
  // Drives that have no limit often give zero.
  const [now, limit] = [fields.currentCelsius, fields.referenceCelsius || undefined];
  if (now === undefined) return undefined;
  const measured = { temperatureCelsius: now, temperatureLimitCelsius: limit };
  return limit === undefined
    ? { verdict: 'unknown', evidence: `${now} °C, and no limit is reported`, measured }
    : { verdict: warnIf(now > limit), evidence: `${now} °C, limit ${limit} °C`, measured };
}

export function temperatureInExceptions({
  general,
}: LogFields['exceptions']): HealthFinding | undefined {
  // Bridges that have no sensor give zero.
  const currentCelsius = general?.temperatureCelsius;
  return currentCelsius ? temperature({ currentCelsius }) : undefined;
}

export function environment(
  readings: LogFields['environment'],
  limits: LogFields['environment-limits'] = {},
): HealthFinding | undefined {
  const units = { temperatureCelsius: ' °C', humidityPercent: '% humidity' };
  const findings = (['temperatureCelsius', 'humidityPercent'] as const).flatMap((kind) =>
    (readings[kind] ?? []).flatMap(({ sensor, current }): HealthFinding[] => {
      if (current === undefined) return [];
      const own = limits[kind]?.find((each) => each.sensor === sensor);
      const high = own?.highOperatingTrigger || own?.highCriticalTrigger;
      const low = own?.lowOperatingTrigger ?? own?.lowCriticalTrigger;
      const now = `${current}${units[kind]}`;
      if (!high) return [{ verdict: 'unknown', evidence: `${now}, and no limit is reported` }];
      const cold = low !== undefined && current < low;
      return [
        { verdict: warnIf(cold || current > high), evidence: `${now}, limit ${cold ? low : high}` },
      ];
    }),
  );
  if (findings.length === 0) return undefined;
  const judged = findings.some(({ verdict }) => verdict === 'good');
  return {
    verdict: worst(findings)?.verdict ?? (judged ? 'good' : 'unknown'),
    evidence: findings.map(({ evidence }) => evidence).join('; '),
  };
}

export function age(minutes: number): HealthFinding {
  const powerOnHours = Math.floor(minutes / 60);
  const evidence = `${counted(powerOnHours, 'hour')} powered on, and no limit is rated`;
  return { verdict: 'unknown', evidence, measured: { powerOnHours } };
}

export function wear({ percentUsed }: LogFields['solid-state']): HealthFinding | undefined {
  if (percentUsed === undefined) return undefined;
  const evidence = `${percentUsed}% of its rated endurance is used`;
  return { verdict: warnIf(percentUsed >= WORN_PERCENT), evidence, measured: { percentUsed } };
}

export function cycles(fields: LogFields['start-stop']): HealthFinding | undefined {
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
