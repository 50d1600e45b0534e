// A disk that is in use or read-only is refused by every writer, whoever calls it.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { addTwoPaths, guest, removeTwoPaths } from './harness/index.js';
import { callers, grantWriters, prepareWriters, runWriters, writers } from './writers/index.js';

let env: Record<string, string>;
const check = (script) => guest.check(script, { env });
const run = (script, uid?) => guest.run(script, { env, uid });

async function change(script, undo) {
  onTestFinished(async () => void (await check(undo)));
  await check(script);
}

const firstBlock = (node) =>
  check(`dd if=${node} bs=512 count=1 iflag=direct status=none | md5sum`);
const wipe = (node) => `dd if=/dev/zero of=${node} bs=1M count=2 conv=fsync status=none`;

beforeAll(async () => {
  env = await addTwoPaths(guest);
  await prepareWriters(guest);
  await check(
    `modprobe -a loop ext4 crc32c_generic btrfs; mkdir /run/used; ${grantWriters('$SG_ONE')}`,
  );
});

afterAll(async () => {
  await check('scsi uninstall --all; rmdir /run/used');
  await removeTwoPaths(guest);
});

async function expectAllRefused(reason: RegExp) {
  const before = await firstBlock('$BLK_ONE');
  for (const [caller, uid] of callers) {
    const { json } = await run(runWriters('$SG_ONE'), uid);
    const refused = writers.map((name) => [name, expect.stringMatching(reason)]);
    expect(json, caller).toEqual(Object.fromEntries(refused));
  }
  expect(await firstBlock('$BLK_ONE')).toBe(before);
}

async function scanned(node) {
  const { devices } = (await run('scsi scan --json')).json;
  return devices.find(({ block_node }) => block_node === node);
}

describe('every writer refuses a disk', () => {
  test('that is mounted through a loop device', async () => {
    await change(
      `mke2fs -qF -E offset=1048576 $BLK_ONE 8M
       mount -o loop,offset=1048576 $BLK_ONE /run/used`,
      `umount /run/used; ${wipe('$BLK_ONE')}`,
    );
    await expectAllRefused(/^EBUSY: .*\/run\/used/);
    expect(await scanned(env.BLK_ONE)).toMatchObject({
      mounted: true,
      mount_points: ['/run/used'],
    });
  });

  test('whose other path is behind an idle loop device', async () => {
    await change('losetup /dev/loop5 $BLK_OTHER', 'losetup -d /dev/loop5');
    await expectAllRefused(/^EBUSY: .*\/dev\/loop5/);
  });

  test('that is the second member of a mounted btrfs', async () => {
    await change(
      `mkfs.btrfs -qf --mixed -d single -m single $BLK_DISK $BLK_ONE
       mount -o device=$BLK_ONE $BLK_DISK /run/used`,
      `umount /run/used; btrfs device scan --forget; ${wipe('$BLK_ONE')}; ${wipe('$BLK_DISK')}`,
    );
    await expectAllRefused(/^EBUSY: .*\/run\/used/);
    expect(await scanned(env.BLK_ONE)).toMatchObject({
      mounted: true,
      mount_points: ['/run/used'],
    });
  });

  test('that is mounted by another path', async () => {
    await change(
      'mke2fs -qF $BLK_OTHER 8M; mount $BLK_OTHER /run/used',
      `umount /run/used; ${wipe('$BLK_OTHER')}`,
    );
    await expectAllRefused(new RegExp(`^EBUSY: .*/run/used.*${env.BLK_OTHER}`));
    expect((await run('scsi write $SG_ONE -i $SHARE/new-table --yes')).status).toBe(66);
  });

  test('that is set read-only', async () => {
    await change('blockdev --setro $BLK_ONE', 'blockdev --setrw $BLK_ONE');
    await expectAllRefused(/^EROFS: .*read-only/);
    expect(await run('scsi write $SG_ONE -i $SHARE/new-table --yes')).toMatchObject({
      status: 80,
      stderr: expect.stringContaining(`blockdev --setrw ${env.BLK_ONE}`),
    });
  });
});

