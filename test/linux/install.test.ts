// The installer and the gate together, for users and groups that the system knows.
import { copyFile } from 'node:fs/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { compileGate } from '../../src/gate/compile.js';
import { change, guest } from './harness/index.js';

async function run(script: string) {
  const { status, stderr } = await guest.run(script);
  return { status, stderr };
}

const as = (user: string, command: string) =>
  run(`setpriv --reuid ${user} --regid ${user} --init-groups ${command}`);
const denied = (text: string) => ({ status: 51, stderr: expect.stringContaining(text) });
const succeeded = { status: 0, stderr: '' };

beforeAll(async () => {
  // gcc is slow in the guest, so its `cc` only copies what the host has compiled.
  await compileGate(guest.shared('install-gate'));
  await guest.check(`
    mkdir quick
    printf '%s\n' '#!/bin/sh' 'until [ "$1" = -o ]; do shift; done' 'cp $SHARE/install-gate "$2"' >quick/cc
    chmod +x quick/cc
    cp /etc/passwd /etc/group /run/work
    printf '%s\n' member:x:4501:4501::/:/bin/sh outsider:x:4502:4502::/:/bin/sh >>/etc/passwd
    printf '%s\n' member:x:4501: outsider:x:4502: trays:x:4500:member >>/etc/group
    cat >peek.yaml <<END
version: 1
name: peek
devices: [{ type: disk }]
parameters: { block: { type: integer, min: 2, max: 5 } }
steps:
  - cdb: 28 00 00 00 00 00 00 00 01 00
    fields: [{ byte: 2, width: 32, parameter: block }]
    data: { in: 512 }
END
    sed 's/max: 5/max: 6/' peek.yaml >wider.yaml`);
});

afterAll(() =>
  guest.check(`
    [ ! -e /etc/scsi-toolkit ] || scsi uninstall --all
    cat passwd >/etc/passwd; cat group >/etc/group; rm -r quick passwd group peek.yaml wider.yaml
    sg_start --load $SG_CD; sg_turs -n 3 $SG_CD || true`),
);

test('a member ejects; an outsider, another tool and a fixed disk are denied', async () => {
  expect(await run('PATH=$PWD/quick:$PATH scsi install eject --group trays')).toEqual(succeeded);
  expect(await guest.check('stat -c %u:%a /usr/local/libexec/scsi-gate')).toBe('0:4755');

  expect(await as('outsider', 'scsi-eject $BLK_CD')).toEqual(denied('scsi install eject'));
  expect((await guest.tray('CD')).open).toBe(false);

  expect(await as('member', 'scsi-eject $BLK_CD')).toEqual(succeeded);
  expect(await as('member', 'scsi load $BLK_CD')).toEqual(denied('scsi install load'));
  expect((await guest.tray('CD')).open).toBe(true);

  await guest.check('sg_start --load $SG_CD');
  expect((await guest.tray('CD')).open).toBe(false);
  expect(await as('member', 'scsi eject $SG_CD')).toEqual(succeeded);
  expect((await guest.tray('CD')).open).toBe(true);
  await guest.check('sg_start --load $SG_CD');

  expect(await as('member', 'scsi eject $SG_DISK')).toEqual(denied('no grant'));
  expect(await as('member', 'scsi install load --user member')).toEqual(denied('needs root'));
});

test('a tool file is granted on one unit, within its range, and never while mounted', async () => {
  const install = 'scsi install peek.yaml --user member --device $BLK_DEBUG --yes';
  await guest.check(install);
  expect(await as('member', 'scsi-peek $SG_DEBUG --block 5')).toEqual(succeeded);
  expect(await as('member', 'scsi-peek $SG_DISK --block 5')).toEqual(
    denied('tools/peek.yaml --user'),
  );
  // The user's own copy of the file allows 6, so it is the gate that refuses.
  expect(await as('member', 'scsi run wider.yaml $SG_DEBUG --block 6')).toEqual(
    denied('28 00 00 00 00 06'),
  );

  await change(
    'mke2fs -qF $BLK_DEBUG; mkdir /run/peeked; mount $BLK_DEBUG /run/peeked',
    'umount /run/peeked; rmdir /run/peeked; dd if=/dev/zero of=$BLK_DEBUG bs=1M count=1 conv=fsync',
  );
  const busy = { status: 66, stderr: expect.stringContaining('/run/peeked') };
  expect(await as('member', 'scsi-peek $SG_DEBUG --block 5')).toEqual(busy);
  expect(await run(install)).toEqual(busy);
});

