import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compileGate } from '../../src/gate/compile.js';
import { run, sources, testSource } from '../gate/support.js';
import { scratch } from '../support/index.js';

test.each(['gcc', 'clang'])('%s builds a hardened gate with no warning', async (compiler) => {
  await compileGate(scratch('gate'), { compiler, flags: ['-Werror'] });
  const options = ['--wide', '--program-headers', '--dynamic', '--dyn-syms'];
  const { stdout } = await run('readelf', [...options, scratch('gate')], {
    env: { ...process.env, LC_ALL: 'C' },
  });
  expect(stdout).toMatch(/FLAGS_1.* NOW PIE/);
  expect(stdout).toContain('GNU_RELRO');
  expect(stdout).toMatch(/GNU_STACK.* RW +0x/);
  expect(stdout).toContain('__stack_chk_fail');
  expect(stdout).toMatch(/ __\w+_chk@/);
  expect(stdout).not.toMatch(/RWE|RPATH|RUNPATH|TEXTREL/);
  expect(stdout.match(/(?<=Shared library: \[)lib[^.]+/g)).toEqual(['libc']);
  // It reads no environment and runs nothing.
  expect(stdout).not.toMatch(/UND _*((secure_)?getenv|f?exec\w+|system|popen|\w*spawn\w*|dlopen)@/);
});

const analysers = {
  clang: (file) =>
    run('clang', [
      ...['--analyze', '--analyzer-output', 'text', '-o', scratch('report'), file],
      ...['-Xclang', '-analyzer-werror', '-Xclang', '-analyzer-config'],
      ...['-Xclang', 'max-nodes=30000'],
      ...(file.endsWith('process.c') ? [] : ['-include', testSource('require.h')]),
    ]),
  cppcheck: (file) =>
    run('cppcheck', [
      ...['--quiet', '--error-exitcode=1', '--enable=warning,portability', '--std=c11'],
      ...['-D__x86_64__', '-D__LP64__', '-D__BYTE_ORDER__=1', '-D__ORDER_LITTLE_ENDIAN__=1', file],
    ]),
};

describe.each(Object.entries(analysers))('the analyser of %s', (_, analyse) => {
  const files = readdirSync(sources).filter((f) => f.endsWith('.c'));

  test.each(files)('finds nothing in %s', async (file) => {
    expect((await analyse(join(sources, file))).stderr).toBe('');
  });

  test('fails on a fault', async () => {
    writeFileSync(scratch('fault.c'), 'int main(void) { int *at = 0; return *at; }\n');
    await expect(analyse(scratch('fault.c'))).rejects.toThrow(/null pointer/i);
  });
});
