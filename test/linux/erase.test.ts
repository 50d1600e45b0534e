import { expect, test } from 'vitest';
import { change, guest } from './harness/index.js';

const UNITS = ['SATA', 'USB', '4K', 'DEBUG'];
const erase = `scsi erase ${UNITS.map((unit) => `$SG_${unit}`).join(' ')} --yes --json`;
const onEach = (script) =>
  guest.check(`for disk in ${UNITS.map((unit) => `$BLK_${unit}`).join(' ')}; do ${script}; done`);
// Through the page cache, which must not keep the old data either.
const zeroed = () =>
  onEach('cmp -s -n $(blockdev --getsize64 $disk) $disk /dev/zero && echo zeros || echo data');

test('one run leaves nothing on four kinds of disk, and touches none if one is mounted', async () => {
  await onEach('yes secret | head -c 1M | dd of=$disk bs=1M seek=3 iflag=fullblock conv=fsync');
  await change(
    'modprobe ext4; mke2fs -qF -t ext4 $BLK_DEBUG; mount -o ro $BLK_DEBUG /mnt',
    'umount /mnt || true',
  );
  // The first block always gets a mark, and the fourth MiB holds the data.
  const sums = () => onEach('dd if=$disk bs=1M count=4 iflag=direct | cksum');
  const before = await sums();
  const refused = await guest.run(erase);
  expect(refused.status).toBe(66);
  expect(refused.json.error.message).toContain('mounted');
  expect(await sums()).toBe(before);
  expect(await zeroed()).toBe('data\ndata\ndata\ndata');

  await guest.check('umount /mnt');
  const { status, json, stderr } = await guest.run(erase);
  expect(status, stderr + JSON.stringify(json)).toBe(0);
  for (const record of json.devices) {
    expect(record).toMatchObject({ method: 'overwrite', verified: true });
    expect(record.proof.blocks_read).toBe(record.blocks);
  }
  expect(json.devices).toHaveLength(4);
  expect(await zeroed()).toBe('zeros\nzeros\nzeros\nzeros');
});
