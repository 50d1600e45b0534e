// What `health` asks a device, check by check.

import type { Device } from '../../driver/device.js';
import { readDefectData10, readDefectData12 } from '../../protocol/commands/diagnostics.js';
import { requestSense, testUnitReady } from '../../protocol/commands/primary.js';
import { DeviceType, isOfType } from '../../protocol/device-type.js';
import {
  CheckConditionError,
  errorCode,
  errorMessage,
  hasSense,
  MalformedError,
  ScsiError,
} from '../../protocol/errors.js';
import { isException, isFault } from '../../protocol/exceptions.js';
import { type LogFields, logFields } from '../../protocol/pages/logs/index.js';
import { DefectFormat, type DefectList } from '../../protocol/replies/defects.js';
import { type Sense, SenseKey } from '../../protocol/sense.js';
import { NOT_READY } from '../../protocol/sense-key.js';
import { currentValueOf } from '../modes/read.js';
import { ifAvailable, ifSupported } from '../shared/tolerate.js';
import type { HealthFinding } from './checks.js';
import * as judge from './checks.js';
import { HealthLogs, pastException } from './logs.js';
import * as tape from './tape.js';
import { age, usage } from './usage.js';

/** Undefined means that the device does not report it. */
type Probe = () => Promise<HealthFinding | undefined>;

const DEFECT_LIST_NOT_FOUND = 0x1c;
/**
 * Qualifiers of NOT_READY that are no fault: becoming ready; a format, operation or self-test under
 * way; a path in transition, on standby or unavailable; waiting to spin up; starting or stopping;
 * a sanitize under way.
 */
const PASSING_STATES = [0x01, 0x04, 0x07, 0x09, 0x0a, 0x0b, 0x0c, 0x11, 0x1a, 0x1b];
const SETTINGS = {
  DEXCPT: 'reports of predicted failure are off (DEXCPT)',
  GLTSD: 'counters may not outlast a power cycle (GLTSD)',
};

/** In the order in which they are to run. `onSense` is given what REQUEST SENSE fetches. */
export function healthProbes(
  device: Device,
  onSense?: (sense: Sense) => void,
): Record<string, Probe> & { ready: Probe } {
  const logs = new HealthLogs(device);
  function log<Name extends keyof LogFields>(
    name: Name,
    check: (
      fields: LogFields[Name],
    ) => HealthFinding | undefined | Promise<HealthFinding | undefined>,
  ): Probe {
    return async () => {
      const page = await logs.named(name);
      const fields = page && logFields([page], name);
      const finding = fields && (await check(fields));
      // A truncated page cannot count as good: the missing part may hold a fault.
      if (page?.truncated && !judge.worst([finding]))
        throw new MalformedError('the page was cut short');
      return finding;
    };
  }
  // Older recordings and grants lack these queries, so they are optional.
  const added =
    (probe: Probe): Probe =>
    () =>
      ifAvailable(probe());
  const { deviceType } = device.inquiry;
  // Asked first, since any other command may change the sense.
  let sense: Promise<Sense | null | undefined> | undefined;
  const held = (): Promise<Sense | null | undefined> => {
    sense ??= ifAvailable(pastException(() => device.send(requestSense())));
    return sense;
  };
  const defects = (): Promise<HealthFinding | undefined> => grownDefects(device);

  return {
    async ready() {
      // Ignore a failed REQUEST SENSE here: the prediction check reports it.
      const kept = await held().catch(() => undefined);
      if (kept) onSense?.(kept);
      const fault = kept && judge.fault(kept);
      return fault?.verdict === 'failing' ? fault : readiness(device);
    },
    async prediction() {
      // Some devices report an exception only to REQUEST SENSE.
      const sensed = await held().then(
        (kept) => (isException(kept) ? judge.exception(kept) : undefined),
        unreadable,
      );
      const logged = await log('exceptions', judge.prediction)().catch((error: unknown) => {
        if (judge.worst([sensed])) return undefined;
        throw error;
      });
      return judge.worst([logged, sensed]) ?? sensed ?? logged;
    },
    'self-test': log('self-test', judge.selfTests),
    defects: deviceType === DeviceType['zoned-disk'] ? added(defects) : defects,
    'pending-defects': added(log('pending-defects', judge.pendingDefects)),
    reassigned: added(log('format-status', judge.reassigned)),
    'read-errors': log('read-errors', judge.errors('uncorrectedReadErrors')),
    'write-errors': log('write-errors', judge.errors('uncorrectedWriteErrors')),
    'verify-errors': log('verify-errors', judge.errors('uncorrectedVerifyErrors')),
    'non-medium-errors': aside(log('non-medium-errors', judge.nonMediumErrors)),
    'error-events': aside(log('error-events', judge.errorEvents)),
    'medium-scan': log('background-scan', judge.mediumScan),
    async temperature() {
      if (await logs.named('temperature')) return log('temperature', judge.temperature)();
      return aside(log('exceptions', judge.temperatureInExceptions))();
    },
    environment: added(
      log('environment', async (readings) => {
        const limits = await ifAvailable(logs.named('environment-limits'));
        return judge.environment(readings, limits && logFields([limits], 'environment-limits'));
      }),
    ),
    wear: log('solid-state', judge.wear),
    cycles: log('start-stop', judge.cycles),
    age: aside(() => age(device, logs)),
    usage: aside(() => usage(device, logs)),
    link: aside(log('ports', judge.link)),
    // A bridge that keeps no logs may hang on MODE SENSE.
    settings: aside(async () => ((await logs.exist()) ? settings(device) : undefined)),
    ...(deviceType === DeviceType.tape && {
      cleaning: added(log('sequential-access', tape.cleaning)),
      cartridge: added(log('volume-statistics', tape.cartridge)),
      'standing-alerts': added(log('standing-alerts', tape.standingAlerts)),
    }),
    // Read last, because reading the page clears its flags.
    ...(isOfType(deviceType, ['tape', 'changer']) && {
      'tape-alert': added(log('tape-alert', (fields) => judge.tapeAlerts(fields, deviceType))),
    }),
  };
}

