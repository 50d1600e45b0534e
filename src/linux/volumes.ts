// Which block devices hold the same blocks: a disk, its partitions, and other paths to its unit.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { attribute, isOnUsb, type KnownNode, namesIn, realPath } from './sysfs.js';

/** The block device behind a folder or link in sysfs. */
export function volumeAt(link: string): KnownNode | undefined {
  const folder = realPath(link);
  const number = folder && attribute(folder, 'dev');
  if (!folder || !number) return undefined;
  return { kind: 'block', number, folder, path: `/dev/${basename(folder).replaceAll('!', '/')}` };
}

export function isPartition({ folder }: KnownNode): boolean {
  return existsSync(`${folder}/partition`);
}

export function wholeDiskOf(volume: KnownNode): KnownNode {
  return (isPartition(volume) && volumeAt(dirname(volume.folder))) || volume;
}

export function partitionsOf({ folder }: KnownNode): KnownNode[] {
  return namesIn(folder)
    .filter((name) => name.startsWith(basename(folder)))
    .flatMap((name) => volumeAt(`${folder}/${name}`) ?? []);
}

/**
 * Equal for two disks that are paths to one unit. Bridges and cheap disks make up their WWN, so the
 * model and serial number count too, and a USB disk never has a second path.
 */
export function unitIdentity({ folder }: KnownNode): string {
  return sharedIdentity(`${folder}/device`) ?? folder;
}

/** The same, from a unit's folder with its links resolved. Undefined if it can have only one path. */
export function sharedIdentity(folder: string): string | undefined {
  const wwid = !isOnUsb(folder) && attribute(folder, 'wwid');
  if (!wwid) return undefined;
  const rest = ['vendor', 'model', 'vpd_pg80'].map((name) => attribute(folder, name));
  return JSON.stringify([wwid, ...rest]);
}

/** Whether two volumes of one unit share blocks. Only different partitions do not. */
export function overlap(one: KnownNode, other: KnownNode): boolean {
  const [first, second] = [one, other].map(({ folder }) => attribute(folder, 'partition'));
  return first === undefined || second === undefined || first === second;
}

/** The whole disks by which the volume's unit is reached, its own first. */
function pathsTo(volume: KnownNode, sysfs = '/sys'): KnownNode[] {
  const disk = wholeDiskOf(volume);
  const identity = unitIdentity(disk);
  if (identity === disk.folder) return [disk];
  const others = namesIn(`${sysfs}/block`)
    .flatMap((name) => volumeAt(`${sysfs}/block/${name}`) ?? [])
    .filter((other) => other.number !== disk.number && unitIdentity(other) === identity);
  return [disk, ...others];
}

/** Every block device that shares blocks with the volume, itself included. Each has its own cache. */
export function aliasesOf(volume: KnownNode, sysfs = '/sys'): KnownNode[] {
  return pathsTo(volume, sysfs)
    .flatMap((disk) => [disk, ...partitionsOf(disk)])
    .filter((alias) => overlap(alias, volume));
}
