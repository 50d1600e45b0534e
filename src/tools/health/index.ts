import type { Device } from '../../driver/device.js';
import { ScsiError } from '../../protocol/errors.js';
import { isException } from '../../protocol/exceptions.js';
import { isWithheld } from '../shared/tolerate.js';
import {
  exception,
  fault,
  type HealthFinding,
  type Measurements,
  type Verdict,
  worst,
} from './checks.js';
import { isLost } from './logs.js';
import { healthProbes, unreadable } from './probes.js';

export interface HealthCheck {
  name: string;
  verdict: Verdict;
  evidence: string;
}

export interface Health {
  /** The worst of the checks. Good also needs the device's own prediction, and no failed query. */
  verdict: Verdict;
  checks: HealthCheck[];
  measurements: Measurements;
}

const NOT_REPORTED: HealthFinding = { verdict: 'unknown', evidence: 'not reported' };
const PREDICTIONS_OFF: HealthFinding = {
  verdict: 'unknown',
  evidence: 'predictions are switched off (DEXCPT)',
};

/** Judges a device by its sense, its logs and its defect list. It sends only queries. */
export async function health(device: Device): Promise<Health> {
  const findings = new Map<string, HealthFinding>();
  const failures = new Map<string, ScsiError>();
  for (const [name, probe] of Object.entries(healthProbes(device))) {
    const finding = await probe().catch((error: unknown) => {
      if (!(error instanceof ScsiError)) throw error;
      failures.set(name, error);
      return unreadable(error);
    });
    findings.set(name, finding ?? NOT_REPORTED);
  }
  // Any command can report an exception, so judge the exceptions after all probes have run.
  const volunteered = device.exceptions.filter(isException).map(exception);
  const predicted = worst([findings.get('prediction'), ...volunteered]);
  if (predicted) findings.set('prediction', predicted);
  const faulted = worst([findings.get('ready'), ...device.exceptions.map(fault)]);
  if (faulted) findings.set('ready', faulted);
  requireSomeAnswer(findings, failures);
  if (findings.get('settings')?.predictionsOff && findings.get('prediction')?.verdict === 'good')
    findings.set('prediction', PREDICTIONS_OFF);

  const all = [...findings.values()];
  const vouched =
    findings.get('prediction')?.verdict === 'good' && !all.some(({ inDoubt }) => inDoubt);
  return {
    verdict: worst(all)?.verdict ?? (vouched ? 'good' : 'unknown'),
    checks: [...findings].map(([name, { verdict, evidence }]) => ({ name, verdict, evidence })),
    measurements: Object.assign({}, ...all.map(({ measured }) => measured)),
  };
}

/** If nothing was learned, report a missing grant or a vanished unit instead of "unknown". */
function requireSomeAnswer(
  findings: Map<string, HealthFinding>,
  failures: Map<string, ScsiError>,
): void {
  const learned = [...findings].some(([name, { verdict, measured }]) =>
    name === 'ready' || name === 'settings'
      ? verdict === 'failing' || verdict === 'warning'
      : measured || verdict !== 'unknown',
  );
  if (learned) return;
  if (isLost(failures.get('ready'))) throw failures.get('ready');
  if (isWithheld(failures.get('prediction'))) throw failures.get('prediction');
}
