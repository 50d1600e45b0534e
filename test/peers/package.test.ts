import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, scratch } from '../support/index.js';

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

test.each([
  [
    'the tarball',
    () =>
      scratch(
        run(root, 'npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', scratch())
          .trim()
          .split('\n')
          .at(-1),
      ),
  ],
  ['a git URL', () => `git+file://${root}`],
])('installed from %s, the command, the library and its types work', (_, source) => {
  const app = scratch('app');
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(app, 'main.ts'), program);
  run(app, 'npm', 'install', '--prefer-offline', source());

  const output = run(
    app,
    join(app, 'node_modules/.bin/scsi'),
    'play',
    'emu:cdrom',
    '-t',
    '3',
    '-n',
    '2',
  );
  expect(output).toContain('tracks 3 to 4');
  const env = { ...process.env, SCSI_DEBUG: '1' };
  const failed = spawnSync(join(app, 'node_modules/.bin/scsi'), ['inquiry', 'emu:none'], { env });
  expect(`${failed.stderr}`).toMatch(/scsi-toolkit\/src\/emulator\/[\w/-]+\.ts:\d+/);
  run(
    app,
    join(root, 'node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'main.ts',
  );
  expect(run(app, process.execPath, 'main.js')).toBe('HITACHI\n');
});
