import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch, scsi } from '../support/index.js';

test('install --destdir compiles a hardened gate, and does not make it setuid', () => {
  const { status, stderr } = scsi(['install', 'eject', '--group=24', '--destdir', scratch()]);
  expect(status, stderr).toBe(0);
  const gate = scratch('usr/local/libexec/scsi-gate');
  expect(statSync(gate).mode & 0o7777).toBe(0o755);
  const elf = execFileSync('readelf', ['-Wld', '--dyn-syms', gate], { encoding: 'utf8' });
  for (const mark of [/GNU_RELRO/, /Flags: NOW PIE/, /GNU_STACK.* RW /, /__stack_chk_fail/])
    expect(elf).toMatch(mark);
});
