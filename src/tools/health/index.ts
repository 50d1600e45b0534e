import type { Device } from '../../driver/device.js';
import { ScsiError } from '../../protocol/errors.js';
import { isException } from '../../protocol/exceptions.js';
import { ataLink, isAtaLink, type NoAtaLink } from '../ata/link.js';
import { powerState } from '../power/index.js';
import { isWithheld } from '../shared/tolerate.js';
import { examineAta } from './ata/examine.js';
import { exception, fault, type HealthFinding, worst } from './checks.js';
import { isLost } from './logs.js';
import { healthProbes, unreadable } from './probes.js';
import { type Health, type HealthCheck, NOT_REPORTED, summarize } from './report.js';

export type { Health, HealthCheck };

export interface HealthOptions {
  /** Checks nothing if the device is asleep, or cannot say whether it is. */
  noWake?: boolean | undefined;
}

const PREDICTIONS_OFF: HealthFinding = {
  verdict: 'unknown',
  evidence: 'predictions are switched off (DEXCPT)',
};

/** Judges a device by its sense, logs and defect list, or by SMART. It sends only queries. */
export async function health(device: Device, { noWake }: HealthOptions = {}): Promise<Health> {
  const power = noWake ? await powerState(device) : 'awake';
  if (power !== 'awake') return undisturbed(power);

  const findings = new Map<string, HealthFinding>();
  const failures = new Map<string, ScsiError>();
  const run = async (
    name: string,
    probe: () => Promise<HealthFinding | undefined>,
  ): Promise<void> => {
    const finding = await probe().catch((error: unknown) => {
      if (!(error instanceof ScsiError)) throw error;
      failures.set(name, error);
      return unreadable(error);
    });
    findings.set(name, finding ?? NOT_REPORTED);
  };
  const { ready, ...scsiProbes } = healthProbes(device);
  // First, since any other command may change the sense that it asks for.
  await run('ready', ready);
  const link = await ataLink(device).catch((error: unknown): NoAtaLink => {
    return { why: 'refused', reason: unreadable(error).evidence, error };
  });
  const ata = isAtaLink(link) ? await examineAta(link) : undefined;
  for (const [name, finding] of Object.entries(ata?.findings ?? {}))
    findings.set(name, finding ?? NOT_REPORTED);
  if (!ata) for (const [name, probe] of Object.entries(scsiProbes)) await run(name, probe);

  // Any command can report an exception, so judge the exceptions after all probes have run.
  const volunteered = device.exceptions.filter(isException).map(exception);
  const predicted = worst([findings.get('prediction'), ...volunteered]);
  if (predicted) findings.set('prediction', predicted);
  const faulted = worst([findings.get('ready'), ...device.exceptions.map(fault)]);
  if (faulted) findings.set('ready', faulted);
  requireSomeAnswer(findings, failures);
  if (findings.get('settings')?.predictionsOff && findings.get('prediction')?.verdict === 'good')
    findings.set('prediction', PREDICTIONS_OFF);
  if (!isAtaLink(link) && link.why !== 'not-ata') {
    const evidence = `not reported, and no SMART data: ${link.reason}`;
    if (findings.get('prediction') === NOT_REPORTED)
      findings.set('prediction', { verdict: 'unknown', evidence });
    // The attributes of a disk that is known to have them may hold a fault.
    else if (device.inquiry.vendor === 'ATA')
      findings.set('attributes', {
        verdict: 'unknown',
        evidence,
        inDoubt: link.why === 'refused' && !!link.error,
      });
  }
  return { ...summarize(findings), ...ata?.details };
}

/** The result for a device that `noWake` left alone. */
export function undisturbed(power: 'asleep' | 'unknown'): Health {
  const asleep = power === 'asleep';
  const evidence = asleep
    ? 'asleep, so not checked'
    : 'not checked, since it cannot say whether it is asleep';
  return { ...summarize([['power', { verdict: 'unknown', evidence }]]), ...(asleep && { asleep }) };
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
