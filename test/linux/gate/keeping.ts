import assert from 'node:assert/strict';
import { closeSync, existsSync, openSync, readFileSync, readSync, writeSync } from 'node:fs';
import { basename } from 'node:path';
import {
  afterCase,
  type Cases,
  Client,
  change,
  commandFrame,
  frame,
  grant,
  sh,
  until,
} from './client.js';
import { anyOf } from './rules.js';

const READ = '28 00 00 00 00 00 00 00 01 00';
const WRITE = '2a 00 00 00 00 00 00 00 01 00';
const blank = '00'.repeat(512);
/** An MBR with one partition, of 2048 blocks from block 2048. */
const table = `${'00'.repeat(446)}00000000830000000008000000080000${'00'.repeat(48)}55aa`;
const reading = anyOf('28', 10);
const grantAll = () => grant(reading, anyOf('2a', 10, { effect: 'destructive', direction: 'out' }));
const hasPartition = (disk: string) => existsSync(`/sys/class/block/${basename(disk)}1`);
const refresh = (client: Client) => client.ask(frame(4, 0));

/** The test's disk, which is blank again afterwards. */
function useDisk(disk = process.env.BLK_DISK) {
  grantAll();
  change('', `dd if=/dev/zero of=${disk} bs=1M count=2 conv=fsync; blockdev --rereadpt ${disk}`);
  return disk;
}

/** While a node is open, Linux keeps its cached pages. */
function keepOpen(node: string) {
  const fd = openSync(node, 'r+');
  afterCase(() => closeSync(fd));
  return {
    write: (hex: string) => writeSync(fd, Buffer.from(hex, 'hex'), 0, 512, 0),
    read() {
      const block = Buffer.alloc(512);
      readSync(fd, block, 0, 512, 0);
      return block.toString('hex');
    },
  };
}

async function partition(disk: string) {
  const client = await Client.on(disk, {}, 'write');
  assert.equal(await client.send(WRITE, table), 'good');
  await client.hangUp();
}

/** New hosts of scsi_debug show one medium, and without `vpd_use_hostno` give it one name. */
function twoPaths() {
  const disks = () =>
    sh('ls -d /sys/bus/pseudo/devices/adapter*/host*/target*/*/block/* | xargs -n1 basename').split(
      '\n',
    );
  const before = disks();
  change(
    'echo 0 >$DEBUG_SETTINGS/vpd_use_hostno; echo 2 >$DEBUG_SETTINGS/add_host',
    'echo -2 >$DEBUG_SETTINGS/add_host; echo 1 >$DEBUG_SETTINGS/vpd_use_hostno',
  );
  const added = () =>
    disks()
      .filter((name) => !before.includes(name))
      .map((name) => `/dev/${name}`);
  return until(() => added().filter((path) => existsSync(path)).length === 2).then(added);
}

