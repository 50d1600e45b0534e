import type { Stats } from 'node:fs';

const SG_MAJOR = 21;

/** An sg node takes what is written to it for commands, and gives a reader nothing. */
export function isSgNode(stats: Stats): boolean {
  return stats.isCharacterDevice() && ((stats.rdev >>> 8) & 0xfff) === SG_MAJOR;
}
