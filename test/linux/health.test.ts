import { expect, test } from 'vitest';
import { change, guest } from './harness/index.js';

test('health and self-test on a mounted scsi_debug disk, and on a QEMU disk', async () => {
  await change(
    'modprobe ext4; mke2fs -qF -t ext4 $BLK_DEBUG; mount $BLK_DEBUG /mnt',
    'umount /mnt',
  );
  const { json } = await guest.node(`
    import { health, open, selfTest } from 'scsi-toolkit';
    const outcome = (job) => job.then(({ state }) => state, (error) => error.sense?.asc ?? error.code);
    const [debug, qemu] = [await open(process.env.SG_DEBUG), await open(process.env.SG_DISK)];
    console.log(JSON.stringify({
      debug: await health(debug),
      short: await outcome(selfTest(debug, { pollMs: 1 })),
      mounted: await outcome(selfTest(debug, { kind: 'default' })),
      qemu: (await health(qemu)).verdict,
      qemuShort: await outcome(selfTest(qemu)),
    }));`);
  // scsi_debug takes a self-test but keeps no log of them. QEMU knows neither command.
  expect(json).toMatchObject({
    short: 'unknown',
    mounted: 'EBUSY',
    qemu: 'unknown',
    qemuShort: 0x20,
  });
  // scsi_debug starts with DEXCPT set.
  expect(json.debug.verdict).toBe('unknown');
  expect(json.debug.checks).toContainEqual({
    name: 'prediction',
    verdict: 'unknown',
    evidence: expect.stringContaining('DEXCPT'),
  });
  const theirs = (await guest.check('sg_logs -p temp $SG_DEBUG')).match(/\d+(?= C)/g)?.map(Number);
  const { temperatureCelsius, temperatureLimitCelsius } = json.debug.measurements;
  expect([temperatureCelsius, temperatureLimitCelsius]).toEqual(theirs);
});

test('the default self-test passes on scsi_debug', async () => {
  expect(await guest.check('scsi self-test default $SG_DEBUG')).toContain('passed');
});
