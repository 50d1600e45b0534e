// From the names that people know a unit by to its node. Only sysfs is read.
import { existsSync, statSync } from 'node:fs';
import { ScsiError } from '../protocol/errors.js';
import { ambiguous, namesOf } from '../protocol/replies/unit-names.js';
import { bestPaths, familiarName, listLinuxUnits } from './inventory.js';
import { identify } from './nodes.js';
import { ADDRESS, ifReadable, namesIn, realPath } from './sysfs.js';

const KERNEL_NAME = /^(sd[a-z]+\d*|(sg|sr|sch)\d+|n?st\d+[lma]?)$/;

/**
 * A path is left as it is, unless it is a changer's or tape drive's own node. That is opened as its
 * sg node: closing /dev/st0 would rewind the tape.
 */
export function pathOf(name: string, sysfs = '/sys'): string {
  if (ADDRESS.test(name)) return nodeAt(name, `${sysfs}/bus/scsi/devices/${name}`);
  const path = KERNEL_NAME.test(name) && !isNode(name) ? `/dev/${name}` : name;
  const folder = folderOf(path, sysfs);
  return /\/scsi_(changer|tape)\//.test(folder ?? '') ? nodeAt(path, `${folder}/device`) : path;
}

/** The node of the unit with a `serial:` or `wwn:` name. Of several paths, the first that is up. */
export function unitCalled(name: string, sysfs = '/sys'): string | undefined {
  const paths = listLinuxUnits(sysfs).filter((unit) =>
    namesOf(unit.serialPage, unit.identificationPage, unit.ata).includes(name),
  );
  const units = bestPaths(paths);
  if (units.length > 1) throw ambiguous(name, units.map(familiarName));
  const [path] = units;
  return path && pathOf(path.address, sysfs);
}

/** Where sysfs has the device behind a path. */
export function folderOf(path: string, sysfs = '/sys'): string | undefined {
  const node = ifReadable(() => identify(path));
  return node && realPath(`${sysfs}/dev/${node.kind}/${node.number}`);
}

function isNode(path: string): boolean {
  const stats = ifReadable(() => statSync(path));
  return stats !== undefined && (stats.isBlockDevice() || stats.isCharacterDevice());
}

function nodeAt(name: string, folder: string): string {
  if (!existsSync(folder)) {
    throw new ScsiError('ENOENT', `${name}: no such device`, {
      hint: '`scsi scan` lists the units and their addresses.',
    });
  }
  const nodes = ['scsi_generic', 'block'].flatMap((kind) =>
    namesIn(`${folder}/${kind}`).map((node) => `/dev/${node}`),
  );
  // A container may have been given only one of them.
  const node = nodes.find((path) => existsSync(path)) ?? nodes[0];
  if (node) return node;
  throw new ScsiError('ENOENT', `${name} has no sg node`, { hint: 'Run `modprobe sg`.' });
}
