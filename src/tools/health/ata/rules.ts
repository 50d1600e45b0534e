// Judges what an ATA disk reported. It sends nothing, so it also judges saved replies.
import type { AtaIdentity } from '../../../protocol/ata/identify.js';
import {
  type AtaErrorLog,
  type AtaSelfTestLog,
  isFailedSelfTest,
} from '../../../protocol/ata/logs.js';
import { AtaErrorBit } from '../../../protocol/ata/registers.js';
import type { SmartAttribute, SmartData } from '../../../protocol/ata/smart.js';
import type { DeviceStatistics } from '../../../protocol/ata/statistics.js';
import { isExtended, isRunning, statusOfAtaEntry } from '../../self-test/ata-status.js';
import type { HealthFinding, Measurements } from '../checks.js';
import * as judge from '../checks.js';
import type { Health } from '../report.js';
import { type DiskTraits, figuresOf } from './figures.js';

/** What the disk did not report is absent. */
export interface AtaReadings {
  /** The answer to SMART RETURN STATUS. */
  predictsFailure?: boolean | undefined;
  smart?: SmartData | undefined;
  selfTests?: AtaSelfTestLog | undefined;
  errors?: AtaErrorLog | undefined;
  statistics?: DeviceStatistics | undefined;
  phyEvents?: Map<number, number> | undefined;
}

/** The phy counters of commands and frames that failed their CRC. */
const PHY_CRC_ERRORS = [0x01, 0x0b];

export function traitsOf({ model, blocks, rotationRate }: AtaIdentity): DiskTraits {
  return { model, sectors: Number(blocks), solidState: rotationRate === 1 };
}

export function ataDetails(
  { model, serial, firmware }: AtaIdentity,
  smart?: SmartData,
): Pick<Health, 'ata' | 'attributes'> {
  return { ata: { model, serial, firmware }, attributes: smart?.attributes ?? [] };
}

export function ataFindings(
  disk: DiskTraits,
  readings: AtaReadings,
): Record<string, HealthFinding | undefined> {
  const { smart, statistics, errors, phyEvents } = readings;
  const figures = figuresOf(disk, smart?.attributes ?? [], statistics);
  const scores = smart && thresholds(smart);
  const counted = (
    id: number,
    count: number | undefined,
    what: string,
    key?: keyof Measurements,
  ): HealthFinding | undefined => {
    if (count !== undefined) {
      const measured = key ? { [key]: count } : {};
      return { verdict: judge.warnIf(count > 0), evidence: `${count} ${what}`, measured };
    }
    if (!smart?.attributes.some((attribute) => attribute.id === id)) return undefined;
    return { verdict: 'unknown', evidence: `the raw value of attribute ${id} is not a count` };
  };
  const { temperatureCelsius, temperatureLimitCelsius, powerOnHours, percentUsed } = figures;
  return {
    prediction: prediction(readings, scores),
    attributes: scores,
    'self-test': selfTests(readings),
    reassigned: counted(5, figures.reallocatedSectors, 'reallocated sectors', 'reallocatedSectors'),
    'pending-defects': counted(197, figures.pendingSectors, 'pending sectors', 'pendingSectors'),
    'medium-scan': counted(198, figures.offlineUncorrectable, 'uncorrectable sectors found'),
    'read-errors': counted(187, figures.uncorrectableErrors, 'uncorrectable errors reported'),
    'error-events': errors && errorLog(errors),
    temperature:
      temperatureCelsius === undefined
        ? undefined
        : judge.temperature({
            currentCelsius: temperatureCelsius,
            referenceCelsius: temperatureLimitCelsius ?? 0,
          }),
    wear: percentUsed === undefined ? undefined : judge.wear({ percentUsed }),
    age: powerOnHours === undefined ? undefined : judge.age(powerOnHours * 60),
    usage: usage(figures),
    link: link(figures.crcErrors, phyEvents),
  };
}

/** Whether the score is at or under its threshold now, or once was. */
export function thresholdReached(attribute: SmartAttribute): 'now' | 'earlier' | undefined {
  const { value, worst, threshold } = attribute;
  if (!threshold) return undefined;
  if (value <= threshold) return 'now';
  // Disks that do not track the worst score give zero.
  return worst > 0 && worst <= threshold ? 'earlier' : undefined;
}

