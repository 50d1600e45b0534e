import { expect, test } from 'vitest';
import { change, guest, ORDINARY_USER } from './harness/index.js';
import { configure, Opts } from './scsi-debug.js';

/** Saves `count` blocks from `lba`, and puts them back when the test ends. */
const borrow = (unit: string, lba: number, count: number) =>
  change(
    `dd if=$BLK_${unit} of=copy.saved iflag=direct,skip_bytes skip=${lba * 512} bs=${count * 512} count=1`,
    `dd of=$BLK_${unit} if=copy.saved oflag=direct,seek_bytes seek=${lba * 512} bs=1M; rm -f copy.*`,
  );

test("copies across block 2^32 equal dd's", async () => {
  const lba = 2 ** 32 - 5000;
  await borrow('BIG', lba, 12288);
  await guest.check(`
    head -c 6000000 /dev/urandom >copy.in
    cat copy.in | scsi write $SG_BIG --lba ${lba} --verify --yes
    dd if=$BLK_BIG of=copy.dd iflag=direct,skip_bytes skip=${lba * 512} bs=6M count=1
    cmp -n 6000000 copy.in copy.dd
    cmp -i 6000000 copy.saved copy.dd
    scsi read $SG_BIG --lba ${lba} --count 12288 -o copy.out
    cmp copy.out copy.dd`);
});

test("scsi_debug's medium errors give its ten bad blocks", async () => {
  await borrow('DEBUG', 0, 8192);
  await guest.check(`
    head -c 4M /dev/urandom >copy.in
    dd if=copy.in of=$BLK_DEBUG bs=1M oflag=direct
    dd if=/dev/zero of=copy.in seek=$((0x1234)) count=10 conv=notrunc`);
  await configure({ opts: Opts.mediumError });
  const result = await guest.run('scsi read $SG_DEBUG -n 8192 -o copy.out --keep-going --json');
  expect(result.status).toBe(3);
  expect(result.json.bad_blocks).toEqual([{ lba: 0x1234, count: 10 }]);
  await guest.check('cmp copy.in copy.out');
});

test('a user who may write the nodes needs no root, also for the flush', async () => {
  await borrow('DISK', 0, 2048);
  await change(
    `stat -c %u $SG_DISK >copy.owner; chown ${ORDINARY_USER} $SG_DISK $BLK_DISK
     head -c 1M /dev/urandom >copy.in`,
    'chown $(cat copy.owner) $SG_DISK $BLK_DISK',
  );
  const result = await guest.run('scsi write $SG_DISK -i copy.in --yes --json', {
    uid: ORDINARY_USER,
  });
  expect(result.json).toMatchObject({ blocks: 2048, flushed: true });
  await guest.check('dd if=$BLK_DISK bs=1M count=1 iflag=direct | cmp - copy.in');
});

test('write refuses a mounted disk, and read an sg node for a file', async () => {
  await borrow('DISK', 0, 4096);
  await change(
    'mke2fs -qF -t ext4 $BLK_DISK 2M; mkdir copy.mount; mount $BLK_DISK copy.mount',
    'umount copy.mount; rmdir copy.mount',
  );
  const result = await guest.run('scsi write $SG_DISK -i copy.saved --yes');
  expect(result).toMatchObject({ status: 66, stderr: expect.stringContaining('copy.mount') });
  expect((await guest.run('scsi read $SG_DISK -n 1 -o $SG_DEBUG')).stderr).toMatch(/is an sg node/);
});

test('a read that fills its file system leaves a true record, and resumes', async () => {
  await borrow('DISK', 0, 16384);
  await change(
    `head -c 8M /dev/urandom >copy.in; dd if=copy.in of=$BLK_DISK bs=1M oflag=direct
     mkdir copy.small; mount -t tmpfs -o size=5M small copy.small`,
    'umount copy.small; rmdir copy.small',
  );
  const read = 'scsi read $SG_DISK -n 16384 -o copy.small/image';
  const { status, stderr } = await guest.run(read);
  expect(status).toBe(78); // ENOSPC
  expect(stderr).toMatch(/no space left.*--resume/s);
  expect(await guest.check('ls -A copy.small')).toBe('image\nimage.scsi-resume');
  const { done } = (await guest.run('cat copy.small/image.scsi-resume')).json;
  expect(done).toBeGreaterThan(0);
  expect(stderr).toContain(`with ${done} of 16384 blocks copied`);

  const another = await guest.run('scsi read $SG_DISK -n 8 -o copy.small/other');
  expect(another.stderr).toContain('no space left');
  expect(await guest.check('ls -A copy.small')).toBe('image\nimage.scsi-resume');

  await guest.check('mount -o remount,size=9M copy.small');
  expect((await guest.run(`${read} --resume --json`)).json.resumed_blocks).toBe(done);
  expect(await guest.check('cmp copy.in copy.small/image; ls -A copy.small')).toBe('image');
});
