import { listHosts, type ScannedHost } from '../../linux/hosts.js';
import { type ListedUnit, listLinuxUnits, nameToOpen } from '../../linux/inventory.js';
import { describeUse, mountPointsIn } from '../../linux/uses.js';
import { open } from '../../open.js';
import { blockTypes, isOfType } from '../../protocol/device-type.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { decodeInquiry } from '../../protocol/replies/inquiry.js';
import { serialIn, wwnIn } from '../../protocol/replies/unit-names.js';
import type { TraceListener } from '../../protocol/trace.js';
import { protectionProblem } from '../capacity/problem.js';
import { type EmulatedUnit, listUnits } from '../emulator/units.js';
import { slotFinder } from '../enclosure/place.js';
import { askLinuxUnit, askUnit } from './ask.js';
import { identityOf, type RemoteUnit, type ScannedUnit, withError } from './entry.js';

export type { RemoteUnit, ScannedHost, ScannedUnit };

export interface ScanOptions {
  /** List the emulated bus instead of the host's units. */
  emulated?: boolean | undefined;
  /** Ask every unit, even those that the kernel knows enough about. */
  probe?: boolean | undefined;
  /** How long the host's units have to answer, all at once. 5 s unless given. */
  timeoutMs?: number | undefined;
  /** Gives the listener for each unit that is asked. */
  traceFor?: ((device: string) => TraceListener | undefined) | undefined;
}

/** Every unit, in order of address. One that cannot be asked is listed with its `error`. */
export async function scan(options: ScanOptions = {}): Promise<ScannedUnit[]> {
  const { emulated, probe = false, traceFor } = options;
  const timeoutMs = timeoutOf(options);
  const slotOf = slotFinder(timeoutMs);
  if (emulated) {
    const units = await listUnits();
    return Promise.all(units.map((unit) => scanEmulated(unit, traceFor?.(unit.device), slotOf)));
  }
  return Promise.all(
    knownUnits().map(async (unit) => {
      const obstacle = stateError(unit);
      if (obstacle) return withError(unit, obstacle);
      if (!probe && (isKnown(unit) || !unit.sgNode)) return unit;
      if (!unit.sgNode) return withError(unit, noSgNode(unit));
      const asking = { names: probe, timeoutMs, trace: traceFor?.(unit.device) };
      const [asked, place] = await Promise.all([
        askLinuxUnit(unit, asking).catch((error) => withError(unit, error)),
        probe ? slotOf(unit.device) : {},
      ]);
      return { ...asked, ...place };
    }),
  );
}

/** The LUNs of every target at `iscsi://HOST[:PORT]`, or of the one that the URL goes on to name. */
export async function scanIscsi(
  url: string,
  options: Pick<ScanOptions, 'timeoutMs' | 'traceFor'> = {},
): Promise<RemoteUnit[]> {
  if (typeof url !== 'string') throw new UsageError('scanIscsi needs a URL, such as iscsi://HOST');
  const { scanPortal } = await import('./remote.js');
  return scanPortal(url, { ...options, timeoutMs: timeoutOf(options) });
}

function timeoutOf({ timeoutMs = 5000 }: ScanOptions): number {
  if (!(timeoutMs > 0 && timeoutMs < 2 ** 31))
    throw new UsageError(`timeoutMs must be above 0 and below ${2 ** 31}, not ${timeoutMs}`);
  return timeoutMs;
}

/** Linux's host adapters, in order of number. */
export async function scanHosts(): Promise<ScannedHost[]> {
  return listHosts();
}

/** What the kernel knows of each path to each unit. Nothing is sent. */
export function knownUnits(): ScannedUnit[] {
  return listLinuxUnits().map((listed, _, all) => {
    const paths = all.filter(({ identity }) => identity === listed.identity);
    return fromKernel(listed, paths.length > 1 ? paths.map(nameToOpen) : undefined);
  });
}

function fromKernel(listed: ListedUnit, paths: string[] | undefined): ScannedUnit {
  const { address, sg, block, inquiry, uses } = listed;
  const mountPoints = mountPointsIn(uses);
  return {
    device: nameToOpen(listed),
    address,
    ...(inquiry && identityOf(decodeInquiry(inquiry.subarray(0, 36)))),
    ...listed.size,
    serial: serialIn(listed.serialPage),
    wwn: wwnIn(listed.identificationPage),
    ata: listed.ata,
    transport: listed.transport,
    paths,
    ...listed.place,
    sgNode: sg,
    blockNode: block,
    tapeNode: listed.tape,
    state: listed.state,
    mounted: mountPoints.length > 0,
    mountPoints,
    inUse: uses.length > 0,
    uses: uses.map(describeUse),
    problem:
      uses.length > 0 ? undefined : protectionProblem(nameToOpen(listed), listed.protectionType),
  };
}

/** The kernel's size of a removable medium may be that of an earlier one. */
function isKnown({ deviceType, removable, bytes }: ScannedUnit): boolean {
  if (deviceType === undefined) return false;
  return !isOfType(deviceType, blockTypes) || (!removable && bytes !== undefined);
}

function stateError({ device, state }: ScannedUnit): ScsiError | undefined {
  if (state === undefined || state === 'running') return undefined;
  return new ScsiError('ENXIO', `the kernel has marked ${device} as ${state}`, {
    hint: 'The kernel log (`dmesg`) may say why.',
  });
}

function noSgNode({ device }: ScannedUnit): ScsiError {
  return new ScsiError('ENOENT', `${device} was not asked, as it has no sg node`, {
    hint: 'Run `modprobe sg`.',
  });
}

async function scanEmulated(
  { device: name, id, lun, vendor, product }: EmulatedUnit,
  trace: TraceListener | undefined,
  slotOf: ReturnType<typeof slotFinder>,
): Promise<ScannedUnit> {
  const address = `${id}:${lun}`;
  const unused = { mounted: false, mountPoints: [], inUse: false, uses: [] };
  const unit = { device: name, address, vendor, product, ...unused };
  try {
    await using device = await open(name, { trace });
    return { ...(await askUnit(device, unit, true)), ...(await slotOf(device)) };
  } catch (error) {
    return withError(unit, error);
  }
}
