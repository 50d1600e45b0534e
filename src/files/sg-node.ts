import type { Stats } from 'node:fs';
import { UsageError } from '../protocol/errors.js';

const SG_MAJOR = 21;

/** An sg node takes what is written to it for commands, and gives a reader nothing. */
export function isSgNode(stats: Stats): boolean {
  return stats.isCharacterDevice() && ((stats.rdev >>> 8) & 0xfff) === SG_MAJOR;
}

export function refuseSgNode(path: string, stats: Stats): void {
  if (process.platform !== 'linux' || !isSgNode(stats)) return;
  throw new UsageError(`${path} is an sg node, which cannot be used as a file`, {
    hint: 'To copy between two devices, pipe `scsi read` into `scsi write`.',
  });
}
