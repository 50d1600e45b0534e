import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, scratch } from '../support/index.js';
import { runErrands } from './package/errands.js';

const run = (cwd, file, ...args) =>
  execFileSync(file, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

const program = `
import { inquiry, open, startStopUnit } from 'scsi-toolkit';
await using device = await open('emu:legacy-cdrom');
const vendor: string | undefined = (await device.send(inquiry())).vendor;
console.log(vendor);
// @ts-expect-error There is no such field.
export const wrong = () => startStopUnit({ eject: true });
`;

const gitUrl = `git+file://${root}`;
const QUICKLY = ['--prefer-offline', '--no-audit', '--no-fund'];
// npm 10 has no such setting, and ignores it.
const STRICT = '--strict-allow-scripts';

function tarball() {
  const pack = ['pack', '--silent', '--ignore-scripts', '--pack-destination', scratch()];
  return scratch(
    run(root, 'npm', ...pack)
      .trim()
      .split('\n')
      .at(-1),
  );
}

/** Installs into a new project, and gives the path of the command. */
function install(source, flags, settings = {}) {
  mkdirSync(scratch('app'));
  writeFileSync(scratch('app/package.json'), JSON.stringify({ type: 'module', ...settings }));
  run(scratch('app'), 'npm', 'install', ...QUICKLY, ...flags, source);
  return scratch('app/node_modules/.bin/scsi');
}

/** Only a real device needs it, so no errand would miss it. */
function expectKoffi(command) {
  const koffi = createRequire(realpathSync(command))('koffi');
  expect(koffi.load(null).func('int getpid()')()).toBe(process.pid);
}

test.each([
  ['the tarball, with no scripts', () => install(tarball(), [STRICT, '--ignore-scripts'])],
  [
    'a git URL, with only its own build allowed',
    () => install(gitUrl, [STRICT], { allowScripts: { [gitUrl]: true, koffi: false } }),
  ],
])('installed from %s, the command, the library and its types work', async (_, installed) => {
  const command = installed();
  expectKoffi(command);
  await runErrands(command);

  const env = { ...process.env, SCSI_DEBUG: '1' };
  const failed = spawnSync(command, ['inquiry', 'emu:none'], { env });
  expect(`${failed.stderr}`).toMatch(/scsi-toolkit\/src\/emulator\/[\w/-]+\.ts:\d+/);
  writeFileSync(scratch('app/main.ts'), program);
  const strictly = ['--strict', '--module', 'nodenext', '--target', 'es2022'];
  run(scratch('app'), join(root, 'node_modules/.bin/tsc'), ...strictly, 'main.ts');
  expect(run(scratch('app'), process.execPath, 'main.js')).toBe('HITACHI\n');
});

test('the single executable works with no Node on the PATH', async () => {
  run(root, process.execPath, 'scripts/package.js', scratch('scsi'));
  await runErrands(scratch('scsi'), { PATH: '' });
});

test('the tarball installs globally with no scripts', () => {
  mkdirSync(scratch('prefix/lib'), { recursive: true });
  const globally = ['--global', '--prefix', scratch('prefix'), STRICT, '--ignore-scripts'];
  run(scratch(), 'npm', 'install', ...QUICKLY, ...globally, tarball());
  const command = scratch('prefix/bin/scsi');
  expectKoffi(command);
  expect(run(scratch(), command, 'inquiry', 'emu:legacy-cdrom')).toContain('HITACHI');
});

test('a clone that ran no scripts says how to build it, and that works', () => {
  const [clone, command] = [scratch('clone'), scratch('clone/bin/scsi.js')];
  run(scratch(), 'git', 'clone', '--quiet', root, clone);
  run(clone, 'npm', 'ci', ...QUICKLY, '--ignore-scripts');
  const { status, stderr } = spawnSync(command, ['--version'], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringContaining('Run `npm run build`')]);
  run(clone, 'npm', 'run', 'build');
  expectKoffi(command);
  expect(run(scratch(), command, 'inquiry', 'emu:legacy-cdrom')).toContain('HITACHI');
});
