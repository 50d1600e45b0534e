// Files that change all at once or not at all, with modes that do not depend on the umask.
import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode } from '../../protocol/errors.js';

/** New files, each made out of sight beside its place, and then moved there in order. */
export class Staging {
  readonly #moves: { draft: string; path: string }[] = [];

  /** Where to make the file that is to become `path`. No other user can reach it there. */
  draft(path: string): string {
    makeFolder(dirname(path));
    const draft = join(mkdtempSync(join(dirname(path), '.scsi-install-')), 'new');
    this.#moves.push({ draft, path });
    return draft;
  }

  write(path: string, text: string, mode: number): void {
    const draft = this.draft(path);
    writeFileSync(draft, text);
    setOwnerAndMode(draft, mode);
  }

  commit(): void {
    for (const { draft } of this.#moves) flush(draft);
    for (const { draft, path } of this.#moves) {
      renameSync(draft, path);
      flush(dirname(path));
    }
  }

  cleanUp(): void {
    for (const { draft } of this.#moves) rmSync(dirname(draft), { recursive: true, force: true });
  }
}

export function setOwnerAndMode(path: string, mode: number): void {
  // A setgid folder would otherwise give the file its own group.
  if (process.geteuid?.() === 0) chownSync(path, 0, 0);
  chmodSync(path, mode);
}

/** Folders that exist are left as they are. */
export function makeFolder(path: string): void {
  if (existsSync(path)) return;
  makeFolder(dirname(path));
  if (mkdirSync(path, { recursive: true, mode: 0o755 })) chmodSync(path, 0o755);
}

export function removeFile(path: string): void {
  if (!existsSync(path)) return;
  rmSync(path);
  flush(dirname(path));
}

export function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch (error) {
    if (!['ENOENT', 'ENOTEMPTY', 'ENOTDIR', 'EBUSY'].includes(errorCode(error) ?? '')) throw error;
  }
}

export function namesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder) : [];
}

/** A path and every folder above it. */
export function lineage(path: string): string[] {
  return path === '/' ? [path] : [path, ...lineage(dirname(path))];
}

function flush(path: string): void {
  const fd = openSync(path, 'r');
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}
