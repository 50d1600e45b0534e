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

test("a drive's other LUN is held and shown, and refuses the run if mounted or read-only", async () => {
  const host = '/sys/bus/pseudo/devices/adapter1/host*/target*';
  await change(
    `cd $DEBUG_SETTINGS; echo 2 >max_luns; echo 1 >add_host
    until [ $(ls -d ${host}/*/block/*/dev | wc -l) = 2 ]; do sleep 0.2; done
    for disk in ${host}/*/block/*; do until [ -b /dev/$(basename $disk) ]; do sleep 0.2; done; done`,
    // A change of max_luns gives every unit a unit attention.
    `umount /mnt || true; cd $DEBUG_SETTINGS; echo -1 >add_host; echo 1 >max_luns
    sg_turs -n 3 $SG_DEBUG || true`,
  );
  const [first, second] = (await guest.check(`basename -a ${host}/*/block/*`))
    .split('\n')
    .map((name) => `/dev/${name}`);
  await guest.check(`modprobe ext4; mke2fs -qF -t ext4 ${second}`);
  const { json, stderr } = await guest.node(`
    import { execSync, spawnSync } from 'node:child_process';
    import { changeTogether, SIOC_CMD_MODE } from 'scsi-toolkit';
    const mount = () => spawnSync('mount', ['-o', 'ro', '${second}', '/mnt']).status;
    let seen;
    const confirm = ([{ otherLuns }]) => {
      seen = { contents: otherLuns.map(({ contents }) => contents), mount: mount() };
    };
    const job = (disk, ready) => disk.ioctl(SIOC_CMD_MODE, 1).then(() => ready());
    const run = () => changeTogether(['${first}'], job, { confirm }).then(() => seen, (error) => error.message);
    const free = await run();
    execSync('blockdev --setro ${second}');
    const readOnly = await run();
    execSync('blockdev --setrw ${second}');
    mount();
    console.log(JSON.stringify({ free, readOnly, mounted: await run() }));`);
  expect(json, stderr).toEqual({
    free: { contents: [expect.arrayContaining(['ext2/3/4 file system'])], mount: 32 },
    readOnly: expect.stringMatching(/another LUN of .* is set read-only/),
    mounted: expect.stringMatching(/another LUN of .* mounted on \/mnt/),
  });
  // An overwrite cannot reach the other LUN, so it is no obstacle.
  const overwrite = await guest.run(`scsi erase ${first} --dry-run --json`);
  expect(overwrite.json, overwrite.stderr).toMatchObject({ dry_run: true, other_luns: [] });
});
