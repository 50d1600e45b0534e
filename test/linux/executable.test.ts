import { execFileSync, spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../support/index.js';
import { guest } from './harness/index.js';

const MEMBER = 4321;
// Nothing is on this PATH: no Node, no compiler.
const bare = 'env PATH=/nowhere /run/single/scsi';

beforeAll(async () => {
  execFileSync(process.execPath, ['scripts/package.js', guest.shared('single')], { cwd: root });
  await guest.check(`
    mkdir -p /run/single && mount -t tmpfs -o mode=755 single /run/single
    install -m 755 $SHARE/single /run/single/scsi`);
});

afterAll(() =>
  guest.check(`${bare} uninstall --all; ${bare} load $SG_CD
    sg_turs -n 3 $SG_CD || true; umount /run/single`),
);

test('the executable ejects, installs, and lets a user eject', async () => {
  expect(statSync(guest.shared('single')).mode & 0o6000).toBe(0);
  await guest.check(`${bare} eject $BLK_CD`);
  expect(await guest.tray('CD')).toMatchObject({ open: true });

  await guest.check(`${bare} load $BLK_CD && ${bare} install eject --user ${MEMBER}`);
  expect(await guest.tray('CD')).toMatchObject({ open: false });
  await guest.check('env PATH=/nowhere /usr/local/bin/scsi-eject $BLK_CD', { uid: MEMBER });
  expect(await guest.tray('CD')).toMatchObject({ open: true });
});

test('the executable refuses to run setuid', async () => {
  await guest.check('chmod u+s /run/single/scsi');
  const { status, stderr } = await guest.run(`${bare} inquiry $SG_DISK`, { uid: MEMBER });
  await guest.check('chmod u-s /run/single/scsi');
  expect([status, stderr]).toEqual([51, expect.stringContaining('setuid')]);
});

test('the executable has its licences and its source map', () => {
  const options = { encoding: 'utf8', env: { ...process.env, SCSI_DEBUG: '1' } } as const;
  const { stdout } = spawnSync(guest.shared('single'), ['--licenses'], options);
  for (const name of ['Node.js', 'koffi', 'yargs']) expect(stdout).toContain(`===== ${name} `);
  const { stderr } = spawnSync(guest.shared('single'), ['inquiry', 'emu:none'], options);
  expect(stderr).toMatch(/src\/emulator\/[\w/-]+\.ts:\d+/);
});
