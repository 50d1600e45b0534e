// Judges a tape drive and its cartridge.

import { DeviceType } from '../../protocol/device-type.js';
import type { LogFields } from '../../protocol/pages/logs/index.js';
import { counted } from '../shared/counted.js';
import { type HealthFinding, tapeAlerts, warnIf } from './checks.js';

const CLEAN_NOW = 0x14;
const CLEAN_SOON = 0x15;

/** Conditions that hold now, whoever has read the TapeAlert page since they arose. */
export function standingAlerts(fields: LogFields['standing-alerts']): HealthFinding | undefined {
  const finding = tapeAlerts(fields, DeviceType.tape);
  if (!finding) return undefined;
  return {
    verdict: finding.verdict,
    evidence: fields.flags?.length ? finding.evidence : 'no flag is set',
    measured: { standingAlerts: finding.measured?.tapeAlerts },
  };
}

export function cleaning({
  cleaningNeeded,
}: LogFields['sequential-access']): HealthFinding | undefined {
  if (cleaningNeeded === undefined) return undefined;
  return {
    verdict: warnIf(cleaningNeeded),
    evidence: cleaningNeeded
      ? 'the drive wants cleaning: load a cleaning cartridge'
      : 'the drive does not ask for it',
    measured: { cleaningNeeded },
  };
}

/** A drive may ask for cleaning by a flag alone. */
export function addCleaningAlerts(findings: Map<string, HealthFinding>): void {
  const flags = [...findings.values()].flatMap(({ measured }) => [
    ...(measured?.tapeAlerts ?? []),
    ...(measured?.standingAlerts ?? []),
  ]);
  const asked = flags.includes(CLEAN_NOW) || flags.includes(CLEAN_SOON);
  const finding = asked && cleaning({ cleaningNeeded: true });
  if (finding) findings.set('cleaning', finding);
}

/** The cartridge carries these counts from drive to drive. */
export function cartridge(fields: LogFields['volume-statistics']): HealthFinding | undefined {
  const { unrecoveredReadErrors: reads, unrecoveredWriteErrors: writes, loads } = fields;
  if (fields.pageValid === false)
    return { verdict: 'unknown', evidence: 'the drive has no figures for a cartridge' };
  if (reads === undefined && writes === undefined) return undefined;
  const cartridgeErrors = (reads ?? 0n) + (writes ?? 0n);
  const name = fields.barcode ?? fields.serial;
  const life = loads === undefined ? 'its life' : `${loads} ${loads === 1n ? 'load' : 'loads'}`;
  return {
    verdict: warnIf(cartridgeErrors > 0n),
    evidence: `${name ? `${name}: ` : ''}${counted(cartridgeErrors, 'unrecovered error')} in ${life}`,
    measured: { cartridgeErrors },
  };
}
