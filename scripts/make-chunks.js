// Splits the command at each import() into chunks, each the text of a function for link.js.
// A run then reads and compiles only the code that it uses. With the code cache, that saves about
// 60 ms of each start, more than an empty Node process takes.
import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, transform } from 'esbuild';

/** Required in the middle of synchronous code, where esbuild cannot split. */
const requiredLate = ['iconv-lite', 'chardet', 'table'];

const common = {
  bundle: true,
  write: false,
  metafile: true,
  outdir: 'dist/chunks',
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
};

/** What every bundle of the command is built with. */
export function commandOptions(entry, version) {
  return {
    ...common,
    entryPoints: [entry],
    // yargs' ES module needs files beside it at run time; its CommonJS build does not.
    alias: { yargs: './node_modules/yargs/yargs.cjs' },
    define: { PACKAGE_VERSION: JSON.stringify(version), __dirname: '"/"' },
  };
}

/**
 * `chunks` maps the name by which a chunk is required to its text, which is ASCII. Those that every
 * run needs are one text, `core`, since each text has a cost of its own. `inputs` are the files in them.
 */
export async function makeChunks(entry, version) {
  const split = await build({
    ...commandOptions(entry, version),
    format: 'esm',
    splitting: true,
    chunkNames: '[hash]',
    external: requiredLate,
  });
  refuseLiveExports(Object.keys(split.metafile.inputs).filter((path) => existsSync(path)));
  const late = await build({
    ...common,
    entryPoints: requiredLate.map((name) => ({ in: name, out: name })),
  });
  const named = [
    ...split.outputFiles.map(({ path, text }) => [`./${basename(path)}`, plainExports(text)]),
    ...late.outputFiles.map(({ path, text }) => [basename(path, '.js'), text]),
  ];
  const chunks = new Map(
    await Promise.all(named.map(async ([name, text]) => [name, await asFunction(text)])),
  );
  const always = [...importedBy('dist/chunks/index.js', split.metafile.outputs)];
  const core = always.map((name) => `['${name}', ${chunks.get(name)}]`);
  for (const name of always) chunks.delete(name);
  chunks.set('core', `[${core.join(',\n')}]`);
  return { chunks, inputs: Object.keys({ ...split.metafile.inputs, ...late.metafile.inputs }) };
}

/** The names of a chunk and of all that it cannot start without. */
function importedBy(path, outputs, names = new Set()) {
  names.add(`./${basename(path)}`);
  for (const { path: next, kind, external } of outputs[path].imports) {
    if (kind === 'import-statement' && !external) importedBy(next, outputs, names);
  }
  return names;
}

/** esbuild would export through two getters a name, which slows both the start and every call. */
function plainExports(text) {
  return text.replace(
    /^export \{([^}]*)\};$/m,
    (_, names) =>
      `module.exports = { __esModule: true, ${names.replace(/(\S+) as ([\w$]+)/g, '$2: $1')} };`,
  );
}

function refuseLiveExports(paths) {
  const path = paths.find((each) => /^export let /m.test(readFileSync(each, 'utf8')));
  if (path)
    throw new Error(`${path} has an \`export let\`, whose changes no other chunk would see.`);
}

async function asFunction(text) {
  const { code } = await transform(text, {
    format: 'cjs',
    target: common.target,
    minify: true,
    lineLimit: 200,
    define: { 'import.meta.url': 'importMeta.url' },
    // A script that is run from a cache has no import().
    supported: { 'dynamic-import': false },
  });
  // esbuild escapes strings, but not regular expressions.
  const ascii = code.replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `(function (require, module, exports, importMeta) {'use strict';${ascii}\n})`;
}
