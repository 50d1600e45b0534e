import { expect, test } from 'vitest';
import { change, guest } from './harness/index.js';

test("a QEMU disk's geometry is what sdparm reads", async () => {
  const { json } = await guest.run('scsi geometry $SG_DISK --json');
  const theirs = await guest.check('sdparm --quiet --get=NOC=1,NOH=1 $SG_DISK');
  expect([json.cylinders, json.heads]).toEqual(theirs.match(/\d+/g)?.map(Number));
  expect(json.derived_figures).not.toContain('heads');
});

test('a mounted disk is not formatted', async () => {
  await change(
    'modprobe ext4; mke2fs -qF -t ext4 $BLK_DEBUG; mount $BLK_DEBUG /mnt',
    'umount /mnt',
  );
  expect(await guest.run('scsi format $SG_DEBUG --yes')).toMatchObject({
    status: 66,
    stderr: expect.stringContaining('mounted'),
  });
});

// QEMU takes FORMAT UNIT and changes nothing.
test('a QEMU disk is formatted, unless it is seen to keep its data', async () => {
  await guest.check('mke2fs -qF -t ext4 $BLK_DISK');
  expect(await guest.run('scsi format $SG_DISK --yes')).toMatchObject({
    status: 55,
    stderr: expect.stringContaining('but still holds: '),
  });
  await guest.check('dd if=/dev/zero of=$BLK_DISK bs=1M count=2 conv=fsync');
  const { json, stderr } = await guest.run('scsi format $SG_DISK --yes --json');
  expect(json).toMatchObject({ state: 'completed', blocks: 131_072, block_size: 512 });
  expect(stderr).toContain('QEMU');
  await guest.check('sg_turs $SG_DISK');
});
