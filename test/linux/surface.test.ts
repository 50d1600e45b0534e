import { expect, test } from 'vitest';
import { change, guest } from './harness/index.js';
import { configure, Opts } from './scsi-debug.js';

test('a mounted disk is scanned but not unmapped, and only READ finds its bad blocks', async () => {
  await change(
    'modprobe ext4; mke2fs -qF -t ext4 $BLK_DEBUG; mount $BLK_DEBUG /mnt',
    'umount /mnt',
  );
  await configure({ opts: Opts.mediumError });
  expect(await guest.run('scsi verify $SG_DEBUG --json')).toMatchObject({
    status: 0,
    json: { method: 'verify', bad_blocks: [] },
  });
  expect(await guest.run('scsi verify $BLK_DEBUG --read --json')).toMatchObject({
    status: 3,
    json: { bad_blocks: [{ lba: 4660, count: 10 }] },
  });
  expect(await guest.run('scsi unmap $SG_DEBUG --lba 0 --yes')).toMatchObject({
    status: 66,
    stderr: expect.stringContaining('mounted'),
  });
});
