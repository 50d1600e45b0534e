// An esbuild plugin that cuts from libraries the work that they do at each start and we never use.
// An edit that no longer matches, after an upgrade, fails the build.
import { readFileSync } from 'node:fs';

const edits = {
  'yargs/build/index.cjs': [
    // Renders the whole help before each handler, to print on failure; we print our own message.
    [/cacheHelpMessage=function\(\)\{[^}]*\}/, 'cacheHelpMessage=function(){}'],
    // Searches the folders above for a package.json, whose version we then replace.
    [/this\[\w+\]\(\)\.version\|\|"unknown"/, '"unknown"'],
    // Checks the types of our own arguments, which the compiler has done.
    [/(?<="sixth"\];function \w+\([\w,]+\)\{)/, 'return;'],
    // These two would load node:assert and the streams.
    [
      /require\("assert"\)/,
      `{ strictEqual: (a, b, why) => Object.is(a, b) || require("assert").strictEqual(a, b, why),
         notStrictEqual: (a, b, why) => Object.is(a, b) && require("assert").notStrictEqual(a, b, why) }`,
    ],
    [/stdColumns:[^}]*/, 'stdColumns:null'],
    // Only help needs it.
    [/cliui:require\("cliui"\)/, 'cliui:(options)=>require("cliui")(options)'],
  ],
  // yargs' translations do not ship.
  'y18n/build/index.cjs': [
    [/_readLocaleFile\(\) \{/, '$& return (this.cache[this.locale] = {});'],
    [/const str = args\.shift\(\);/, '$& if (args.length === 0) return str;'],
  ],
  // Checks our constant options against a schema, with code larger than the rest of the library.
  'table/dist/src/validateConfig.js': [[/^[\s\S]*$/, 'exports.validateConfig = () => {};']],
  // Builds tables of colours, which only coloured cells need.
  'slice-ansi/index.js': [[/require\('ansi-styles'\)/, '{ get codes() { return $&.codes; } }']],
  // Compiles a huge pattern of emoji, which ASCII cannot hold.
  'string-width/index.js': [
    [/require\('emoji-regex'\)/, '() => $&()'],
    [/string = stripAnsi\(string\);/, 'if (/^[ -~]*$$/.test(string)) return string.length; $&'],
  ],
};

const unseen = new Set(Object.keys(edits));

export function requireAllTrimmed() {
  if (unseen.size > 0) throw new Error(`These are no longer bundled: ${[...unseen].join(', ')}`);
}

export const trimLibraries = {
  name: 'trim-libraries',
  setup(build) {
    for (const [file, changes] of Object.entries(edits)) {
      const filter = new RegExp(`node_modules/${file}$`.replaceAll('/', '[/\\\\]'));
      build.onLoad({ filter }, ({ path }) => {
        unseen.delete(file);
        let contents = readFileSync(path, 'utf8');
        for (const [pattern, replacement] of changes) {
          if (!pattern.test(contents)) throw new Error(`${file} no longer has ${pattern}`);
          contents = contents.replace(pattern, replacement);
        }
        return { contents };
      });
    }
    // Only a program that imports the library can watch its buses.
    build.onResolve({ filter: /^node:diagnostics_channel$/ }, ({ path }) => ({
      path,
      namespace: 'unused',
    }));
    build.onLoad({ filter: /./, namespace: 'unused' }, () => ({
      contents: 'export const channel = () => ({ publish() {} });',
    }));
  },
};
