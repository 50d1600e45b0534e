// Reservations and ALUA on Linux's own target, with sg3_utils as the judge. Each path is a host.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { addTwoPaths, guest, removeTwoPaths } from './harness/index.js';

let env: Record<string, string>;
const check = (script) => guest.check(script, { env });
const run = (script) => guest.run(script, { env });

beforeAll(async () => {
  env = await addTwoPaths(guest);
  await check(`modprobe -a ext4 crc32c_generic; mkdir /run/fenced
    mke2fs -qF $BLK_ONE 8M; mount -t ext4 $BLK_ONE /run/fenced`);
});

afterAll(async () => {
  await check('umount -q /run/fenced || true; rmdir /run/fenced');
  await removeTwoPaths(guest);
});

test('a host fences another from a mounted disk', async () => {
  await check(`sg_persist -n -o -G -S b2 $SG_OTHER
    sg_persist -n -o -R -K b2 -T 5 $SG_OTHER`);
  const { json } = await run('scsi reservation register $BLK_ONE --key fedcba9876543210 --json');
  expect(json.keys.toSorted()).toEqual(['0x00000000000000b2', '0xfedcba9876543210']);
  expect(json.reservation).toEqual({
    key: '0x00000000000000b2',
    type: 'write-exclusive-registrants-only',
  });

  await check('scsi reservation preempt $SG_ONE --key fedcba9876543210 --victim b2 --yes');
  expect(await check('sg_persist -n -r $SG_ONE')).toMatch(
    /Key=0xfedcba9876543210\s.*Write Exclusive, registrants only/s,
  );
  expect(await check('sg_persist -n -k $SG_ONE')).toContain('1 registered');
  await check('echo kept >/run/fenced/file; sync /run/fenced/file');
  const fenced = await run('scsi reservation reserve $SG_OTHER --key b2 --type write-exclusive');
  expect([fenced.status, fenced.stderr]).toEqual([
    24,
    expect.stringContaining('reservation status'),
  ]);

  await check('scsi reservation release $SG_ONE --key fedcba9876543210');
  expect(await check('sg_persist -n -r $SG_ONE')).toContain('NO reservation');
  await check('scsi reservation unregister $SG_ONE');
  expect(await check('sg_persist -n -k $SG_ONE')).toContain('NO registered');
});

test('it reserves and clears there, while send still needs the lock', async () => {
  await check(`sg_persist -n -o -G -S a1 $SG_ONE
    scsi reservation reserve $SG_ONE --key a1 --type exclusive-access-all-registrants`);
  expect(await check('sg_persist -n -r $SG_ONE')).toContain('Exclusive Access, all registrants');
  const sent = await run('head -c 24 /dev/zero | scsi send persistent-clear $SG_ONE -i -');
  expect([sent.status, sent.stderr]).toEqual([66, expect.stringContaining('mounted')]);
  await check('scsi reservation clear $SG_ONE --key a1 --yes');
  expect(await check('sg_persist -n -k $SG_ONE')).toContain('NO registered');
});

test('paths sets a state that sg_rtpg sees', async () => {
  const { json } = await run('scsi paths $SG_ONE --set 0=active-non-optimized --json');
  const peer = await check('sg_rtpg -d $SG_ONE');
  expect(peer).toMatch(/access state : 0x01/);
  const ports = [...peer.matchAll(/^\s+(0x[0-9a-f]+)$/gm)].map(([, port]) => Number(port));
  expect(ports).toHaveLength(2);
  expect(json.port_groups).toMatchObject([
    { port_group: 0, state: 'active-non-optimized', this_path: true, relative_ports: ports },
  ]);
});

test('an erase starts on no disk unless its path holds the reservation', async () => {
  const sums = () =>
    check(`for disk in $BLK_DISK $BLK_OTHER; do
      dd if=$disk bs=1M count=1 iflag=direct status=none | md5sum; done`);
  const state = () => check('sg_persist -n -s $SG_OTHER');
  await check('umount /run/fenced');
  // The type, and whether the path that does not hold it has registered the same key.
  for (const [type, registered, flag] of [
    [1, false, '--yes'],
    [1, true, '--dry-run'],
    [5, false, '--yes'],
  ]) {
    await check(`for path in $SG_ONE $SG_OTHER; do sg_turs $path || sg_turs $path; done
      sg_persist -n -o -G -S a1 $SG_OTHER; sg_persist -n -o -R -K a1 -T ${type} $SG_OTHER
      ${registered ? 'sg_persist -n -o -G -S a1 $SG_ONE' : ''}`);
    const before = [await sums(), await state()];
    expect(await run(`scsi erase $SG_DISK $SG_ONE ${flag}`), `type ${type}`).toMatchObject({
      status: 24,
      stderr: expect.stringMatching(/is reserved.*Nothing was changed/s),
    });
    if (type === 5) await check('scsi erase $SG_OTHER --dry-run');
    expect([await sums(), await state()]).toEqual(before);
    await check('sg_persist -n -o -C -K a1 $SG_OTHER');
  }
});
