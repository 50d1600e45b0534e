import { expect, test } from 'vitest';
import { change, guest } from './harness/index.js';

test("exercise finds that scsi_debug's virtual gigabyte wraps at its 32 MiB", async () => {
  await change(
    `dd if=$BLK_DEBUG of=exercise.saved bs=1M count=32 iflag=direct
     echo 1 >$DEBUG_SETTINGS/virtual_gb; sg_turs -n 3 $SG_DEBUG || true`,
    `echo 0 >$DEBUG_SETTINGS/virtual_gb; sg_turs -n 3 $SG_DEBUG || true
     echo 1 >/sys/block/$(basename $BLK_DEBUG)/device/rescan
     dd if=exercise.saved of=$BLK_DEBUG bs=1M oflag=direct; rm exercise.saved`,
  );
  const { status, json } = await guest.run(
    'scsi exercise $SG_DEBUG --write --yes --count 66000 --seed 5 --json',
  );
  expect(status).toBe(14);
  // Block 0 holds block 0x10000, whose address differs in its sixth byte.
  expect(json.error).toMatchObject({ lba: 0, offset: 5, expected: 0, actual: 1, seed: 5 });
  expect(json.error.hint).toContain('written to block 65536');
});

test('a mounted disk is refused for exercise --write, and bench times it in real time', async () => {
  await change(
    `dd if=$BLK_DISK of=exercise.disk bs=1M count=2 iflag=direct
     mke2fs -qF -t ext4 $BLK_DISK 2M; mkdir exercise.mount; mount $BLK_DISK exercise.mount`,
    `umount exercise.mount; rmdir exercise.mount
     dd if=exercise.disk of=$BLK_DISK bs=1M oflag=direct; rm exercise.disk`,
  );
  const refused = await guest.run('scsi exercise $SG_DISK --write --yes --count 64');
  expect(refused).toMatchObject({ status: 66, stderr: expect.stringContaining('exercise.mount') });

  const { json } = await guest.run('scsi bench $SG_DISK --count 4096 --duration 0.5 --json');
  for (const test of [json.sequential, json.random]) {
    expect(test.time).toBe('real');
    expect(test.bytes_per_second).toBeGreaterThan(0);
    expect(test.latency_ms.p50).toBeGreaterThan(0);
  }
});
