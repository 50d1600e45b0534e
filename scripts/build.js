// Compiles into dist/src, then bundles the library and the command, since hundreds of files load slowly.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { link } from './link.js';
import { makeChunks } from './make-chunks.js';
import { makeDebugBundle } from './make-debug-bundle.js';
import { asComment, bundledNotices } from './notices.js';

rmSync('dist', { recursive: true, force: true });
// Types are checked by `npm run typecheck`.
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck', '--sourceMap'], {
  stdio: 'inherit',
});

await build({
  entryPoints: ['dist/src/index.js'],
  outfile: 'dist/index.js',
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  logLevel: 'warning',
});

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const entry = 'dist/commands/index.js';
const [{ chunks, inputs }, debugBundle] = await Promise.all([
  makeChunks(entry, version),
  makeDebugBundle(entry, version),
]);
const notices = asComment(bundledNotices(inputs));
writeFileSync('dist/scsi-debug.cjs', debugBundle + notices);
chunks.set('link', `(${link})`);

// The bundle runs as it stands, as in the executable. bin/scsi.js reads single chunks out of it.
let bundle = 'const chunks = new Map();\n';
const places = {};
for (const [name, text] of chunks) {
  bundle += `chunks.set('${name}', () => `;
  places[name] = [bundle.length, text.length];
  bundle += `${text});\n`;
}
bundle +=
  "const find = (name) => chunks.get(name)?.();\nfind('link')(find, require, __filename);\n";
writeFileSync('dist/scsi.cjs', bundle + notices);

execFileSync(process.execPath, ['scripts/make-code-cache.cjs'], {
  input: JSON.stringify(places),
  env: { ...process.env, SCSI_EMU_HOME: 'dist/machine', SCSI_EMU_UID: '0' },
});
rmSync('dist/machine', { recursive: true });
writeFileSync('dist/scsi.1', execFileSync(process.execPath, ['bin/scsi.js', 'man']));