/** How the gate keeps the kernel's view of a disk true, and sees who uses the disk. */
export const keeping: Cases = {
  async 'cached writes reach the disk before a hold, and before a read with none'() {
    const cache = keepOpen(useDisk());
    for (const [hold, fill] of [
      ['write', 'aa'],
      ['exclusive', 'bb'],
      [undefined, 'cc'],
    ] as const) {
      cache.write(fill.repeat(512));
      const client = await Client.on('SG_DISK', {}, hold);
      const { data } = await client.ask(commandFrame(READ, 512));
      assert.equal(data.toString('hex'), fill.repeat(512), hold);
      await client.hangUp();
    }
  },

  async "a partition's cached writes are flushed too"() {
    const disk = useDisk();
    await partition(disk);
    keepOpen(`${disk}1`).write('dd'.repeat(512));
    const client = await Client.on('SG_DISK');
    const { data } = await client.ask(commandFrame('28 00 00 00 08 00 00 00 01 00', 512));
    assert.equal(data.toString('hex'), 'dd'.repeat(512));
  },

  async 'however a hold ends, the kernel drops its cache and reads the partitions'() {
    const disk = useDisk();
    const cache = keepOpen(disk);
    const endings = [
      (client: Client) => client.hold('shared'),
      (client: Client) => client.hangUp(),
      (client: Client) => client.ask(frame(9, 0)).then(() => client.ended),
      (client: Client) => {
        grant();
        return client.send(READ, 512);
      },
      (client: Client) => {
        client.child.kill('SIGKILL');
        return until(() => hasPartition(disk));
      },
    ];
    for (const [index, end] of endings.entries()) {
      grantAll();
      const block = index % 2 ? blank : table;
      const client = await Client.on('SG_DISK', {}, 'write');
      assert.notEqual(cache.read(), block);
      assert.equal(await client.send(WRITE, block), 'good');
      await end(client);
      assert.deepEqual([cache.read(), hasPartition(disk)], [block, block === table], String(end));
      await client.hangUp();
    }
  },

  async 'letting go says if the kernel would not read the partitions'() {
    const disk = useDisk();
    await partition(disk);
    keepOpen(`${disk}1`);
    const client = await Client.on('SG_DISK', {}, 'write');
    assert.equal(await client.send(WRITE, blank), 'good');
    const { result, value } = await client.ask(frame(2, 0));
    assert.deepEqual([result, value], ['done', 16]);
  },

  async 'a refresh needs a destructive rule, and leaves a disk in use alone'() {
    const disk = useDisk(process.env.BLK_DEBUG);
    const sectors = () => Number(readFileSync(`/sys/block/${basename(disk)}/size`, 'utf8'));
    const before = sectors();
    change(
      'echo 1 >$DEBUG_SETTINGS/virtual_gb',
      `echo 0 >$DEBUG_SETTINGS/virtual_gb; sg_turs -n 3 $SG_DEBUG || true; echo 1 >/sys/block/${basename(disk)}/device/rescan`,
    );
    grant(reading);
    const client = await Client.on('SG_DEBUG');
    assert.equal((await refresh(client)).result, 'denied');
    grantAll();
    const writer = await Client.on('SG_DEBUG', {}, 'write');
    assert.deepEqual([(await refresh(client)).value, sectors()], [16, before]);
    await writer.hangUp();
    assert.deepEqual([(await refresh(client)).value, sectors()], [0, 2 ** 21]);
  },

  async 'a loop device on the disk or a partition refuses a hold'() {
    const disk = useDisk();
    await partition(disk);
    sh('modprobe loop');
    const client = await Client.on('SG_DISK');
    for (const node of [disk, `${disk}1`]) {
      const loop = sh(`losetup --find --show ${node}`);
      const answers = [await client.hold('write'), await client.hold('exclusive')];
      sh(`losetup --detach ${loop}`);
      assert.deepEqual(answers, ['claimed', 'claimed'], node);
    }
    assert.equal(await client.hold('write'), 'done');
  },

  async 'a read-only disk or partition takes no destructive command'() {
    const disk = useDisk();
    await partition(disk);
    for (const node of [disk, `${disk}1`]) {
      sh(`blockdev --setro ${node}`);
      const client = await Client.on('SG_DISK', {}, 'exclusive');
      const { result, value } = await client.ask(commandFrame(WRITE, blank));
      const hold = await client.hold('write');
      sh(`blockdev --setrw ${node}`);
      assert.deepEqual([result, value, hold], ['failed', 30, 'failed'], node);
      assert.equal((await client.ask(commandFrame(READ, 512))).data.toString('hex'), table);
      await client.hangUp();
    }
  },

  async 'another path to the unit is checked, claimed, flushed and refreshed'() {
    const [first, second] = await twoPaths();
    useDisk(first);
    const mount = `mount ${second} /mnt`;
    change(`mke2fs -qF ${second}; ${mount}`, '! mountpoint -q /mnt || umount /mnt');
    const client = await Client.on(first);
    assert.equal(await client.hold('write'), 'claimed');
    sh('umount /mnt');

    const cache = keepOpen(second);
    cache.write('ee'.repeat(512));
    assert.equal(await client.hold('write'), 'done');
    assert.throws(() => sh(mount), /busy|already mounted/);
    assert.equal((await client.ask(commandFrame(READ, 512))).data[0], 0xee);
    sh(`blockdev --setro ${second}`);
    assert.equal((await client.ask(commandFrame(WRITE, table))).value, 30);
    sh(`blockdev --setrw ${second}`);
    assert.equal(await client.send(WRITE, table), 'good');
    await client.hangUp();
    assert.deepEqual([cache.read(), hasPartition(second)], [table, true]);
  },
};
