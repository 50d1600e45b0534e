// What the kernel already knows of every unit. Nothing here opens a node or sends a command.
import { closeSync, existsSync, openSync, readdirSync, readSync, realpathSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { parseMountinfo, parseSwaps } from './mounts.js';
import { attribute } from './sysfs.js';

export interface ListedUnit {
  /** `host:channel:target:lun`. */
  readonly address: string;
  /** Such as `running`, `blocked` or `offline`. */
  readonly state: string | undefined;
  readonly sg: string | undefined;
  readonly block: string | undefined;
  /** Replies that the kernel kept when it found the unit. */
  readonly inquiry: Uint8Array | undefined;
  readonly serialPage: Uint8Array | undefined;
  readonly identificationPage: Uint8Array | undefined;
  /** As last read, which for a removable medium may be long ago. */
  readonly size: { blocks: bigint; blockSize: number; bytes: bigint } | undefined;
  /** Of the disk, its partitions and what is stacked on them. Swap is `[SWAP]`. */
  readonly mountPoints: string[];
}

/** sysfs gives no more in one read. */
const page = Buffer.alloc(4096);
/** The size that the kernel makes up for an empty CD drive. */
const EMPTY_CD_BYTES = 0x1fffffn * 512n;
const ADDRESS = /^\d+:\d+:\d+:\d+$/;

/** In order of address. */
export function listLinuxUnits(sysfs = '/sys', proc = '/proc'): ListedUnit[] {
  const parent = `${sysfs}/bus/scsi/devices`;
  const mounts = mountsByDisk(sysfs, proc);
  return namesIn(parent)
    .filter((name) => ADDRESS.test(name))
    .map((address) => ({ address, key: address.replace(/\d+/g, (n) => n.padStart(20, '0')) }))
    .sort((one, other) => (one.key < other.key ? -1 : 1))
    .map(({ address }) => readUnit(`${parent}/${address}`, address, mounts))
    .filter(({ address, inquiry }) => inquiry || existsSync(`${parent}/${address}`));
}

function readUnit(folder: string, address: string, mounts: Map<string, Set<string>>): ListedUnit {
  const [sg] = namesIn(`${folder}/scsi_generic`);
  const [block] = namesIn(`${folder}/block`);
  return {
    address,
    state: attribute(folder, 'state'),
    sg: sg && `/dev/${sg}`,
    block: block && `/dev/${block}`,
    inquiry: bytesIn(`${folder}/inquiry`),
    serialPage: bytesIn(`${folder}/vpd_pg80`),
    identificationPage: bytesIn(`${folder}/vpd_pg83`),
    size: block ? sizeOf(`${folder}/block/${block}`) : undefined,
    mountPoints: [...(mounts.get(block ?? '') ?? [])],
  };
}

function sizeOf(folder: string): ListedUnit['size'] {
  const bytes = BigInt(attribute(folder, 'size') ?? 0) * 512n;
  const blockSize = Number(attribute(folder, 'queue/logical_block_size'));
  if (!bytes || !blockSize || (bytes === EMPTY_CD_BYTES && /\/sr\d+$/.test(folder)))
    return undefined;
  return { blocks: bytes / BigInt(blockSize), blockSize, bytes };
}

/** Goes from each mount down to its disks, as there are often far fewer mounts than disks. */
function mountsByDisk(sysfs: string, proc: string): Map<string, Set<string>> {
  const points = new Map<string, Set<string>>();
  const note = (volume: string, point: string): void => {
    for (const disk of disksUnder(volume))
      points.set(disk, (points.get(disk) ?? new Set<string>()).add(point));
  };
  const noteSource = (source: string, point: string): void => {
    if (source.startsWith('/dev/'))
      note(`${sysfs}/class/block/${basename(real(source) ?? source)}`, point);
  };
  for (const { number, source, point } of parseMountinfo(attribute(proc, 'self/mountinfo') ?? '')) {
    // Btrfs reports a number of its own, with a major of 0.
    if (number.startsWith('0:')) noteSource(source, point);
    else note(`${sysfs}/dev/block/${number}`, point);
  }
  for (const source of parseSwaps(attribute(proc, 'swaps') ?? '')) noteSource(source, '[SWAP]');
  return points;
}

function disksUnder(volume: string): string[] {
  const folder = real(volume);
  if (!folder) return [];
  const whole = existsSync(`${folder}/partition`) ? dirname(folder) : folder;
  const lower = namesIn(`${whole}/slaves`).flatMap((name) => disksUnder(`${whole}/slaves/${name}`));
  return [basename(whole), ...lower];
}

// A unit may go at any moment, so whatever cannot be read is absent.
function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function real(path: string): string | undefined {
  return attempt(() => realpathSync.native(path));
}

function namesIn(folder: string): string[] {
  return attempt(() => readdirSync(folder)) ?? [];
}

function bytesIn(path: string): Uint8Array | undefined {
  return attempt(() => {
    const fd = openSync(path, 'r');
    try {
      return new Uint8Array(page.subarray(0, readSync(fd, page, 0, page.length, 0)));
    } finally {
      closeSync(fd);
    }
  });
}
