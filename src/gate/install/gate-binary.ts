import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gateSourceFolder, provideGate } from '../compile.js';
import { shippedGate } from '../shipped.js';
import { type Staging, setOwnerAndMode } from './files.js';

/** Stages a new gate, unless the stamp shows that the installed one is this release's, and intact. */
export async function stageGate(
  staging: Staging,
  { gate, stamp }: { gate: string; stamp: string },
  mode: number,
): Promise<void> {
  if (existsSync(gate) && existsSync(stamp)) {
    const found = statSync(gate);
    const intact = (found.mode & 0o7777) === mode && found.uid === process.geteuid?.();
    if (intact && readFileSync(stamp, 'utf8') === stampOf(gate)) return;
  }
  const draft = staging.draft(gate);
  await provideGate(draft);
  setOwnerAndMode(draft, mode);
  staging.write(stamp, stampOf(draft), 0o644);
}

function stampOf(gate: string): string {
  const hash = createHash('sha256').update(readFileSync(gate));
  for (const part of origin()) hash.update(part);
  return `scsi-gate-stamp 1 ${hash.digest('hex')}\n`;
}

function origin(): Uint8Array[] {
  const shipped = shippedGate();
  if (shipped) return [shipped];
  const folder = gateSourceFolder();
  return readdirSync(folder)
    .filter((name) => /\.[ch]$/.test(name))
    .sort()
    .map((name) => readFileSync(join(folder, name)));
}