/** The finding for a probe whose query failed. */
export function unreadable(error: unknown): HealthFinding {
  if (!(error instanceof ScsiError)) throw error;
  return { verdict: 'unknown', evidence: `could not be read (${reason(error)})`, inDoubt: true };
}

/** Wraps a probe that only informs: if it fails, the verdict is not put in doubt. */
function aside(probe: Probe): Probe {
  return () => ifAvailable(probe()).catch((error) => ({ ...unreadable(error), inDoubt: false }));
}

async function readiness(device: Device): Promise<HealthFinding> {
  try {
    await pastException(() => device.send(testUnitReady()));
    return { verdict: 'good', evidence: 'the unit is ready' };
  } catch (error) {
    const evidence = reason(error);
    const { notReady } = SenseKey;
    const fault = error instanceof CheckConditionError && error.sense && judge.fault(error.sense);
    if (fault) return fault;
    // A stopped or empty drive may be healthy, so leave the verdict to its logs.
    if (hasSense(error, notReady, NOT_READY, 0x02) || hasSense(error, notReady, 0x3a))
      return { verdict: 'unknown', evidence };
    if (PASSING_STATES.some((ascq) => hasSense(error, notReady, NOT_READY, ascq)))
      return { verdict: 'unknown', evidence, inDoubt: true };
    if (hasSense(error, notReady)) return { verdict: 'warning', evidence };
    throw error;
  }
}

/** The header alone gives the count. Bytes from index is the format that most drives have. */
async function grownDefects(device: Device): Promise<HealthFinding | undefined> {
  if (!isOfType(device.inquiry.deviceType, readDefectData12.declaration.deviceTypes))
    return undefined;
  let uncounted: HealthFinding | undefined;
  let failure: unknown;
  // A unit that fails one form of the command may answer another.
  const tolerate = (error: unknown): DefectList | undefined => {
    if (error instanceof CheckConditionError) {
      const { sense } = error;
      if (sense?.asc !== DEFECT_LIST_NOT_FOUND || isFault(sense)) failure ??= error;
    } else if (!uncounted) throw failure ?? error;
    return undefined;
  };
  for (const format of [DefectFormat.bytesFromIndex, DefectFormat.shortBlock]) {
    for (const command of [
      readDefectData12({ grown: true, format, allocationLength: 8 }),
      readDefectData10({ grown: true, format, allocationLength: 4 }),
    ]) {
      const list = await ifSupported(pastException(() => device.send(command))).catch(tolerate);
      if (!list?.grown || list.primary) continue;
      if (list.count) return judge.defects(list.count);
      if (list.count === 0) return uncounted ?? judge.defects(0);
      if (list.uncountedBytes) {
        const evidence = `the grown list is not empty; count unknown, as its ${list.uncountedBytes} bytes are in a vendor's format`;
        uncounted = { verdict: 'warning', evidence };
      }
    }
  }
  if (failure && !uncounted) throw failure;
  return uncounted;
}

/** Reports the mode settings that turn off what other checks rely on. */
async function settings(device: Device): Promise<HealthFinding | undefined> {
  const off: string[] = [];
  let known = false;
  for (const [name, meaning] of Object.entries(SETTINGS)) {
    const value = await ifSupported(currentValueOf(device, name)).catch((error: unknown) => {
      if (errorCode(error) === 'ENOTSUP' || error instanceof MalformedError || off.length > 0)
        return undefined;
      throw error;
    });
    known ||= value !== undefined;
    if (value) off.push(meaning);
  }
  if (off.length > 0)
    return {
      verdict: 'unknown',
      evidence: off.join('; '),
      predictionsOff: off.includes(SETTINGS.DEXCPT),
    };
  return known ? { verdict: 'good', evidence: 'no reporting is switched off' } : undefined;
}

function reason(error: unknown): string {
  return (error instanceof CheckConditionError && error.sense?.description) || errorMessage(error);
}
