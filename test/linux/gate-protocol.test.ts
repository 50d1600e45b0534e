import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { compileGate } from '../../src/gate/compile.js';
import { root } from '../support/index.js';
import { programs } from './gate/client.js';
import { granting } from './gate/granting.js';
import { hardening } from './gate/hardening.js';
import { keeping } from './gate/keeping.js';
import { useGate } from './gate/setup.js';
import { guest } from './harness/index.js';

const source = (name: string) => join(root, 'test/linux/gate', name);
let failures: Record<string, string | null>;

useGate();
beforeAll(async () => {
  execFileSync('cc', ['-o', guest.shared('caller'), source('caller.c')]);
  await Promise.all([
    compileGate(guest.shared('impatient'), { defines: { IDLE_SECONDS: 3, HELD_IDLE_SECONDS: 3 } }),
    compileGate(guest.shared('brief'), { defines: { TOTAL_SECONDS: 4 } }),
    compileGate(guest.shared('confined'), { flags: [source('confined.c'), '-Wl,--wrap=main'] }),
    build({
      entryPoints: [source('main.ts')],
      outfile: guest.shared('cases.mjs'),
      bundle: true,
      platform: 'node',
      format: 'esm',
    }),
  ]);
  await guest.check(`
    install -D -t ${programs} $SHARE/{caller,confined,cases.mjs}
    install -m 4755 -t ${programs} $SHARE/{impatient,brief}`);
  failures = (await guest.run(`node ${programs}/cases.mjs`, { timeoutMs: 800_000 })).json;
});
afterAll(async () => void (await guest.check(`rm -r ${programs}`)));

test.each(Object.keys({ ...granting, ...hardening, ...keeping }))('%s', (name) => {
  expect(failures[name], failures[name] ?? undefined).toBeNull();
});

test('the gate links to libc alone, and to nothing that reads the environment or runs a program', () => {
  const listing = execFileSync('readelf', ['-dW', '--dyn-syms', guest.shared('gate')]).toString();
  expect(listing.match(/(?<=Shared library: \[)(?!ld-).*(?=\])/g)).toEqual(['libc.so.6']);
  expect(listing).toMatch(/UND setresuid/);
  expect(listing).not.toMatch(/getenv|environ|UND (f?exec|system|popen|posix_spawn|dlopen)/);
});
