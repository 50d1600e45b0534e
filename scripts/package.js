// Builds one executable, build/scsi, that holds Node, the bundle, koffi's addon, a built gate
// and the licences of them all.
import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { compileGate } from '../dist/src/gate/compile.js';
import { startExecutable } from './executable-start.js';
import { runtimeNotices, splitNotices } from './notices.js';

const require = createRequire(import.meta.url);
const { default: sea } = require('@yao-pkg/pkg/lib-es5/sea.js');

if (process.platform !== 'linux') throw new Error('The executable can be built only on Linux.');
const output = resolve(process.argv[2] ?? 'build/scsi');
mkdirSync('build', { recursive: true });
const work = mkdtempSync(resolve('build/package-'));
// pkg runs `npx postject` in its temporary folder, which finds ours only inside the project.
process.env.TMPDIR = work;

try {
  const [gate, executable] = [join(work, 'scsi-gate'), join(work, 'scsi')];
  await compileGate(gate);
  const { code, notices } = splitNotices(readFileSync('dist/scsi.cjs', 'utf8'));
  const assets = {
    'scsi-gate': gate,
    'koffi.node': koffiAddon(),
    debug: resolve('dist/scsi-debug.cjs'),
    notices: join(work, 'notices.txt'),
  };
  writeFileSync(assets.notices, notices + runtimeNotices());
  const main = join(work, 'main.cjs');
  writeFileSync(main, `(${startExecutable})(require, __filename, () => {\n${code}});\n`);
  await sea(main, {
    // Naming this Node keeps pkg from downloading one.
    nodePath: process.execPath,
    targets: [
      {
        nodeRange: `node${process.versions.node}`,
        platform: 'linux',
        arch: process.arch,
        output: executable,
      },
    ],
    seaConfig: { useCodeCache: true, assets },
  });
  prove(executable);
  // The output may be on another file system.
  copyFileSync(executable, `${output}.new`);
  renameSync(`${output}.new`, output);
  console.log(`Built and ran ${output}`);
} finally {
  rmSync(work, { recursive: true, force: true });
}

/** The file that koffi itself picks for this processor and C library. */
function koffiAddon() {
  require('koffi');
  return Object.keys(require.cache).find((path) => path.endsWith('koffi.node'));
}

/** pkg reports success even when it has left a plain copy of Node. */
function prove(executable) {
  const options = { cwd: work, env: { PATH: '', SCSI_EMU_HOME: join(work, 'machine') } };
  const reply = execFileSync(executable, ['play', 'emu:cdrom', '-t', '3', '--json'], options);
  if (JSON.parse(reply).first_track !== 3) throw new Error(`The executable answered ${reply}`);
}
