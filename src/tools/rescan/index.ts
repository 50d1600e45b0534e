import { basename } from 'node:path';
import { listHosts, type ScannedHost } from '../../linux/hosts.js';
import { familiarName, type ListedUnit, listLinuxUnits } from '../../linux/inventory.js';
import { identify } from '../../linux/nodes.js';
import { deleteUnit, rereadUnit, scanHost } from '../../linux/rescan.js';
import { ADDRESS, findUnit } from '../../linux/sysfs.js';
import { open, resolveName } from '../../open.js';
import { errorMessage, ScsiError, UsageError } from '../../protocol/errors.js';

export interface RescannedUnit {
  device: string;
  /** `host:channel:target:lun`, for a unit of the kernel's. */
  address?: string | undefined;
  change: 'added' | 'resized' | 'removed' | 'none';
  bytes?: bigint | undefined;
  bytesBefore?: bigint | undefined;
}

/** Units that the kernel does not know. Every open of one reads its size afresh. */
const DIRECT = /^(emu|iscsi|replay):/;

/** Looks for new units on every adapter and reads every size again; or, given a name, that unit's size. */
export async function rescan(name?: string): Promise<RescannedUnit[]> {
  const found = name === undefined ? undefined : await locate(name);
  if (typeof found === 'string') {
    const device = await open(found);
    await device.close();
    return [{ device: device.name, change: 'none', bytes: device.capacity?.bytes }];
  }
  // The kernel would take the request, and do nothing.
  if (found && found.state !== 'running') {
    const message = `cannot read the size of ${familiarName(found)} again: it is ${found.state}`;
    throw new ScsiError('ENXIO', message, { hint: '`dmesg` says what the kernel saw.' });
  }
  const before = found ? [found] : listLinuxUnits();
  const running = before.filter(({ state }) => state === 'running');
  const hosts = found ? [] : listHosts();
  const spared = hosts.filter((host) => isAtaPortInUse(host, running));
  const steps = [
    ...hosts.filter((host) => !spared.includes(host)).map(({ host }) => scanHost(host)),
    ...running
      .filter(({ address }) => !spared.some(({ addresses }) => addresses.includes(address)))
      .map(({ address }) => rereadUnit(address)),
  ];
  const failures = (await Promise.allSettled(steps)).flatMap((step) =>
    step.status === 'rejected' ? [step.reason] : [],
  );
  const [failure] = failures;
  if (failure && failures.length === steps.length) throw failure;
  // One adapter that cannot scan must not hide what the others found.
  for (const each of failures) process.emitWarning(errorMessage(each));
  const after = listLinuxUnits().filter(({ address }) => !found || address === found.address);
  const earlier = new Map(before.map((unit) => [unit.address, unit]));
  const present = after.map((unit): RescannedUnit => {
    const old = earlier.get(unit.address);
    earlier.delete(unit.address);
    if (!old) return entry(unit, 'added');
    if (old.size?.bytes === unit.size?.bytes) return entry(unit, 'none');
    return { ...entry(unit, 'resized'), bytesBefore: old.size?.bytes };
  });
  return [...present, ...Array.from(earlier.values(), (unit) => entry(unit, 'removed'))];
}

/** Has the kernel forget one path to a unit. Its data stays, and `rescan` finds it again. */
export async function removeUnit(name: string): Promise<RescannedUnit> {
  const unit = await locate(name);
  if (typeof unit === 'string') {
    throw new UsageError(`${unit} is not attached to the kernel, so it cannot be removed from it`, {
      hint: unit.startsWith('emu:') ? '`scsi emu detach` takes an emulated unit away.' : undefined,
    });
  }
  const removed = entry(unit, 'removed');
  await deleteUnit(unit.address, removed.device);
  if (!listLinuxUnits().some(({ address }) => address === unit.address)) return removed;
  throw new ScsiError('EIO', `the kernel still lists ${removed.device} after its removal`);
}

/** libata scans a port by resetting it, which ends a security erase or a self-test. */
function isAtaPortInUse(host: ScannedHost, running: readonly ListedUnit[]): boolean {
  const isAta = host.transport === 'sata' || host.transport === 'ata';
  return isAta && running.some(({ address }) => host.addresses.includes(address));
}

async function locate(name: string): Promise<ListedUnit | string> {
  const path = ADDRESS.test(name) ? undefined : await resolveName(name);
  if (path && DIRECT.test(path)) return path;
  const address = path ? basename(findUnit(identify(path)).folder) : name;
  const unit = listLinuxUnits().find((listed) => listed.address === address);
  if (unit) return unit;
  throw new ScsiError('ENOENT', `${name}: no such device`, {
    hint: '`scsi scan` lists the units and their addresses.',
  });
}

function entry(unit: ListedUnit, change: RescannedUnit['change']): RescannedUnit {
  return { device: familiarName(unit), address: unit.address, change, bytes: unit.size?.bytes };
}
