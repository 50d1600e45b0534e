import { afterEach, describe, expect, test } from 'vitest';
import { change, guest, ORDINARY_USER } from './harness/index.js';
import { configure, Opts, received } from './scsi-debug.js';

/** CDROM_LOCKDOOR, as udev uses it. */
const lockDoor = (locked: 0 | 1): string =>
  `perl -e 'sysopen(D, $ENV{BLK_CD}, 04000) and ioctl(D, 0x5329, ${locked}) or die $!'`;

afterEach(async () => {
  await guest.check(`${lockDoor(0)}; sg_prevent --allow $SG_CD; sg_start --load $SG_CD`);
  // Takes the unit attentions that the new medium raised.
  await guest.run('sg_turs -n 3 $SG_CD');
});

describe.each([
  { route: 'the sg node', node: '$SG_CD', sg: true },
  { route: 'the block node', node: '$BLK_CD', sg: true },
  { route: 'the block node with no sg module', node: '$BLK_CD', sg: false },
])('through $route', ({ node, sg }) => {
  const prepare = async () => {
    if (!sg) await change('rmmod sg', 'modprobe sg');
  };
  afterEach(async () => void (await guest.check('modprobe sg')));

  test('eject opens the tray, a query leaves it open, and load closes it', async () => {
    await prepare();
    await guest.check(`scsi eject ${node}`);
    expect(await guest.tray('CD')).toEqual({ open: true, locked: false });
    expect((await guest.run(`scsi ready ${node}`)).status).toBe(2);
    expect((await guest.tray('CD')).open).toBe(true);
    await guest.check(`scsi load ${node}`);
    expect((await guest.tray('CD')).open).toBe(false);
  });

  test('the tray stays locked after lock has exited, and after a query', async () => {
    await prepare();
    await guest.check(`scsi lock ${node}`);
    expect(await guest.tray('CD')).toEqual({ open: false, locked: true });
    await guest.check(`scsi inquiry ${node}`);
    expect((await guest.tray('CD')).locked).toBe(true);
    await guest.check(`scsi unlock ${node}`);
    expect((await guest.tray('CD')).locked).toBe(false);
  });
});

test('eject opens a tray that udev locked, and --no-unlock explains why it cannot', async () => {
  await guest.check(lockDoor(1));
  const refused = await guest.run('scsi eject $BLK_CD --no-unlock --json');
  expect(refused.status).toBe(5);
  expect(refused.json.error.sense).toMatchObject({ key: 5, asc: 0x53, ascq: 2 });
  expect(refused.json.error.message).toMatch(/removal prevented|locked/i);
  expect(await guest.tray('CD')).toEqual({ open: false, locked: true });

  await guest.check('scsi eject $BLK_CD');
  expect((await guest.tray('CD')).open).toBe(true);
});

test('PREVENT reaches a CD drive once, and no ALLOW follows it', async () => {
  // scsi_debug's ptype holds for all its units, but the kernel asks only when one is added.
  await change(
    'cd $DEBUG_SETTINGS; echo 5 >ptype; echo 1 >removable; echo 1 >add_host',
    'cd $DEBUG_SETTINGS; echo -1 >add_host; echo 0 >removable; echo 0 >ptype',
  );
  const name = await guest.check(`for try in $(seq 100); do
    ls $DEBUG_SETTINGS/adapter1/host*/target*/*/block 2>/dev/null | grep sr && break; sleep 0.1; done`);
  await configure({ opts: Opts.log });
  await guest.check(`scsi raw /dev/${name} 1e 00 00 00 01 00`);
  expect((await received()).filter((cdb) => cdb.startsWith('1e'))).toEqual(['1e 00 00 00 01 00']);
});

test('eject refuses a mounted disc and names the mount point', async () => {
  await change('mkdir -p "/run/my disc"; mount -r $BLK_CD "/run/my disc"', 'umount $BLK_CD');
  const { status, stderr } = await guest.run('scsi eject $SG_CD');
  expect(status).toBe(66);
  expect(stderr).toContain('/run/my disc');
  expect(await guest.tray('CD')).toEqual({ open: false, locked: true });
});

test('eject --unmount ejects only once every mount is gone', async () => {
  await change(
    'mkdir -p "/run/my disc" /run/again; mount -r $BLK_CD "/run/my disc"; mount -r $BLK_CD /run/again',
    'umount /run/again "/run/my disc" || true',
  );
  const busy = await guest.run('cd /run/again; scsi eject $SG_CD --unmount');
  expect([busy.status, busy.stderr]).toEqual([
    66,
    expect.stringContaining('cannot unmount /run/again'),
  ]);
  expect(await guest.tray('CD')).toEqual({ open: false, locked: true });
  const covered = await guest.run(
    'mount -t tmpfs none /run/again; scsi eject $SG_CD --unmount; umount /run/again',
  );
  expect(covered.stderr).toContain('another file system is mounted over');
  await guest.check('scsi eject $SG_CD --unmount');
  expect(await guest.check('cat /proc/mounts')).not.toMatch(/run.(my|again)/);
  expect((await guest.tray('CD')).open).toBe(true);
  expect((await guest.run('scsi eject -T $SG_CD --json')).json.loaded).toBe(true);
  expect((await guest.tray('CD')).open).toBe(false);
});

describe('an ordinary user', () => {
  const user = { uid: ORDINARY_USER };

  test('with no access to the node is told so', async () => {
    const result = await guest.run('scsi inquiry $SG_CD --json', user);
    expect(result.status).toBe(63);
    expect(result.json.error.code).toBe('EACCES');
  });

  test.each(['SG_CD', 'BLK_CD'])('who may only read $%s can query it', async (node) => {
    await change(`chmod o+r $${node}`, `chmod o-r $${node}`);
    expect((await guest.run(`scsi toc $${node} --json`, user)).json.last_track).toBe(1);
  });

  test('cannot eject, even with full access, and is told what to do', async () => {
    await change('chmod o+rw $SG_CD $BLK_CD', 'chmod o-rw $SG_CD $BLK_CD');
    const { status, stderr } = await guest.run('scsi eject $BLK_CD', user);
    expect(status).toBe(51);
    expect(stderr).toMatch(/sudo|as root/);
    expect((await guest.tray('CD')).open).toBe(false);
  });
});