describe('an output that is a block device', () => {
  const outputs = [
    'scsi read $SG_DISK --count 8 -o $BLK_SATA --force',
    'scsi raw $SG_DISK 12 00 00 00 24 00 -o $BLK_SATA',
    'scsi read $SG_DISK --count 8 >$BLK_SATA',
  ];

  test('is refused while it is mounted, or read-only', async () => {
    await change(
      'mke2fs -qF $BLK_SATA 8M; mount $BLK_SATA /run/used',
      `umount -q /run/used || true; blockdev --setrw $BLK_SATA; ${wipe('$BLK_SATA')}`,
    );
    const before = await firstBlock('$BLK_SATA');
    for (const script of outputs) {
      expect(await run(script), script).toMatchObject({
        status: 66,
        stderr: expect.stringContaining('mounted on /run/used'),
      });
    }
    await check('umount /run/used; blockdev --setro $BLK_SATA');
    expect(await run(outputs[0])).toMatchObject({
      status: 80,
      stderr: expect.stringContaining('read-only'),
    });
    expect(await firstBlock('$BLK_SATA')).toBe(before);
  });

  test('may be a partition beside a mounted one', async () => {
    await change(
      `dd if=$SHARE/new-table of=$BLK_SATA conv=fsync status=none; blockdev --rereadpt $BLK_SATA
       mke2fs -qF \${BLK_SATA}1; mount \${BLK_SATA}1 /run/used`,
      `umount /run/used; ${wipe('$BLK_SATA')}; blockdev --rereadpt $BLK_SATA`,
    );
    const copyTo = (part) => run(`scsi read $SG_DISK --count 8 -o \${BLK_SATA}${part} --force`);
    expect((await copyTo(2)).status).toBe(0);
    expect(await copyTo(1)).toMatchObject({
      status: 66,
      stderr: expect.stringContaining('/run/used'),
    });
  });
});

test('two USB disks with one made-up WWN are two units', async () => {
  const ids = ['twin0', 'twin1'];
  const wwn = 5 * 2 ** 60;
  onTestFinished(async () => {
    await run('umount /run/used');
    for (const id of ids) await guest.qmp('device_del', { id });
    await check('while grep -qs TWIN /sys/block/*/device/model; do sleep 0.2; done');
    for (const id of ids) await guest.qmp('blockdev-del', { 'node-name': id });
  });
  await check('modprobe uas');
  for (const id of ids) {
    await check(`truncate -s 16M $SHARE/${id}`);
    const file = { driver: 'file', filename: guest.shared(id) };
    await guest.qmp('blockdev-add', { driver: 'raw', 'node-name': id, file });
    await guest.qmp('device_add', { driver: 'usb-uas', id });
    const disk = { drive: id, bus: `${id}.0`, product: 'TWIN', serial: 'TWIN', wwn };
    await guest.qmp('device_add', { driver: 'scsi-hd', id: `${id}-disk`, ...disk });
    await guest.qmp('qom-set', { path: id, property: 'attached', value: true });
  }
  const found = await check(`
    twins() { grep -ls TWIN /sys/block/*/device/model | cut -d/ -f4; }
    until [ $(twins | wc -l) = 2 ]; do sleep 0.2; done
    for disk in $(twins); do echo /dev/$disk $(</sys/block/$disk/device/wwid); done`);
  const [[mounted, oneWwid], [free, otherWwid]] = found.split('\n').map((line) => line.split(' '));
  expect(oneWwid).toMatch(/^naa\./);
  expect(otherWwid).toBe(oneWwid);
  await check(`mke2fs -qF ${mounted}; mount ${mounted} /run/used`);
  expect((await run(`scsi write ${free} -i $SHARE/old-table --yes`)).status).toBe(0);
});
