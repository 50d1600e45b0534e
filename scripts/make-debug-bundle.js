// The command as SCSI_DEBUG=1 runs it: one file, with its names kept and a map to the TypeScript.
// It is a file of its own so that other runs pay nothing for it.
import { build } from 'esbuild';
import { commandOptions } from './make-chunks.js';

export async function makeDebugBundle(entry, version) {
  const options = commandOptions(entry, version);
  const { outputFiles } = await build({
    ...options,
    format: 'cjs',
    sourcemap: 'inline',
    sourcesContent: false,
    // The map's paths are relative to this folder, and stay inside the package.
    outdir: 'dist',
    preserveSymlinks: true,
    define: { ...options.define, 'import.meta.url': 'bundleUrl' },
    banner: {
      js: "'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename).href;",
    },
  });
  return outputFiles[0].text;
}
