// What the kernel already knows of every unit. Nothing here opens a node or sends a command.

import { closeSync, openSync, readSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type AtaNames, ataNamesIn } from '../protocol/replies/unit-names.js';
import { type TransportName, transportOfUnit } from './hosts.js';
import { type KernelPlace, placeOf, sasAddressOf } from './slots.js';
import { ADDRESS, attribute, ifReadable, namesIn, realPath, tapeNodeOf } from './sysfs.js';
import { ataNamesFromUdev } from './udev.js';
import { surveyUses, type Use, type UsesOf } from './uses.js';
import { sharedIdentity, volumeAt } from './volumes.js';

/** One path to a unit. Listing these reads far fewer files than a `ListedUnit` takes. */
export interface ListedPath {
  /** `host:channel:target:lun`. */
  readonly address: string;
  /** Its real folder in sysfs. */
  readonly folder: string;
  /** Equal for the paths to one unit. */
  readonly identity: string;
  /** Such as `running`, `blocked` or `offline`. */
  readonly state: string | undefined;
  readonly sg: string | undefined;
  readonly block: string | undefined;
  readonly tape: string | undefined;
  /** This and the pages below are replies that the kernel kept when it found the unit. */
  readonly inquiry: Uint8Array | undefined;
}

export interface ListedUnit extends ListedPath {
  readonly transport: TransportName | undefined;
  readonly serialPage: Uint8Array | undefined;
  readonly identificationPage: Uint8Array | undefined;
  readonly ata: AtaNames | undefined;
  readonly sasAddress: string | undefined;
  readonly place: KernelPlace | undefined;
  /** As last read, which for a removable medium may be long ago. */
  readonly size: { blocks: bigint; blockSize: number; bytes: bigint } | undefined;
  /** 0 also where the adapter cannot use the disk's protection. */
  readonly protectionType: number;
  readonly uses: readonly Use[];
}

/** sysfs gives no more in one read. */
const page = Buffer.alloc(4096);
/** The size that the kernel makes up for an empty CD drive. */
const EMPTY_CD_BYTES = 0x1fffffn * 512n;

/** In order of address. */
export function listLinuxPaths(sysfs = '/sys'): ListedPath[] {
  const parent = `${sysfs}/bus/scsi/devices`;
  return namesIn(parent)
    .filter((name) => ADDRESS.test(name))
    .map((address) => ({ address, key: address.replace(/\d+/g, (n) => n.padStart(20, '0')) }))
    .sort((one, other) => (one.key < other.key ? -1 : 1))
    .flatMap(({ address }) => {
      const folder = realPath(`${parent}/${address}`);
      return folder ? [readPath(folder, address)] : [];
    });
}

/** In order of address. */
export function listLinuxUnits(sysfs = '/sys', proc = '/proc'): ListedUnit[] {
  const udev = join(sysfs, '../run/udev/data');
  const usesOf = surveyUses(sysfs, proc);
  return listLinuxPaths(sysfs).map((path) => readUnit(path, usesOf, udev));
}

/** The name to open a unit by, and its `device` in `scan`. The sg node takes every command. */
export function nameToOpen({ sg, block, address }: ListedPath): string {
  return sg ?? block ?? address;
}

/** The name that people know a unit by, as in `lsblk` and the kernel's log. */
export function familiarName({ sg, block, address }: ListedPath): string {
  return block ?? sg ?? address;
}

/** One path for each unit: the first that is up, or else its first. */
export function bestPaths<Path extends ListedPath>(paths: readonly Path[]): Path[] {
  return paths.filter((path) => {
    const toUnit = paths.filter(({ identity }) => identity === path.identity);
    return path === (toUnit.find(({ state }) => state === 'running') ?? toUnit[0]);
  });
}

/** Whether the kernel has a unit of this peripheral device type. */
export function hasUnitOfType(type: number, sysfs = '/sys'): boolean {
  const parent = `${sysfs}/bus/scsi/devices`;
  return namesIn(parent).some(
    (name) => ADDRESS.test(name) && attribute(`${parent}/${name}`, 'type') === String(type),
  );
}

function readPath(folder: string, address: string): ListedPath {
  const [sg] = namesIn(`${folder}/scsi_generic`);
  const [block] = namesIn(`${folder}/block`);
  return {
    address,
    folder,
    identity: sharedIdentity(folder) ?? folder,
    state: attribute(folder, 'state'),
    sg: sg && `/dev/${sg}`,
    block: block && `/dev/${block}`,
    tape: tapeNodeOf(folder)?.path,
    inquiry: bytesIn(`${folder}/inquiry`),
  };
}

function readUnit(path: ListedPath, usesOf: UsesOf, udev: string): ListedUnit {
  const { address, folder, block } = path;
  const disk = block ? volumeAt(`${folder}/block/${basename(block)}`) : undefined;
  const transport = transportOfUnit(folder);
  return {
    ...path,
    transport,
    serialPage: bytesIn(`${folder}/vpd_pg80`),
    identificationPage: bytesIn(`${folder}/vpd_pg83`),
    ata: ataNames(folder, transport, disk && `${udev}/b${disk.number}`),
    sasAddress: sasAddressOf(folder),
    place: placeOf(folder),
    size: disk && sizeOf(disk.folder),
    protectionType: Number(attribute(folder, `scsi_disk/${address}/protection_type`) ?? 0),
    uses: disk ? usesOf(disk) : [],
  };
}

/** Only a translator's page counts: scsi_debug gives all its disks one made-up ATA identity. */
function ataNames(
  folder: string,
  transport: TransportName | undefined,
  udevEntry: string | undefined,
): AtaNames | undefined {
  if (transport !== 'usb' && attribute(folder, 'vendor') !== 'ATA') return undefined;
  const kept = ataNamesIn(bytesIn(`${folder}/vpd_pg89`));
  return kept ?? (udevEntry === undefined ? undefined : ataNamesFromUdev(udevEntry));
}

function sizeOf(folder: string): ListedUnit['size'] {
  const bytes = BigInt(attribute(folder, 'size') ?? 0) * 512n;
  const blockSize = Number(attribute(folder, 'queue/logical_block_size'));
  if (!bytes || !blockSize || (bytes === EMPTY_CD_BYTES && /\/sr\d+$/.test(folder)))
    return undefined;
  return { blocks: bytes / BigInt(blockSize), blockSize, bytes };
}

function bytesIn(path: string): Uint8Array | undefined {
  return ifReadable(() => {
    const fd = openSync(path, 'r');
    try {
      return new Uint8Array(page.subarray(0, readSync(fd, page, 0, page.length, 0)));
    } finally {
      closeSync(fd);
    }
  });
}
