// Compiles the library into dist/src, and bundles the command into dist/scsi.cjs so it starts fast.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
// Types are checked by `npm run typecheck`.
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], {
  stdio: 'inherit',
});

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
await build({
  entryPoints: ['dist/commands/index.js'],
  outfile: 'dist/scsi.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // yargs' ES module needs files beside it at run time; its CommonJS build does not.
  alias: { yargs: './node_modules/yargs/index.cjs' },
  define: { 'import.meta.url': 'bundleUrl', PACKAGE_VERSION: JSON.stringify(version) },
  banner: {
    js: "'use strict';const bundleUrl = require('node:url').pathToFileURL(__filename).href;",
  },
  // A script that is run from a cache has no import().
  supported: { 'dynamic-import': false },
  logLevel: 'warning',
});

// Each run adds to the cache.
const env = { ...process.env, SCSI_EMU_HOME: 'dist/machine', SCSI_EMU_UID: '0' };
for (const verb of ['inquiry emu:disk', 'toc emu:cdrom --json']) {
  execFileSync(process.execPath, ['scripts/make-code-cache.cjs', ...verb.split(' ')], { env });
}
rmSync('dist/machine', { recursive: true });
