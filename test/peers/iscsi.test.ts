import { spawnSync } from 'node:child_process';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { serve } from '../support/serve.js';

let server: Awaited<ReturnType<typeof serve>>;
beforeEach(async () => {
  server = await serve();
});
afterEach(() => server.stop());

function run(tool, ...args) {
  const { status, stdout, stderr, error } = spawnSync(tool, args, {
    encoding: 'utf8',
    timeout: 120_000,
  });
  expect(status, `${error ?? stderr}${stdout}`).toBe(0);
  return stdout;
}

test('iscsi-ls finds every unit', () => {
  const listing = run('iscsi-ls', '-s', `iscsi://127.0.0.1:${server.port}`);
  const types = [...listing.matchAll(/Type:(\w+)/g)].map(([, type]) => type);
  expect(types.sort().join(' ')).toBe(
    'DIRECT_ACCESS MEDIA_CHANGER MMC MMC OPTICAL_MEMORY OPTICAL_MEMORY WRITE_ONCE',
  );
});

test('iscsi-inq and iscsi-readcapacity16 describe the disk', () => {
  expect(run('iscsi-inq', server.urls.disk)).toContain('Vendor:EMULATED');
  expect(run('iscsi-readcapacity16', server.urls.disk)).toContain('Total size:1073741824');
});

test("libiscsi's tests of the protocol all run and pass", () => {
  const report = run('iscsi-test-cu', '-d', '-v', '-t', 'iSCSI', server.urls.disk);
  expect(report).toMatch(/tests +15 +15 +15 +0/);
  expect(report).not.toMatch(/\.\.\. *\[SKIPPED\]/);
});

test('QEMU writes and reads with header digests', () => {
  const { target } = server.units.disk;
  const drive = `if=none,id=d,driver=iscsi,transport=tcp,portal=127.0.0.1:${server.port},target=${target},lun=0,header-digest=crc32c`;
  const jobs = ['write -P 0x5a 1M 3M', 'read -P 0x5a 1M 3M', 'read -P 0 4M 1M'];
  const { stdout, stderr } = spawnSync(
    'qemu-system-x86_64',
    ['-machine', 'none', '-display', 'none', '-monitor', 'stdio', '-drive', drive],
    {
      input: `${jobs.map((job) => `qemu-io d "${job}"\n`).join('')}quit\n`,
      encoding: 'utf8',
      timeout: 120_000,
    },
  );
  expect(stdout.match(/(wrote|read) (\d+)\/\2 bytes/g), stderr).toHaveLength(3);
  expect(stdout).not.toContain('verification failed');
  expect(server.stderr()).toBe('');
});
