// The one answer to "is this disk in use?", for the lock, `scan` and output files.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { ScsiError } from '../protocol/errors.js';
import { type Mount, parseMountinfo, parseSwaps } from './proc-tables.js';
import { attribute, deviceNumber, ifReadable, type KnownNode, namesIn } from './sysfs.js';
import { overlap, unitIdentity, volumeAt, wholeDiskOf } from './volumes.js';

export interface Use {
  readonly kind: 'mount' | 'swap' | 'loop' | 'holder';
  /** The mount point, or the node of the swap area, loop device, array or mapping. */
  readonly name: string;
  /** The other path to the same unit that is in use, if it is not this one. */
  readonly through?: string;
}

/** Mounts come first. */
export type UsesOf = (volume: KnownNode) => Use[];

const wording: Record<Use['kind'], { is(name: string): string; cure(name: string): string }> = {
  mount: { is: (name) => `mounted on ${name}`, cure: () => 'Unmount it first, with `umount`.' },
  swap: {
    is: (name) => `in use as swap (${name})`,
    cure: (name) => `Run \`swapoff ${name}\` first.`,
  },
  loop: {
    is: (name) => `behind the loop device ${name}`,
    cure: (name) => `Run \`losetup -d ${name}\` first.`,
  },
  holder: {
    is: (name) => `part of ${name}`,
    cure: () => 'Stop that array or mapping first; `lsblk` shows it.',
  },
};

/** Reads every use once and traces it to its disks, since there are fewer uses than disks. */
export function surveyUses(sysfs = '/sys', proc = '/proc'): UsesOf {
  const byUnit = new Map<string, { use: Use; volume: KnownNode; disk: KnownNode }[]>();
  const note = (use: Use, volumes: readonly KnownNode[]): void => {
    for (const volume of volumes) {
      const disk = wholeDiskOf(volume);
      const unit = unitIdentity(disk);
      byUnit.set(unit, [...(byUnit.get(unit) ?? []), { use, volume, disk }]);
      note(use, [...slavesOf(disk), ...backingOf(disk, sysfs)]);
    }
  };
  for (const mount of parseMountinfo(attribute(proc, 'self/mountinfo') ?? ''))
    note({ kind: 'mount', name: mount.point }, volumesOfMount(mount, sysfs));
  for (const name of parseSwaps(attribute(proc, 'swaps') ?? ''))
    note({ kind: 'swap', name }, volumesNamed(name, sysfs));
  for (const stacked of volumesIn(`${sysfs}/devices/virtual/block`)) {
    note({ kind: 'loop', name: stacked.path }, backingOf(stacked, sysfs));
    note({ kind: 'holder', name: stacked.path }, slavesOf(stacked));
  }

  return (asked) => {
    const own = wholeDiskOf(asked);
    const uses = (byUnit.get(unitIdentity(own)) ?? [])
      .filter(({ volume }) => overlap(volume, asked))
      .map(({ use, disk }) => ({ use, isOwn: disk.number === own.number, through: disk.path }));
    const first = (use: Use): unknown => {
      const same = uses.filter((other) => other.use === use);
      return same.find(({ isOwn }) => isOwn) ?? same[0];
    };
    return uses
      .filter((found) => first(found.use) === found)
      .map(({ use, isOwn, through }) => (isOwn ? use : { ...use, through }));
  };
}

export function volumesOfMount({ number, source }: Mount, sysfs = '/sys'): KnownNode[] {
  // Btrfs reports a number of its own, with a major of 0, and names only one member.
  return number.startsWith('0:')
    ? volumesNamed(source, sysfs).flatMap((volume) => btrfsMembers(volume, sysfs))
    : volumesAt([`${sysfs}/dev/block/${number}`]);
}

export function describeUse({ kind, name, through }: Use): string {
  const text = wording[kind].is(name);
  return through ? `${text} through ${through}, another path to the same unit` : text;
}

/** Swap is `[SWAP]`, as in lsblk. */
export function mountPointsIn(uses: readonly Use[]): string[] {
  const points = uses.flatMap(({ kind, name }) => {
    if (kind === 'swap') return ['[SWAP]'];
    return kind === 'mount' ? [name] : [];
  });
  return [...new Set(points)];
}

/** The refusal for a volume that the system is using, as far as this process can see. */
export function systemUse(
  path: string,
  volume: KnownNode,
  usesOf: UsesOf = surveyUses(),
): ScsiError | undefined {
  const uses = usesOf(volume);
  const [first] = uses;
  if (!first) return undefined;
  const name = first.kind === 'mount' ? mountPointsIn(uses).join(', ') : first.name;
  return new ScsiError('EBUSY', `${path} is ${describeUse({ ...first, name })}`, {
    hint: wording[first.kind].cure(name),
  });
}

function volumesAt(links: readonly string[]): KnownNode[] {
  return links.flatMap((link) => volumeAt(link) ?? []);
}

function volumesIn(folder: string): KnownNode[] {
  return volumesAt(namesIn(folder).map((name) => `${folder}/${name}`));
}

/** In a container the node may be missing, and only its name is left to go by. */
function volumesNamed(path: string, sysfs: string): KnownNode[] {
  if (!path.startsWith('/dev/')) return [];
  const stats = ifReadable(() => statSync(path, { bigint: true }));
  if (!stats) return volumesAt([`${sysfs}/class/block/${basename(path)}`]);
  return stats.isBlockDevice() ? volumesAt([`${sysfs}/dev/block/${deviceNumber(stats.rdev)}`]) : [];
}

function slavesOf({ folder }: KnownNode): KnownNode[] {
  return volumesIn(`${folder}/slaves`);
}

/** A loop device holds its disk by a plain open, which O_EXCL does not see. */
function backingOf({ folder }: KnownNode, sysfs: string): KnownNode[] {
  const file = attribute(folder, 'loop/backing_file') ?? '';
  return volumesNamed(file.replace(/ \(deleted\)$/, ''), sysfs);
}

function btrfsMembers(volume: KnownNode, sysfs: string): KnownNode[] {
  const members = namesIn(`${sysfs}/fs/btrfs`)
    .map((uuid) => volumesIn(`${sysfs}/fs/btrfs/${uuid}/devices`))
    .find((devices) => devices.some(({ number }) => number === volume.number));
  return members ?? [volume];
}
