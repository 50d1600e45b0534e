// From the findings of the checks to one verdict.
import type { SmartAttribute } from '../../protocol/ata/smart.js';
import { type HealthFinding, type Measurements, type Verdict, worst } from './checks.js';

export interface HealthCheck {
  name: string;
  verdict: Verdict;
  evidence: string;
}

export interface Health {
  /** The worst of the checks. Good also needs the device's own word that it is sound, and no failed query. */
  verdict: Verdict;
  checks: HealthCheck[];
  measurements: Measurements;
  /** An ATA disk's own identity, which may differ from its bridge's. */
  ata?: { model: string; serial: string; firmware: string };
  /** An ATA disk's SMART attributes. */
  attributes?: SmartAttribute[];
  /** With `wake: false`: the device was left asleep, so nothing was checked. */
  asleep?: boolean;
}

export const NOT_REPORTED: HealthFinding = { verdict: 'unknown', evidence: 'not reported' };

/** Either set of checks, all good, can vouch for a device. Few tape drives make a prediction. */
const VOUCHERS = [['prediction'], ['standing-alerts', 'read-errors', 'write-errors']];

export function summarize(found: Iterable<[string, HealthFinding | undefined]>): Health {
  const findings = new Map([...found].map(([name, finding]) => [name, finding ?? NOT_REPORTED]));
  const all = [...findings.values()];
  const vouched =
    VOUCHERS.some((names) => names.every((name) => findings.get(name)?.verdict === 'good')) &&
    !all.some(({ inDoubt }) => inDoubt);
  return {
    verdict: worst(all)?.verdict ?? (vouched ? 'good' : 'unknown'),
    checks: [...findings].map(([name, { verdict, evidence }]) => ({ name, verdict, evidence })),
    measurements: Object.assign({}, ...all.map(({ measured }) => measured)),
  };
}
