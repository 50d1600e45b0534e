import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gateSourceFolder, provideGate } from '../compile.js';
import { shippedGate } from '../shipped.js';
import { type Staging, setOwnerAndMode } from './files.js';

const SETUID = 0o4755;

/** How the gate is made. Tests put their own in its place, to create no setuid file. */
export interface GateMaker {
  build(output: string): Promise<void>;
  setMode(path: string, mode: number): void;
}

export const realGateMaker: GateMaker = { build: provideGate, setMode: setOwnerAndMode };

/** Stages a new gate, unless the stamp shows that the installed one is this release's, and intact. */
export async function stageGate(
  staging: Staging,
  { gate, stamp }: { gate: string; stamp: string },
  maker: GateMaker,
): Promise<void> {
  if (existsSync(gate) && existsSync(stamp)) {
    const { mode, uid } = statSync(gate);
    const intact = (mode & 0o7777) === SETUID && uid === process.geteuid?.();
    if (intact && readFileSync(stamp, 'utf8') === stampOf(gate)) return;
  }
  const draft = staging.draft(gate);
  await maker.build(draft);
  maker.setMode(draft, SETUID);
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