function thresholds({ attributes, intact }: SmartData): HealthFinding | undefined {
  if (attributes.length === 0) return undefined;
  const reached = attributes.flatMap((attribute): HealthFinding[] => {
    const when = thresholdReached(attribute);
    if (!when) return [];
    const { id, name, value, worst, threshold, preFailure } = attribute;
    const score = when === 'now' ? `is at ${value}` : `was once at ${worst}`;
    const evidence = `${name} (${id}) ${score}, threshold ${threshold}`;
    if (when === 'now') return [{ verdict: preFailure ? 'failing' : 'warning', evidence }];
    return [{ verdict: judge.warnIf(preFailure), evidence }];
  });
  const evidence = reached.map((finding) => finding.evidence).join('; ');
  const bad = judge.worst(reached);
  if (bad) return { verdict: bad.verdict, evidence };
  if (!intact)
    return { verdict: 'unknown', evidence: 'the SMART data has a wrong checksum', inDoubt: true };
  if (attributes.every(({ threshold }) => threshold === undefined))
    return { verdict: 'unknown', evidence: 'the disk gives no thresholds' };
  return { verdict: 'good', evidence: evidence || 'none has reached its threshold' };
}

function prediction(
  { predictsFailure, smart }: AtaReadings,
  scores: HealthFinding | undefined,
): HealthFinding | undefined {
  if (predictsFailure) return { verdict: 'failing', evidence: 'the disk predicts its failure' };
  if (predictsFailure === false)
    return { verdict: 'good', evidence: 'the disk predicts no failure' };
  if (!scores || scores.verdict === 'unknown' || !smart?.attributes.some((a) => a.threshold))
    return undefined;
  const basis = 'no SMART status came, so judged by attributes and thresholds';
  return scores.verdict === 'failing'
    ? { verdict: 'failing', evidence: `${scores.evidence} (${basis})` }
    : { verdict: 'good', evidence: basis };
}

function selfTests({ smart, selfTests: log }: AtaReadings): HealthFinding | undefined {
  const status = smart?.selfTestStatus ?? 0;
  // Code 0 is a collection of data, whose passing clears no failed test.
  const ended = (log?.entries ?? []).filter(
    (entry) => isFailedSelfTest(entry.status) || (entry.status >> 4 === 0 && entry.code !== 0),
  );
  const [last] = ended;
  if (last && isFailedSelfTest(last.status))
    return { verdict: 'failing', evidence: statusOfAtaEntry(last).description };
  const current = statusOfAtaEntry({ status }).description;
  if (isFailedSelfTest(status)) return { verdict: 'failing', evidence: `the last ${current}` };
  if (!last) {
    if (isRunning(status)) return { verdict: 'unknown', evidence: current };
    return log && { verdict: 'unknown', evidence: 'no self-test has run to its end' };
  }
  // A short test reads little of the medium, so it does not clear a failure that others found.
  const uncleared = ended.find((entry) => isExtended(entry));
  return uncleared && isFailedSelfTest(uncleared.status)
    ? { verdict: 'warning', evidence: `an earlier ${statusOfAtaEntry(uncleared).description}` }
    : { verdict: 'good', evidence: statusOfAtaEntry(last).description };
}

/** Refused commands and a bad cable are logged too, so only unreadable data warns. */
function errorLog({ count, entries }: AtaErrorLog): HealthFinding {
  const unread = entries.find(
    ({ error }) => (error & (AtaErrorBit.UNC | AtaErrorBit.ICRC)) === AtaErrorBit.UNC,
  );
  const evidence = `${count} logged`;
  return unread
    ? { verdict: 'warning', evidence: `${evidence}; data was unreadable at hour ${unread.hours}` }
    : { verdict: judge.goodIfNone(count), evidence };
}

function usage(figures: ReturnType<typeof figuresOf>): HealthFinding | undefined {
  const evidence = Object.entries({
    'sectors read': figures.sectorsRead,
    'sectors written': figures.sectorsWritten,
    'head loads': figures.headLoads,
  })
    .filter(([, count]) => count !== undefined)
    .map(([name, count]) => `${count} ${name}`)
    .join(', ');
  const measured = { loadUnloadCycles: figures.headLoads };
  return evidence ? { verdict: 'unknown', evidence, measured } : undefined;
}

function link(
  lifetime: number | undefined,
  phyEvents: Map<number, number> | undefined,
): HealthFinding | undefined {
  const recent = PHY_CRC_ERRORS.flatMap((id) => phyEvents?.get(id) ?? []);
  if (lifetime === undefined && recent.length === 0) return undefined;
  const sincePowerOn = Math.max(0, ...recent);
  const linkErrors = Math.max(lifetime ?? 0, sincePowerOn);
  const since = recent.length > 0 ? `, ${sincePowerOn} since power-on` : '';
  const advice = linkErrors > 0 ? '; if they grow, suspect the cable, not the disk' : '';
  return {
    verdict: judge.goodIfNone(linkErrors),
    evidence: `${linkErrors} CRC errors${since}${advice}`,
    measured: { linkErrors },
  };
}
