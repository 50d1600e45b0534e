import { closeSync, openSync, unlinkSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { getAsset } from 'node:sea';

/** Loads a native addon that the single executable holds. The loader can only take a file. */
export function loadEmbeddedAddon(name: string): unknown {
  const code = new Uint8Array(getAsset(name));
  let failure: unknown;
  // Any of these may be missing, read-only or mounted noexec.
  for (const folder of [tmpdir(), '/dev/shm', '/run', homedir()]) {
    try {
      return loadFrom(join(folder, `scsi-${crypto.randomUUID()}`), code);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

/** The file is loaded by its descriptor, so nobody can put another in its place. */
function loadFrom(path: string, code: Uint8Array): unknown {
  const fd = openSync(path, 'wx', 0o500);
  try {
    unlinkSync(path);
    writeFileSync(fd, code);
    const addon = { exports: {} };
    process.dlopen(addon, `/proc/self/fd/${fd}`);
    return addon.exports;
  } finally {
    closeSync(fd);
  }
}
