// Has the kernel look for units, and forget one. No node need open, so it works on a dead unit.
import { constants, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { errorCode, ScsiError } from '../protocol/errors.js';
import { type Claim, claim } from './claim.js';
import { listLinuxUnits } from './inventory.js';
import { attribute, deviceNumber, ifReadable, namesIn } from './sysfs.js';
import { systemUse } from './uses.js';
import { partitionsOf, volumeAt } from './volumes.js';

const unitFolder = (address: string): string => `/sys/bus/scsi/devices/${address}`;
/** How the node of a dead or empty unit, or one that a container lacks, fails to open. */
const UNOPENABLE = ['ENXIO', 'ENODEV', 'ENOMEDIUM', 'EIO'];

async function tell(file: string, text: string, act: string): Promise<void> {
  await writeFile(file, text, { flag: constants.O_WRONLY }).catch((cause: unknown) => {
    const code = errorCode(cause) ?? 'EIO';
    if (code === 'EACCES') throw new ScsiError('EPERM', `it needs root to ${act}`, { cause });
    throw new ScsiError('EIO', `cannot ${act}: writing to ${file} gave ${code}`, { cause });
  });
}

export function scanHost(host: number): Promise<void> {
  return tell(`/sys/class/scsi_host/host${host}/scan`, '- - -', `scan host ${host}`);
}

export function rereadUnit(address: string): Promise<void> {
  return tell(`${unitFolder(address)}/rescan`, '1', `read the size of ${address} again`);
}

/** Refuses a unit that is in use by any of its paths. */
export async function deleteUnit(address: string, name: string): Promise<void> {
  if (process.geteuid?.() !== 0) throw new ScsiError('EPERM', `it needs root to remove ${name}`);
  const folder = unitFolder(address);
  const [block] = namesIn(`${folder}/block`);
  const disk = block ? volumeAt(`${folder}/block/${block}`) : undefined;
  const use = disk && systemUse(name, disk);
  if (use) throw use;
  // The claim writes out the cache, and keeps anyone from mounting the disk meanwhile.
  const held: Claim | undefined =
    disk &&
    (await claim(name, disk, constants.O_RDONLY).catch((error: unknown) =>
      UNOPENABLE.includes(errorCode(error) ?? '') ? undefined : Promise.reject(error),
    ));
  try {
    refuseIfOpen(address, name);
    await tell(`${folder}/delete`, '1', `remove ${name}`);
  } finally {
    await held?.release();
  }
}

/** A claim does not see a plain open, such as that of `dd`, a virtual machine or a tape backup. */
function refuseIfOpen(address: string, name: string): void {
  const units = listLinuxUnits();
  const identity = units.find((unit) => unit.address === address)?.identity;
  const paths = units.filter((unit) => unit.identity === identity);
  const nodes = new Set(paths.flatMap((path) => nodesOf(unitFolder(path.address))));
  for (const pid of namesIn('/proc')) {
    if (!/^\d+$/.test(pid) || Number(pid) === process.pid) continue;
    for (const fd of namesIn(`/proc/${pid}/fd`)) {
      const stats = ifReadable(() => statSync(`/proc/${pid}/fd/${fd}`, { bigint: true }));
      if (!stats?.rdev) continue;
      if (!nodes.has(`${stats.isBlockDevice() ? 'block' : 'char'} ${deviceNumber(stats.rdev)}`))
        continue;
      throw new ScsiError(
        'EBUSY',
        `${name} is open in ${attribute(`/proc/${pid}`, 'comm')} (process ${pid})`,
        {
          hint: 'Let that program finish first.',
        },
      );
    }
  }
}

function nodesOf(folder: string): string[] {
  const inside = (kind: string): string[] =>
    namesIn(`${folder}/${kind}`).map((node) => `${folder}/${kind}/${node}`);
  const disks = inside('block').flatMap((link) => volumeAt(link) ?? []);
  return [
    ...[...disks, ...disks.flatMap(partitionsOf)].map(({ number }) => `block ${number}`),
    ...['scsi_generic', 'scsi_tape', 'scsi_changer', 'bsg']
      .flatMap(inside)
      .map((node) => `char ${attribute(node, 'dev')}`),
  ];
}