test('a version 2 grant allows a loop over its bounds, and no further', async () => {
  await change(
    `cat >sweep.yaml <<END
version: 2
name: sweep
devices: [{ type: disk, vendor: "*" }]
parameters: { end: { type: integer, min: 1, max: 4 } }
steps:
  - repeat: { to: end }
    cdb: 28 00 00 00 00 00 00 00 01 00
    fields: [{ byte: 2, width: 32, parameter: repeat.at }]
    data: { in: 512 }
    save: true
END
     sed 's/max: 4/max: 5/' sweep.yaml >further.yaml
     PATH=$PWD/quick:$PATH scsi install sweep.yaml --user outsider --device $BLK_DEBUG --yes`,
    'scsi uninstall sweep; rm -f sweep.yaml further.yaml swept',
  );
  expect((await as('outsider', 'scsi-sweep $SG_DEBUG --end 4 -o - >swept')).status).toBe(0);
  await guest.check('head -c 2048 $BLK_DEBUG | cmp - swept');
  expect(await as('outsider', 'scsi run further.yaml $SG_DEBUG --end 5 -o - >swept')).toEqual(
    denied('28 00 00 00 00 04'),
  );
});

test('a grant that lists commands as queries still runs them, though they are not', async () => {
  const file = new URL('../tools/tool-file/former-queries.yaml', import.meta.url);
  await copyFile(file, guest.shared('former-queries.yaml'));
  await change(
    `PATH=$PWD/quick:$PATH scsi install $SHARE/former-queries.yaml --user outsider --yes
     sed -i '/tool=former-queries/s/effect=control/effect=query/' /etc/scsi-toolkit/policy`,
    'scsi uninstall former-queries',
  );
  const rules = await guest.check('grep -E "cdb=(4d01|a31f)" /etc/scsi-toolkit/policy');
  expect(rules.match(/effect=\w+/g)).toEqual(['effect=query', 'effect=query']);
  expect(await as('outsider', 'scsi-former-queries $SG_DEBUG')).toEqual(succeeded);
});

test('a granted write outlasts the install of another grant, but not its own uninstall', async () => {
  await change(
    'head -c 16M /dev/urandom >image; PATH=$PWD/quick:$PATH scsi install write --user member --device $BLK_DISK --yes',
    'rm image; dd if=/dev/zero of=$BLK_DISK bs=1M count=16 conv=fsync',
  );
  // The pipe is small, so the write is well under way when the first half has gone in.
  const writeDuring = (command: string) =>
    run(`{ head -c 8M image; ${command} >/dev/null 2>&1; tail -c 8M image; } |
      setpriv --reuid member --regid member --init-groups scsi write $SG_DISK -i - --yes`);
  expect((await writeDuring('scsi install lock --user outsider')).status).toBe(0);
  await guest.check('cmp -n 16M image $BLK_DISK; grep -q tool=lock /etc/scsi-toolkit/policy');

  await guest.check('dd if=/dev/zero of=$BLK_DISK bs=1M count=16 conv=fsync');
  const revoked = await writeDuring('scsi uninstall write --user member');
  // Either the running gate lets go (99), or the next one refuses (EPERM).
  expect(`${revoked.status} ${revoked.stderr}`).toMatch(/^99 .*revoked|^51 .*no grant/s);
  await guest.check('cmp -n 8M -i 0:8M /dev/zero $BLK_DISK');
});

test('install warns of a nosuid mount and of a package in a private home', async () => {
  await change(
    `mount --bind -o nosuid /usr/local/libexec /usr/local/libexec
     mkdir -m 700 /run/home; mkdir /run/home/package; mount --bind $PACKAGE /run/home/package`,
    'umount /usr/local/libexec /run/home/package; rmdir /run/home/package /run/home',
  );
  const { stderr } = await guest.run(
    'node /run/home/package/bin/scsi.js install load --user member',
  );
  expect(stderr).toContain('/usr/local/libexec is mounted nosuid');
  expect(stderr).toContain('/run/home is closed to them');
  expect(await as('member', 'scsi eject $BLK_CD')).toEqual(denied('nosuid'));
});

test('after uninstall the member is denied, and the last one leaves nothing', async () => {
  await guest.check('scsi uninstall eject --group trays');
  expect(await as('member', 'scsi eject $BLK_CD')).toEqual(denied('no grant'));
  expect((await guest.tray('CD')).open).toBe(false);
  await guest.check('scsi uninstall --all');
  const left = 'ls -d /etc/scsi-toolkit /usr/local/libexec/scsi-* /usr/local/bin/scsi-*';
  expect((await guest.run(left)).stdout).toBe('');
});
