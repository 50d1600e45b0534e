import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, ScsiError } from '../../protocol/errors.js';
import { makeFolder, namesIn, removeIfEmpty } from './files.js';

const PATIENCE_MS = 120_000;

/**
 * Runs a job while no other installer does. Each puts up a claim of its own and goes ahead only if
 * it sees no other, so the claim of one that died can be removed without a race.
 */
export async function withLock(folder: string, job: () => Promise<void>): Promise<void> {
  const own = `.lock-${process.pid}-${randomUUID()}`;
  const giveUpAt = Date.now() + PATIENCE_MS;
  for (;;) {
    let rival: string | undefined;
    try {
      if (claim(folder, own)) {
        rival = namesIn(folder).find((name) => name !== own && isLiveClaim(folder, name));
        if (!rival) return await job();
      }
    } finally {
      rmSync(join(folder, own), { force: true });
      removeIfEmpty(folder);
    }
    if (Date.now() > giveUpAt) {
      throw new ScsiError('EBUSY', 'another scsi install or uninstall is still running', {
        hint: `Wait for it. If there is none, remove ${join(folder, rival ?? '.lock-*')}.`,
      });
    }
    await sleep(20 + Math.random() * 100);
  }
}

/** False if another installer removed the empty folder just then. */
function claim(folder: string, name: string): boolean {
  try {
    makeFolder(folder);
    writeFileSync(join(folder, name), '', { mode: 0o600 });
    return true;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return false;
    throw error;
  }
}

function isLiveClaim(folder: string, name: string): boolean {
  const [, pid] = /^\.lock-([1-9]\d*)-/.exec(name) ?? [];
  if (!pid) return false;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (errorCode(error) === 'EPERM') return true;
    rmSync(join(folder, name), { force: true });
    return false;
  }
  return true;
}
