import type { Device } from '../../driver/device.js';
import { DeviceType } from '../../protocol/device-type.js';
import { ScsiError } from '../../protocol/errors.js';
import { isException, needsFormat } from '../../protocol/exceptions.js';
import type { Sense } from '../../protocol/sense.js';
import { ataLink, isAtaLink, type NoAtaLink } from '../ata/link.js';
import { formatProblem, problemText } from '../capacity/problem.js';
import { kernelFolder } from '../inquiry/serial.js';
import { powerState } from '../power/index.js';
import { isWithheld } from '../shared/tolerate.js';
import { examineAta } from './ata/examine.js';
import { exception, fault, type HealthFinding, worst } from './checks.js';
import { isLost } from './logs.js';
import { healthProbes, unreadable } from './probes.js';
import { type Health, type HealthCheck, NOT_REPORTED, summarize } from './report.js';
import { addCleaningAlerts } from './tape.js';

export type { Health, HealthCheck };

export interface HealthOptions {
  /** False checks nothing if the device is asleep, or cannot say whether it is. */
  wake?: boolean | undefined;
}

const PREDICTIONS_OFF: HealthFinding = {
  verdict: 'unknown',
  evidence: 'predictions are switched off (DEXCPT)',
};

/** Judges a device by its sense, logs and defect list, by SMART, or by a shelf's elements. It sends only queries. */
export async function health(device: Device, { wake = true }: HealthOptions = {}): Promise<Health> {
  const findings = new Map<string, HealthFinding>();
  const fetched: Sense[] = [];
  const onSense = (sense: Sense): void => {
    // The unit may have been formatted since. If not, TEST UNIT READY says so.
    if (!needsFormat(sense)) fetched.push(sense);
  };
  if (device.inquiry.deviceType === DeviceType.enclosure) {
    const ofShelf = await (await import('./shelf.js')).examineShelf(device);
    addReported(ofShelf, device.exceptions);
    return summarize(ofShelf);
  }
  const power = wake ? 'awake' : await powerState(device, onSense);
  if (power !== 'awake') {
    addReported(findings, [...device.exceptions, ...fetched]);
    return undisturbed(power, findings);
  }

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
  const { ready, ...scsiProbes } = healthProbes(device, onSense);
  // First, since any other command may change the sense that it asks for.
  await run('ready', ready);
  const link = await ataLink(device).catch((error: unknown): NoAtaLink => {
    return { why: 'refused', reason: unreadable(error).evidence, error };
  });
  const ata = isAtaLink(link) ? await examineAta(link) : undefined;
  for (const [name, finding] of Object.entries(ata?.findings ?? {}))
    findings.set(name, finding ?? NOT_REPORTED);
  if (!ata) for (const [name, probe] of Object.entries(scsiProbes)) await run(name, probe);
  if (device.inquiry.deviceType === DeviceType.tape) addCleaningAlerts(findings);
  await run('format', () => usability(device, findings.get('ready')?.verdict === 'good'));
  if (findings.get('format') === NOT_REPORTED) findings.delete('format');

  // Any command can report an exception, so judge the exceptions after all probes have run.
  addReported(findings, [...device.exceptions, ...fetched]);
  requireSomeAnswer(findings, failures);
  if (findings.get('settings')?.predictionsOff && findings.get('prediction')?.verdict === 'good')
    findings.set('prediction', PREDICTIONS_OFF);
  if (!isAtaLink(link) && link.why !== 'not-ata') {
    const evidence = `not reported, and no SMART data: ${link.reason}`;
    if (findings.get('prediction') === NOT_REPORTED)
      findings.set('prediction', { verdict: 'unknown', evidence });
    // An ATA disk has attributes, and unread ones may hold a fault.
    else if (device.inquiry.vendor === 'ATA')
      findings.set('attributes', {
        verdict: 'unknown',
        evidence,
        inDoubt: link.why === 'refused' && !!link.error,
      });
  }
  return { ...summarize(findings), ...ata?.details };
}

async function usability(device: Device, isReady: boolean): Promise<HealthFinding | undefined> {
  const problem = await formatProblem(device, isReady);
  if (!problem) return undefined;
  const folder = problem.cause === 'protection' && kernelFolder(device.name);
  if (folder) {
    // A disk that is in use has an adapter that copes.
    const units = (await import('../../linux/inventory.js')).listLinuxUnits();
    if (units.some(({ address, uses }) => folder.endsWith(`/${address}`) && uses.length > 0))
      return undefined;
  }
  return { verdict: 'warning', evidence: problemText(problem) };
}

/** A unit may report a prediction or a fault only once, so each one that was seen counts. */
function addReported(findings: Map<string, HealthFinding>, senses: readonly Sense[]): void {
  const predictions = senses.filter(isException).map(exception);
  const predicted = worst([findings.get('prediction'), ...predictions]);
  if (predicted) findings.set('prediction', predicted);
  const faulted = worst([findings.get('ready'), ...senses.map(fault)]);
  if (faulted) findings.set('ready', faulted);
}

/** The result for a device that was not woken, with what it `reported` all the same. */
export function undisturbed(
  power: 'asleep' | 'unknown',
  reported: Iterable<[string, HealthFinding]> = [],
): Health {
  const asleep = power === 'asleep';
  const evidence = asleep
    ? 'asleep, so not checked'
    : 'not checked, since it cannot say whether it is asleep';
  return {
    ...summarize([['power', { verdict: 'unknown', evidence }], ...reported]),
    ...(asleep && { asleep }),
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
