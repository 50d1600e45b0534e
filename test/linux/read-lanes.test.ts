import { beforeAll, expect, test } from 'vitest';
import { change, guest } from './harness/index.js';

const PRELUDE = `
  import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
  import { open, SIOC_CMD_MODE } from 'scsi-toolkit';
  const node = process.env.SG_DISK;
  const stored = readFileSync('lanes.bin');
  const target = (fd) => { try { return readlinkSync('/proc/self/fd/' + fd); } catch {} };
  const held = () => ({
    descriptors: readdirSync('/proc/self/fd').filter((fd) => target(fd) === node).length,
    mappings: readFileSync('/proc/self/maps', 'utf8').split(node).length - 1,
  });
  /** Reads at once, in sizes that grow and shrink, and counts the reads that got wrong bytes. */
  async function wrongReads(device) {
    const sizes = [512, 16384, 65536, 16896, 131072, 4096, 20480];
    const reads = Array.from({ length: 60 }, async (_, index) => {
      const [buffer, at] = [Buffer.alloc(sizes[index % sizes.length]), index * 8704];
      await device.read(buffer, at);
      return buffer.equals(stored.subarray(at, at + buffer.length));
    });
    return (await Promise.all(reads)).filter((same) => !same).length;
  }`;

beforeAll(() =>
  guest.check(`head -c 1M /dev/urandom >lanes.bin
    sg_dd if=lanes.bin of=$SG_DISK bs=512 count=2048`),
);

test('long reads get their own bytes through mappings, which end with the handle', async () => {
  const { json } = await guest.node(`${PRELUDE}
    const device = await open(node);
    const wrong = await wrongReads(device);
    const reading = held();
    await device.ioctl(SIOC_CMD_MODE, 1);
    const inCommandMode = held();
    await device.ioctl(SIOC_CMD_MODE, 0);
    const wrongAfter = await wrongReads(device);
    await device.close();
    console.log(JSON.stringify({ wrong, reading, inCommandMode, wrongAfter, closed: held() }));`);
  expect(json).toMatchObject({
    wrong: 0,
    inCommandMode: { descriptors: 1, mappings: 0 },
    wrongAfter: 0,
    closed: { descriptors: 0, mappings: 0 },
  });
  expect(json.reading.mappings).toBeGreaterThan(1);
  expect(json.reading.descriptors).toBe(json.reading.mappings + 1);
  expect(json.reading.descriptors).toBeLessThanOrEqual(17);
});

test('with no descriptor to spare, reads share the first', async () => {
  const { json } = await guest.node(`${PRELUDE}
    import { closeSync, openSync } from 'node:fs';
    const device = await open(node);
    const hoard = [];
    try { for (;;) hoard.push(openSync('/dev/null')); } catch {}
    const wrong = await wrongReads(device);
    for (const fd of hoard) closeSync(fd);
    console.log(JSON.stringify({ wrong, ...held() }));`);
  expect(json).toEqual({ wrong: 0, descriptors: 1, mappings: 0 });
});

test('reads that outlast their unit end, and do not keep the processor busy meanwhile', async () => {
  await change(
    'true',
    `until modprobe -r scsi_debug; do sleep 0.2; done
     modprobe scsi_debug dev_size_mb=32 dsense=1 delay=0
     until [ -d $DEBUG_SETTINGS/adapter*/host*/target*/*:*/block/*/queue ]; do sleep 0.2; done
     sleep 1`,
  );
  const { json } = await guest.node(`
    import { exec } from 'node:child_process';
    import { writeFileSync } from 'node:fs';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { open } from 'scsi-toolkit';
    const device = await open(process.env.SG_DEBUG);
    writeFileSync(process.env.DEBUG_SETTINGS + '/delay', '2000');
    const read = (at) => device.read(Buffer.alloc(65536), at).catch((error) => error.code);
    const reads = Promise.all([read(0), read(65536)]);
    await sleep(100);
    exec('echo 1 >/sys/class/scsi_generic/$(basename $SG_DEBUG)/device/delete');
    const before = performance.eventLoopUtilization();
    const counts = await reads;
    const { utilization } = performance.eventLoopUtilization(before);
    console.log(JSON.stringify({ counts, utilization, next: await read(0) }));
    await device.close();`);
  expect(json).toMatchObject({ counts: [65536, 65536], next: 'ENXIO' });
  expect(json.utilization).toBeLessThan(0.7);
});
