// The rows that need Linux's own SCSI stack. They share one boot of the tests' QEMU guest.
import { build } from 'esbuild';
import commands from './guest-commands.js';
import read from './guest-read.js';
import scan from './guest-scan.js';

export default async function guestRows({ compare, defer }) {
  const guest = await boot();
  defer(guest.stop);
  for (const row of [read, scan, commands]) await row({ compare, guest });
}

/** The harness is TypeScript, which Node 20 cannot load. */
export async function boot() {
  await build({
    entryPoints: ['test/linux/harness/boot.ts'],
    outfile: 'build/bench/boot.js',
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  const { bootGuest } = await import('../build/bench/boot.js');
  return bootGuest();
}
