import { existsSync, lstatSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isSea } from 'node:sea';
import { fileURLToPath } from 'node:url';
import { ScsiError } from '../../protocol/errors.js';

const OPENING = '#!/bin/sh\n# Made by `scsi install`, and removed by `scsi uninstall`.\n';
const MAX_LAUNCHER_BYTES = 65_536;

/** The words that start this very installation, whatever the user's PATH. */
export function ownCommand(): string[] {
  if (isSea()) return [process.execPath];
  for (let at = fileURLToPath(import.meta.url); at !== '/'; at = dirname(at)) {
    const script = join(at, 'bin/scsi.js');
    if (existsSync(script)) return [process.execPath, realpathSync(script)];
  }
  throw new ScsiError(
    'ENOENT',
    'this copy of scsi-toolkit has no bin/scsi.js for a launcher to run',
  );
}

export function launcherText(words: readonly string[]): string {
  const quoted = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  return `${OPENING}exec ${quoted.join(' ')} "$@"\n`;
}

export function isLauncher(path: string): boolean {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size > MAX_LAUNCHER_BYTES) return false;
  try {
    return readFileSync(path, 'utf8').startsWith(OPENING);
  } catch {
    // Anyone can read one of ours.
    return false;
  }
}
