import { describe, expect, test } from 'vitest';
import { change, guest, ORDINARY_USER } from './harness/index.js';

const PRELUDE = `
  import { spawnSync } from 'node:child_process';
  import { open, read10, SIOC_CMD_MODE, synchronizeCache10 } from 'scsi-toolkit';
  const outcome = (call) => call.then(() => 'ok', (error) => error.code);
  const shell = (script) => spawnSync('bash', ['-c', script], { encoding: 'utf8' });`;

test('another program that has the sg node open keeps command mode out', async () => {
  const result = await guest.run('exec 7<$SG_DISK; scsi spin up $BLK_DISK --json 7<&-; exit $?');
  expect(result.status).toBe(66);
  expect(result.json.error.code).toBe('EBUSY');
});

test('command mode keeps other programs and mounts out, until it ends', async () => {
  await guest.check('mke2fs -qF -t ext4 $BLK_DISK; modprobe ext4');
  const { json } = await guest.node(`${PRELUDE}
    const others = () => ['sg_turs $SG_DISK', 'mount $BLK_DISK /mnt && umount /mnt']
      .map((script) => shell(script).status);
    const device = await open(process.env.SG_DISK);
    await device.ioctl(SIOC_CMD_MODE, 1);
    const during = others();
    await device.ioctl(SIOC_CMD_MODE, 0);
    console.log(JSON.stringify({ during, after: others() }));`);
  expect(json).toEqual({ during: [66, 32], after: [0, 0] });
});

describe('a mounted disk', () => {
  const mount = (node: string) =>
    change(`mke2fs -qF -t ext4 ${node}; mount ${node} /mnt`, 'umount /mnt');

  test('takes queries and maintenance, but neither writes nor command mode', async () => {
    await mount('$BLK_DISK');
    const { json } = await guest.node(`${PRELUDE}
      const device = await open(process.env.SG_DISK);
      console.log(JSON.stringify({
        query: await outcome(device.send(read10({ blocks: 1 }))),
        maintenance: await outcome(device.send(synchronizeCache10())),
        write: await outcome(device.write(new Uint8Array(512), 1024)),
        commandMode: await outcome(device.ioctl(SIOC_CMD_MODE, 1)),
        read: await outcome(device.read(new Uint8Array(512), 1024)),
      }));`);
    expect(json).toEqual({
      query: 'ok',
      maintenance: 'ok',
      write: 'EBUSY',
      commandMode: 'EBUSY',
      read: 'ok',
    });
  });

  test('is refused a raw write, even with --yes, and the mount point is named', async () => {
    await mount('$BLK_DISK');
    const { status, stderr } = await guest.run(`head -c 512 /dev/zero >zeros
      scsi raw $SG_DISK 2a 00 00 00 00 02 00 00 01 00 -s 512 -i zeros --yes`);
    expect(status).toBe(66);
    expect(stderr).toContain('/mnt');
    const magic = 'dd if=$BLK_DISK iflag=direct bs=512 skip=2 count=1 | od -An -tx2 -j56 -N2';
    expect(await guest.check(magic)).toBe('ef53');
  });

  test('is also one with a mounted partition', async () => {
    // One partition of 32768 blocks, from block 2048.
    await change(
      `perl -e 'print pack("x450 C x3 V V x48 n", 0x83, 2048, 32768, 0x55aa)' >$BLK_USB
       blockdev --rereadpt $BLK_USB`,
      'head -c 512 /dev/zero >$BLK_USB; blockdev --rereadpt $BLK_USB',
    );
    await mount('"$BLK_USB"1');
    const { status, stderr } = await guest.run('scsi spin down $SG_USB');
    expect(status).toBe(66);
    expect(stderr).toContain('/mnt');
  });
});

test('an ordinary user who may only read a disk cannot write it', async () => {
  await change('chmod o+r $SG_DISK $BLK_DISK', 'chmod o-r $SG_DISK $BLK_DISK');
  const { json } = await guest.node(
    `${PRELUDE}
    const device = await open(process.env.SG_DISK);
    console.log(JSON.stringify([
      await outcome(device.write(new Uint8Array(512), 0)),
      await outcome(device.read(new Uint8Array(512), 0)),
    ]));`,
    { uid: ORDINARY_USER },
  );
  expect(json).toEqual(['EACCES', 'ok']);
});
