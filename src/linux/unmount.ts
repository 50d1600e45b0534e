import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ScsiError } from '../protocol/errors.js';
import { identify } from './nodes.js';
import { parseMountinfo } from './proc-tables.js';
import { attribute, findUnit, type KnownNode } from './sysfs.js';
import { surveyUses, systemUse, volumesOfMount } from './uses.js';
import { unitIdentity, wholeDiskOf } from './volumes.js';

/** Unmounts the unit's disk and its partitions, the latest mount first, with the caller's own rights. */
export async function unmountUnit(path: string): Promise<void> {
  const { block } = findUnit(identify(path));
  if (!block) return;
  const uses = surveyUses()(block);
  // If something other than a mount uses the disk, refuse before unmounting anything.
  const held = systemUse(path, block, () => uses.filter(({ kind }) => kind !== 'mount'));
  if (held) throw held;
  for (const { name: point } of uses.toReversed()) {
    // With shared propagation, one umount takes several mounts away.
    if (!surveyUses()(block).some(({ name }) => name === point)) continue;
    if (!isOnTop(block, point)) {
      throw new ScsiError('EBUSY', `another file system is mounted over ${path} on ${point}`, {
        hint: 'Unmount that one first. Nothing was ejected.',
      });
    }
    await umount(point);
  }
}

/** Whether this disk has the top mount on the point, which is the one that umount would remove. */
function isOnTop(disk: KnownNode, point: string): boolean {
  const mounts = parseMountinfo(attribute('/proc', 'self/mountinfo') ?? '');
  const top = mounts.findLast((mount) => mount.point === point);
  const volumes = top ? volumesOfMount(top) : [];
  return volumes.some((volume) => unitIdentity(wholeDiskOf(volume)) === unitIdentity(disk));
}

async function umount(point: string): Promise<void> {
  try {
    await promisify(execFile)('umount', [point]);
  } catch (cause) {
    const { stderr, message } = cause as Error & { stderr?: string };
    throw new ScsiError('EBUSY', `cannot unmount ${point}: ${stderr?.trim() || message}`, {
      hint: 'Nothing was ejected. Close what is using it, or run as a user who may unmount it.',
      cause,
    });
  }
}
