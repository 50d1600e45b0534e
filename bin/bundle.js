// Runs dist/scsi.cjs from V8's code cache, which saves most of the time that compiling it takes.
// This folder is CommonJS because starting the loader of ES modules would cost more again.
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const bundle = join(__dirname, '../dist/scsi.cjs');
const cache = join(__dirname, '../dist/scsi.cache');

/** V8 ignores a cache that another version of it made. */
function run() {
  const source = `(function (require, __filename, __dirname) {${readFileSync(bundle, 'utf8')}\n})`;
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(source, { filename: bundle, cachedData });
  script.runInThisContext()(require, bundle, dirname(bundle));
  return script;
}

module.exports = { cache, run };
