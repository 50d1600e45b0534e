// Taking a block device for oneself: the same for a unit that is held and for an output file.
import { constants } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, ScsiError } from '../protocol/errors.js';
import { openElsewhere, pausesMs } from './locks.js';
import { closeNode, openNode } from './nodes.js';
import { dropCaches } from './page-cache.js';
import { rereadCapacity, rereadPartitions } from './reread.js';
import { attribute, type KnownNode } from './sysfs.js';
import { systemUse } from './uses.js';
import { aliasesOf, isPartition } from './volumes.js';

const { O_EXCL, O_RDONLY, O_RDWR } = constants;

export type Reach = 'cache' | 'contents' | 'size';

/** A volume, and the same volume on its unit's other paths, opened with O_EXCL to keep mounts out. */
export interface Claim {
  readonly fd: number;
  /** Has the kernel forget its cache, then its partitions too, or also its size. */
  refresh(reach: Reach): Promise<void>;
  release(): Promise<void>;
}

/** Refuses a volume that is in use. Otherwise none of its pages is left in the kernel's cache. */
export async function claim(path: string, volume: KnownNode, access: number): Promise<Claim> {
  const fd = await openExclusive(path, volume, access).catch((error: unknown) => {
    throw errorCode(error) === 'ENOENT' ? cannotCheck(path, volume) : error;
  });
  const held = new Map([[fd, volume]]);
  const release = async (): Promise<void> =>
    void (await Promise.all([...held.keys()].map((heldFd) => closeNode(heldFd))));
  try {
    const use = systemUse(path, volume);
    if (use) throw use;
    for (const twin of twinsOf(volume)) {
      // Ignore a path that is down or that we may not open: `systemUse` has checked it already.
      await openExclusive(`${twin.path}, another path to ${path},`, twin, O_RDONLY).then(
        (twinFd) => held.set(twinFd, twin),
        (error: unknown) => errorCode(error) === 'EBUSY' && Promise.reject(error),
      );
    }
    await dropCaches(volume);
  } catch (error) {
    await release();
    throw error;
  }
  const refresh = async (reach: Reach): Promise<void> => {
    await dropCaches(volume);
    if (reach === 'cache' || isPartition(volume)) return;
    for (const [diskFd, disk] of held) {
      if (reach === 'size') await rereadCapacity(disk);
      await rereadPartitions(disk, diskFd);
    }
  };
  return { fd, refresh, release };
}

/**
 * The error for a volume that someone has set read-only, in whole or in part. A write-protected
 * medium has the same flag, but its node fails to open for writing. That case gives no error here,
 * so that the drive reports it.
 */
export async function readOnlyRefusal(
  path: string,
  volume: KnownNode,
): Promise<ScsiError | undefined> {
  const flagged = aliasesOf(volume).find(({ folder }) => attribute(folder, 'ro') === '1');
  if (!flagged) return undefined;
  const failure = await openNode(flagged, O_RDWR).then(closeNode).catch(errorCode);
  if (failure === 'EROFS') return undefined;
  const subject = flagged.path === path ? path : `${path} cannot be changed, as ${flagged.path}`;
  return new ScsiError('EROFS', `${subject} is set read-only`, {
    hint: `If you mean to change it, run \`blockdev --setrw ${flagged.path}\` first.`,
  });
}

function twinsOf(volume: KnownNode): KnownNode[] {
  return aliasesOf(volume).filter(
    (alias) => alias.number !== volume.number && isPartition(alias) === isPartition(volume),
  );
}

async function openExclusive(path: string, volume: KnownNode, access: number): Promise<number> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await openNode(volume, access | O_EXCL);
    } catch (error) {
      if (errorCode(error) !== 'EBUSY') throw error;
    }
    const use = systemUse(path, volume);
    if (use) throw use;
    if (attempt === pausesMs.length) throw openElsewhere(path);
    await sleep(pausesMs[attempt]);
  }
}

function cannotCheck(path: string, block: KnownNode): ScsiError {
  const message = `cannot make sure that ${path} is not mounted: ${block.path} is missing`;
  return new ScsiError('ENOENT', message, {
    hint: `In a container, pass in ${block.path} as well.`,
  });
}
