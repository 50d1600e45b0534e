import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { change, guest, ORDINARY_USER } from './harness/index.js';

test('gives back the status and both outputs', async () => {
  expect(await guest.run('echo out; echo err >&2; exit 7')).toEqual({
    status: 7,
    stdout: 'out\n',
    stderr: 'err\n',
  });
});

test('fails a script that outlasts its time', async () => {
  await expect(guest.run('sleep 600', { timeoutMs: 500 })).rejects.toThrow('still running');
});

test('hands files both ways', async () => {
  writeFileSync(guest.shared('there'), 'abc');
  await guest.check('tr a-z A-Z <$SHARE/there >$SHARE/back');
  expect(readFileSync(guest.shared('back'), 'utf8')).toBe('ABC');
});

test('has an ordinary user, for whom setuid programs work', async () => {
  await change('install -m 4755 /usr/bin/id /run/bin/root-id', 'rm /run/bin/root-id');
  const ids = await guest.check('id -u; id -G; root-id -u', { uid: ORDINARY_USER });
  expect(ids).toBe('4242\n4242\n0');
});

test('has a disc that mounts', async () => {
  await change('mount -r $BLK_CD /mnt', 'umount /mnt');
  expect(await guest.check('cat /mnt/hello.txt')).toBe('hello from the disc');
  expect(await guest.tray('CD')).toMatchObject({ open: false });
});
