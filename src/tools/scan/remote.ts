// The targets and LUNs behind an iSCSI portal.
import { attach } from '../../driver/driver.js';
import { traced } from '../../driver/tracing.js';
import type { Transport } from '../../driver/transport.js';
import { browseTarget } from '../../iscsi/browse.js';
import { discoverTargets } from '../../iscsi/discovery.js';
import { type IscsiPortal, parseIscsiPortal } from '../../iscsi/url.js';
import { reportLuns } from '../../protocol/commands/primary.js';
import { errorCode, MalformedError, StatusError, TimeoutError } from '../../protocol/errors.js';
import { decodeLuns } from '../../protocol/replies/luns.js';
import { Status } from '../../protocol/status.js';
import type { TraceListener } from '../../protocol/trace.js';
import { askUnit } from './ask.js';
import { type RemoteUnit, type ScannedUnit, withError } from './entry.js';

const TARGETS_AT_ONCE = 8;
const MAX_LUNS = 16384;

interface Asking {
  readonly timeoutMs: number;
  readonly traceFor?: ((device: string) => TraceListener | undefined) | undefined;
}

/** Every target is reached through the portal that was named, whatever addresses it advertises. */
export async function scanPortal(url: string, asking: Asking): Promise<RemoteUnit[]> {
  const portal = parseIscsiPortal(url);
  const targets = portal.target === undefined ? await targetsAt(portal) : [portal.target];
  const found: ScannedUnit[][] = [];
  const queue = targets.entries();
  const work = async (): Promise<void> => {
    for (const [at, target] of queue) {
      const name = targetUrl(portal, target);
      // A target that was asked for by name fails the scan; one of many is listed with its error.
      found[at] = await scanTarget({ ...portal, name, target }, asking).catch((error) =>
        portal.target ? Promise.reject(error) : [withError(entry(name, target), error)],
      );
    }
  };
  await Promise.all(targets.slice(0, TARGETS_AT_ONCE).map(work));
  return found.flat().map(({ mounted, mountPoints, ...unit }) => unit);
}

async function targetsAt(portal: IscsiPortal): Promise<string[]> {
  const { credentials } = portal;
  const targets = await discoverTargets(portal).catch((error) => {
    if (errorCode(error) !== 'EACCES' || !credentials?.target) throw error;
    // Discovery seldom has mutual CHAP. Each target must still prove itself at its own login.
    return discoverTargets({ ...portal, credentials: { ...credentials, target: undefined } });
  });
  return [...new Set(targets.map(({ name }) => name))].sort();
}

function scanTarget(
  portal: IscsiPortal & { target: string },
  { timeoutMs, traceFor }: Asking,
): Promise<ScannedUnit[]> {
  return browseTarget(portal, timeoutMs, async (transportOf) => {
    const reach = (name: string, lun: number): Transport => {
      const trace = traceFor?.(name);
      return trace ? traced(name, transportOf(lun), trace) : transportOf(lun);
    };
    const luns =
      portal.lun === undefined
        ? await lunsOf(portal.name, reach(`${portal.name}/0`, 0), timeoutMs)
        : [portal.lun];
    const units: ScannedUnit[] = [];
    let silence: TimeoutError | undefined;
    for (const lun of luns) {
      const unit = { ...entry(`${portal.name}/${lun}`, portal.target), lun };
      try {
        if (silence) throw new TimeoutError(`${unit.device} was not asked: ${silence.message}`);
        const device = await attach(unit.device, reach(unit.device, lun));
        units.push(await askUnit(device, unit, true).finally(() => device.close()));
      } catch (error) {
        // A hung target would cost a timeout for each of its LUNs.
        if (error instanceof TimeoutError) silence ??= error;
        units.push(withError(unit, error));
      }
    }
    return units.length > 0 ? units : [entry(portal.name, portal.target)];
  });
}

/** Sent without opening: LUN 0 answers REPORT LUNS even if it has no unit. */
async function lunsOf(name: string, transport: Transport, timeoutMs: number): Promise<number[]> {
  const data = new Uint8Array(8 + 8 * MAX_LUNS);
  const { cdb } = reportLuns({ allocationLength: data.length });
  const asked = {
    cdb,
    direction: 'in',
    data,
    effect: 'query',
    timeoutMs,
    disconnect: true,
  } as const;
  let outcome = await transport.execute(asked);
  // Some targets report a new login's unit attention even to this command.
  if (outcome.status === Status.checkCondition) outcome = await transport.execute(asked);
  if (outcome.status !== Status.good)
    throw new StatusError(`REPORT LUNS on ${name}`, outcome.status);
  const { count, luns } = decodeLuns(data.subarray(0, outcome.count));
  if (count !== luns.length)
    throw new MalformedError(`the list of LUNs from ${name} is cut short, or exceeds ${MAX_LUNS}`);
  return [...new Set(luns.flatMap(({ lun }) => lun ?? []))].sort((a, b) => a - b);
}

function targetUrl({ name }: IscsiPortal, target: string): string {
  return [...name.split('/').slice(0, 3), target.replace(/[%/?@]/g, encodeURIComponent)].join('/');
}

function entry(device: string, targetName: string): ScannedUnit & RemoteUnit {
  const address = device.split('/')[2] ?? '';
  return { device, address, targetName, transport: 'iscsi', mounted: false, mountPoints: [] };
}
