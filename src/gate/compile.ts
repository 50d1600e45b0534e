import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { errorCode, ScsiError } from '../protocol/errors.js';
import { shippedGate } from './shipped.js';

export interface CompileOptions {
  /** Each value is C source, so a string needs its quotes. */
  defines?: Record<string, string | number>;
  flags?: readonly string[];
  /** By default, the first of cc, gcc and clang on the PATH. */
  compiler?: string;
}

const hardenedFlags = [
  ...['-std=gnu11', '-O2', '-Wall', '-Wextra', '-Wformat=2', '-fno-strict-overflow'],
  ...['-U_FORTIFY_SOURCE', '-D_FORTIFY_SOURCE=2', '-fstack-protector-strong'],
  ...['-fstack-clash-protection', '-fPIE', '-pie', '-Wl,-z,relro,-z,now,-z,noexecstack'],
];

export function gateSourceFolder(): string {
  // Seen from src/gate, the bundles in dist, and dist/src/gate.
  const folder = ['c', '../src/gate/c', '../../../src/gate/c']
    .map((path) => fileURLToPath(new URL(path, import.meta.url)))
    .find((path) => existsSync(join(path, 'gate.h')));
  if (folder) return folder;
  throw new ScsiError('ENOENT', "the gate's sources are missing from this package", {
    hint: 'Install scsi-toolkit again.',
  });
}

export async function compileGate(output: string, options: CompileOptions = {}): Promise<void> {
  const { defines = {}, flags = [], compiler } = options;
  const folder = gateSourceFolder();
  const sources = (await readdir(folder)).filter((name) => name.endsWith('.c')).sort();
  const args = [
    ...hardenedFlags,
    ...Object.entries(defines).map(([name, value]) => `-D${name}=${value}`),
    ...['-o', output, ...sources.map((name) => join(folder, name)), ...flags],
  ];
  for (const program of compiler ? [compiler] : ['cc', 'gcc', 'clang']) {
    try {
      await promisify(execFile)(program, args);
      return;
    } catch (cause) {
      if (errorCode(cause) === 'ENOENT') continue;
      const reason = (cause as { stderr?: string }).stderr?.trim() || String(cause);
      throw new ScsiError('ENOEXEC', `${program} could not compile the gate:\n${reason}`, {
        hint: 'It needs the headers of libc and Linux (on Debian, the package libc6-dev).',
        cause,
      });
    }
  }
  throw new ScsiError('ENOENT', 'the gate must be compiled, and there is no C compiler', {
    hint: 'Install gcc or clang, or use the single executable, which holds a built gate.',
  });
}

/** Writes a gate that is not yet setuid: the built one if one ships, else a fresh build. */
export async function provideGate(output: string): Promise<void> {
  const shipped = shippedGate();
  if (shipped) await writeFile(output, shipped, { mode: 0o755 });
  else await compileGate(output);
}
