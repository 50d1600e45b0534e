import { expect, test } from 'vitest';
import { addTwoPaths, change, guest, removeTwoPaths } from './harness/index.js';
import { configure, Opts } from './scsi-debug.js';

const reload = (settings: string) =>
  `until rmmod scsi_debug; do sleep 0.2; done; modprobe scsi_debug dsense=1 delay=0 ${settings}
   until compgen -G '/sys/bus/pseudo/drivers/scsi_debug/adapter0/host*/target*/*/block/*/dev'; do sleep 0.2; done`;

const prelude = `
  import { execSync } from 'node:child_process';
  import * as scsi from 'scsi-toolkit';
  const sh = (script) => execSync(script, { encoding: 'utf8', shell: 'bash' }).trim();
  const failure = (job) => job.then(() => 'no failure', (error) => error.message);
  const seen = {};`;

async function observe(source: string, env = {}) {
  const print = `console.log(JSON.stringify(seen, (_, v) => (typeof v === 'bigint' ? Number(v) : v)))`;
  const { status, stdout, stderr } = await guest.node(`${prelude}${source};${print}`, { env });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test('zones are listed, changed, written and erased as sg_rep_zones sees them', async () => {
  await change(
    reload('dev_size_mb=8 zbc=managed zone_size_mb=1 zone_nr_conv=2 physblk_exp=3'),
    reload('dev_size_mb=32'),
  );
  const seen = await observe(`
    const disk = await scsi.open(process.env.SG_DEBUG);
    const judge = () => [...sh('sg_rep_zones $SG_DEBUG').matchAll(/Zone condition: (.*)/g)].map((m) => m[1].toLowerCase()).join();
    sh('head -c 1280k /dev/urandom >/run/zones.bin; head -c 512 /dev/urandom >/run/zones-short.bin');
    const write = (lba, file = '/run/zones.bin') => scsi.writeBlocks(disk, file, { lba, verify: true, transferSize: 98304 });
    seen.written = (await write(4096)).verified;
    seen.behind = await failure(write(6144));
    seen.full = await failure(write(2048));
    seen.short = await failure(write(6656, '/run/zones-short.bin'));
    await scsi.changeZones(disk, 'close', { all: true });
    await scsi.changeZones(disk, 'open', { lba: 8192 });
    await scsi.changeZones(disk, 'finish', { lba: 10240, count: 2 });
    await scsi.changeZones(disk, 'reset', { lba: 12288 });
    seen.zones = await scsi.listZones(disk);
    seen.judged = judge();
    seen.pointers = sh('sg_rep_zones --wp $SG_DEBUG');
    seen.erase = await scsi.erase(disk);
    seen.erased = judge();
    await disk.close();
    sh('cmp -n 8M $BLK_DEBUG /dev/zero; rm /run/zones*.bin')`);
  expect(seen).toMatchObject({
    written: true,
    behind: expect.stringContaining('only at block 6656, not 6144'),
    full: expect.stringMatching(/block 4096 .* is full/),
    short: expect.stringContaining('physical blocks of 4096'),
    judged: expect.stringMatching(/pointer,full,closed,explicitly opened,full,empty,empty$/),
    pointers: expect.stringContaining('0x1a00'),
    erase: { verified: true, method: 'overwrite', proof: { blocksRead: 16384 } },
    erased: expect.stringMatching(/pointer(,full){6}$/),
  });
  expect(
    seen.zones.slice(2).map((zone) => [zone.start, zone.condition, zone.writePointer]),
  ).toEqual([
    [4096, 'full', undefined],
    [6144, 'closed', 6656],
    [8192, 'explicitly-open', 8192],
    [10240, 'full', undefined],
    [12288, 'empty', 12288],
    [14336, 'empty', 14336],
  ]);
});

test('a reset goes as far as it is told, and a rescan sees units go and come', async () => {
  await configure({ opts: Opts.log });
  const paths = await addTwoPaths(guest);
  try {
    const seen = await observe(
      `const { SG_DEBUG, SG_ONE, BLK_ONE } = process.env;
      for (const scope of [undefined, 'target', 'bus', 'host']) {
        await scsi.resetUnit(SG_DEBUG, { scope });
        seen[scope ?? 'unit'] = [...new Set(sh('dmesg --read-clear').match(/(?<=scsi_debug_)[a-z]+(?=_reset)/g))].join();
      }
      sh('sg_turs -n 3 $SG_DEBUG || true; modprobe ext4; mke2fs -qF -t ext4 $BLK_OTHER; mount $BLK_OTHER /mnt');
      seen.mounted = await failure(scsi.removeUnit(SG_ONE));
      sh('umount /mnt');
      const reader = sh('exec 3<$BLK_OTHER; sleep 60 >/dev/null 2>&1 & echo $!');
      seen.open = await failure(scsi.removeUnit(SG_ONE));
      sh('kill ' + reader + '; while [ -e /proc/' + reader + '/fd/3 ]; do sleep 0.1; done');
      seen.removed = await scsi.removeUnit(BLK_ONE);
      seen.changes = (await scsi.rescan()).filter(({ change }) => change !== 'none')`,
      paths,
    );
    expect(seen).toMatchObject({
      ...{ unit: 'device', target: 'target', bus: 'bus', host: 'host' },
      mounted: expect.stringContaining('another path'),
      open: expect.stringContaining('is open in'),
      removed: { change: 'removed' },
    });
    expect(seen.changes).toContainEqual(
      expect.objectContaining({ address: seen.removed.address, change: 'added' }),
    );
  } finally {
    await removeTwoPaths(guest);
  }
});
