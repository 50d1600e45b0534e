// Compares the public types with scripts/api-report.txt, or with --update rewrites that file.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const REPORT = 'scripts/api-report.txt';
const FOLDER = resolve('build/api');
const ENTRY = join(FOLDER, 'src/index.d.ts');

/** The declarations that the build puts in dist, less their comments. */
function emit() {
  rmSync(FOLDER, { recursive: true, force: true });
  const flags = ['--noCheck', '--emitDeclarationOnly', '--removeComments', '--outDir', FOLDER];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], {
    stdio: 'inherit',
  });
}

/** Every declaration that the entry point leads to, sorted by name. */
function extract() {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: ENTRY,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          files: [ENTRY],
          // With no types of Node's, a declaration that needs them is an error.
          compilerOptions: {
            strict: true,
            module: 'nodenext',
            lib: ['es2022', 'dom', 'esnext.disposable'],
            types: [],
          },
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: 'api',
        reportFolder: FOLDER,
        reportTempFolder: join(FOLDER, 'draft'),
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
      },
    },
  });
  const faults = [];
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback(message) {
      message.handled = true;
      if (message.logLevel === 'error')
        faults.push(message.formatMessageWithLocation(resolve('.')));
    },
  });
  return { faults, markdown: readFileSync(join(FOLDER, 'api.api.md'), 'utf8') };
}

/** The code of the extractor's page, without its notes. */
function declarationsIn(markdown) {
  const code = markdown.split(/^```.*$/m)[1];
  return `${code.replace(/^ *\/\/.*\n/gm, '').trim()}\n`;
}

/** Types that an exported function or builder names, and that its caller could not. */
function unexportedIn(report) {
  // A name that is also a global's is declared as Name_2, and exported in a line of its own.
  const hidden = [...report.matchAll(/^(?:class|interface|type) (\w+)/gm)].map(([, name]) => name);
  const signatures = report
    .split('\n\n')
    .filter((each) => /^(export const|(export )?function) /.test(each));
  const named = new Set(signatures.join(' ').match(/\w+/g));
  return hidden.filter((name) => named.has(name) && !report.includes(`export { ${name} as `));
}

emit();
const { faults, markdown } = extract();
const report = declarationsIn(markdown);
for (const name of unexportedIn(report)) {
  faults.push(`${name} is in a public signature, so src/index.ts must export it.`);
}

if (process.argv.includes('--update')) {
  writeFileSync(REPORT, report);
} else if (readFileSync(REPORT, 'utf8') !== report) {
  spawnSync('diff', ['-u', '-F', '^[a-z]', REPORT, '-'], { input: report, stdio: ['pipe', 2, 2] });
  faults.push(
    `The public types changed. If that is meant, run \`npm run api\` and commit ${REPORT}.`,
  );
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
