import type { Device } from '../driver/device.js';
import { readDefectData10, readDefectData12 } from '../protocol/commands/diagnostics.js';
import { testUnitReady } from '../protocol/commands/primary.js';
import { isOfType } from '../protocol/device-type.js';
import { CheckConditionError, hasSense, MalformedError } from '../protocol/errors.js';
import { type LogFields, logFields } from '../protocol/pages/logs/index.js';
import { DefectFormat } from '../protocol/replies/defects.js';
import { SenseKey } from '../protocol/sense.js';
import type { Finding, Measurements, Verdict } from './health-checks.js';
import * as judge from './health-checks.js';
import { readLogs } from './logs.js';
import { ifSupported } from './tolerate.js';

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

type Probe = () => Promise<Finding | undefined>;

const NOT_REPORTED: Finding = { verdict: 'unknown', evidence: 'not reported' };
const DEFECT_LIST_NOT_FOUND = 0x1c;

/** Judges a device by its logs and its defect list. It sends only queries. */
export async function health(device: Device): Promise<Health> {
  const checks: HealthCheck[] = [];
  const measurements: Measurements = {};
  let complete = true;
  for (const [name, probe] of Object.entries(probes(device))) {
    const finding = await ifSupported(probe()).catch((error: unknown): Finding => {
      if (!(error instanceof CheckConditionError || error instanceof MalformedError)) throw error;
      complete = false;
      return { verdict: 'unknown', evidence: `could not be read (${reason(error)})` };
    });
    const { verdict, evidence, measured } = finding ?? NOT_REPORTED;
    checks.push({ name, verdict, evidence });
    Object.assign(measurements, measured);
  }
  const worst = (['failing', 'warning'] as const).find((bad) =>
    checks.some(({ verdict }) => verdict === bad),
  );
  const vouched = checks.some(({ name, verdict }) => name === 'prediction' && verdict === 'good');
  return { verdict: worst ?? (vouched && complete ? 'good' : 'unknown'), checks, measurements };
}

function probes(device: Device): Record<string, Probe> {
  let supported: Promise<LogFields['supported'] | undefined> | undefined;
  function log<Name extends keyof LogFields>(
    name: Name,
    check: (fields: LogFields[Name]) => Finding | undefined,
  ): Probe {
    return async () => {
      // Some devices misbehave when asked for a page that they do not list.
      supported ??= readLogs(device, { page: 0 }).then((pages) => logFields(pages, 'supported'));
      if (!(await supported)?.supported.some((page) => page.name === name)) return undefined;
      const pages = await readLogs(device, { page: name });
      const fields = logFields(pages, name);
      const finding = fields && check(fields);
      // The part that was lost may be the part that is bad.
      const alarming = finding?.verdict === 'warning' || finding?.verdict === 'failing';
      if (pages[0]?.truncated && !alarming) throw new MalformedError('the page was cut short');
      return finding;
    };
  }
  return {
    ready: () => readiness(device),
    prediction: log('exceptions', judge.prediction),
    'self-test': log('self-test', judge.selfTests),
    defects: () => grownDefects(device),
    'read-errors': log('read-errors', judge.errors('uncorrectedReadErrors')),
    'write-errors': log('write-errors', judge.errors('uncorrectedWriteErrors')),
    'verify-errors': log('verify-errors', judge.errors('uncorrectedVerifyErrors')),
    'medium-scan': log('background-scan', judge.mediumScan),
    temperature: log('temperature', judge.temperature),
    wear: log('solid-state', judge.wear),
    cycles: log('start-stop', judge.cycles),
  };
}

async function readiness(device: Device): Promise<Finding> {
  try {
    await device.send(testUnitReady());
    return { verdict: 'good', evidence: 'the unit is ready' };
  } catch (error) {
    const broken = hasSense(error, SenseKey.hardwareError) || hasSense(error, SenseKey.mediumError);
    if (broken) return { verdict: 'failing', evidence: reason(error) };
    // Stopped or empty, it may be sound. Not ready for another cause, it may not be.
    const idle =
      hasSense(error, SenseKey.notReady, 0x04, 0x02) || hasSense(error, SenseKey.notReady, 0x3a);
    if (idle) return { verdict: 'unknown', evidence: reason(error) };
    if (hasSense(error, SenseKey.notReady)) return { verdict: 'warning', evidence: reason(error) };
    throw error;
  }
}

/** The header alone gives the count. Bytes from index is the format that most drives have. */
async function grownDefects(device: Device): Promise<Finding | undefined> {
  if (!isOfType(device.inquiry.deviceType, readDefectData12.declaration.deviceTypes))
    return undefined;
  for (const format of [DefectFormat.bytesFromIndex, DefectFormat.shortBlock]) {
    for (const command of [
      readDefectData12({ grown: true, format, allocationLength: 8 }),
      readDefectData10({ grown: true, format, allocationLength: 4 }),
    ]) {
      const list = await ifSupported(device.send(command)).catch((error: unknown) => {
        if (error instanceof CheckConditionError && error.sense?.asc === DEFECT_LIST_NOT_FOUND)
          return undefined;
        throw error;
      });
      if (list?.grown && !list.primary && list.count !== undefined)
        return judge.defects(list.count);
    }
  }
  return undefined;
}

function reason(error: unknown): string {
  return (
    (error instanceof CheckConditionError && error.sense?.description) || (error as Error).message
  );
}
