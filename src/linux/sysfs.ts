import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ScsiError } from '../protocol/errors.js';

export type NodeKind = 'char' | 'block';

export interface DeviceNode {
  readonly kind: NodeKind;
  /** `major:minor`. */
  readonly number: string;
  readonly path: string;
}

export interface KnownNode extends DeviceNode {
  /** Its folder in sysfs. */
  readonly folder: string;
}

/** A logical unit, and the nodes that the loaded drivers give it. */
export interface SysfsUnit {
  /** What the caller called it. */
  readonly path: string;
  readonly folder: string;
  readonly sg: KnownNode | undefined;
  readonly block: KnownNode | undefined;
}

/** `host:channel:target:lun`. */
export const ADDRESS = /^\d+:\d+:\d+:\d+$/;

const sgMajor = 21;
const cdMajor = 11;

/** Splits a `dev_t` as glibc does. */
export function deviceNumber(rdev: bigint): string {
  const major = ((rdev >> 8n) & 0xfffn) | ((rdev >> 32n) & 0xfffff000n);
  const minor = (rdev & 0xffn) | ((rdev >> 12n) & 0xffffff00n);
  return `${major}:${minor}`;
}

/** Finds the unit behind a node by its number alone, without opening it. */
export function findUnit(named: DeviceNode, sysfs = '/sys'): SysfsUnit {
  const { path, kind, number } = named;
  const link = join(sysfs, 'dev', kind, number);
  if (!existsSync(link)) throw hasScsiMajor(named) ? noUnit(path, sysfs) : notScsi(path);
  const own = realpathSync(link);
  const isPartition = existsSync(join(own, 'partition'));
  const device = join(isPartition ? dirname(own) : own, 'device');
  const subsystem = join(device, 'subsystem');
  if (!existsSync(subsystem) || basename(realpathSync(subsystem)) !== 'scsi') throw notScsi(path);

  const folder = realpathSync(device);
  const [sg] = nodesIn(join(folder, 'scsi_generic'), 'char');
  const [block] = nodesIn(join(folder, 'block'), 'block');
  if (isPartition) throw partitionRefusal(path, block?.path);
  if (kind === 'block') return { path, folder, sg, block: { ...named, folder: own } };
  if (sg?.number === number) return { path, folder, sg: { ...named, folder: own }, block };
  throw new ScsiError('ENOTTY', `${path} is neither an sg node nor a block node`, {
    hint: sg ? `Name the unit's sg node: ${sg.path}.` : 'Run `modprobe sg` to give the unit one.',
  });
}

/** The node of a unit's first mode that does not rewind, if st has the unit. */
export function tapeNodeOf(folder: string): KnownNode | undefined {
  return nodesIn(join(folder, 'scsi_tape'), 'char').find(({ path }) => /\/nst\d+$/.test(path));
}

export function isCdDrive({ block }: SysfsUnit): boolean {
  return block !== undefined && majorOf(block) === cdMajor;
}

/** Whether the kernel unlocks the medium at the block node's last close. */
export function isRemovable({ block }: SysfsUnit): boolean {
  return block !== undefined && attribute(block.folder, 'removable') !== '0';
}

/** Takes a unit's real folder, not a link to it. */
export function isOnUsb(folder: string): boolean {
  return /\/usb\d+\//.test(folder);
}

/** The text of a sysfs file, or undefined if it is not there. */
export function attribute(folder: string, name: string): string | undefined {
  return ifReadable(() => readFileSync(join(folder, name), 'utf8').trim());
}

/** A unit may go at any moment, so whatever cannot be read is absent. */
export function ifReadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function realPath(path: string): string | undefined {
  return ifReadable(() => realpathSync.native(path));
}

export function namesIn(folder: string): string[] {
  return ifReadable(() => readdirSync(folder)) ?? [];
}

export function notScsi(path: string): ScsiError {
  return new ScsiError('ENOTTY', `${path} is not a SCSI device`, {
    hint: 'Name a node such as /dev/sg0, /dev/sr0 or /dev/sda, or an emulated unit such as emu:cdrom.',
  });
}

export function partitionRefusal(path: string, disk: string | undefined): ScsiError {
  return new ScsiError('EINVAL', `${path} is a partition, and commands address the whole disk`, {
    hint: `Name the whole disk: ${disk}.`,
  });
}

function noUnit(path: string, sysfs: string): ScsiError {
  return new ScsiError('ENXIO', `${path}: there is no unit behind this node`, {
    hint: existsSync(join(sysfs, 'dev'))
      ? 'The device was removed, or its driver (sg, sd_mod or sr_mod) is not loaded.'
      : `Units are found through sysfs: mount it on ${sysfs}.`,
  });
}

function nodesIn(parent: string, kind: NodeKind): KnownNode[] {
  return namesIn(parent).flatMap((name) => {
    const folder = join(parent, name);
    const number = attribute(folder, 'dev');
    return number === undefined ? [] : [{ kind, number, folder, path: `/dev/${name}` }];
  });
}

function majorOf({ number }: DeviceNode): number {
  return Number.parseInt(number, 10);
}

function hasScsiMajor(node: DeviceNode): boolean {
  const major = majorOf(node);
  if (node.kind === 'char') return major === sgMajor;
  const isDisk = major === 8 || (major >= 65 && major <= 71) || (major >= 128 && major <= 135);
  return isDisk || major === cdMajor;
}
