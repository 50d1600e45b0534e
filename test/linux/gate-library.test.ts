import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compileGate } from '../../src/gate/compile.js';
import { gatePath, policyPath } from '../../src/gate/paths.js';
import { root } from '../support/index.js';
import { anyOf, MEMBER, OUTSIDER, opening, rule } from './gate/rules.js';
import { grant, useGate } from './gate/setup.js';
import { change, guest } from './harness/index.js';

const member = { uid: MEMBER };
const tray = { effect: 'control', device: { removable: true } } as const;
const ejecting = [...opening, rule('1e 00 00 00 0x 00', tray), rule('1b 00 00 00 02 00', tray)];
const prelude = `
  import * as scsi from 'scsi-toolkit';
  const outcome = (call) => call.then(() => 'ok', ({ code, message }) => code + ': ' + message);`;

useGate();

test('a member locks the tray and ejects, and an outsider gets status 51', async () => {
  await grant(ejecting);
  await change('', 'sg_start --load $SG_CD; sg_turs -n 3 $SG_CD || true');
  const denied = await guest.run('scsi eject $BLK_CD', { uid: OUTSIDER });
  expect(denied.status).toBe(51);
  expect(denied.stderr).toMatch(
    /no grant for any command on \/dev\/sr\d.*scsi install eject --user 4343/s,
  );
  await guest.check('scsi lock $BLK_CD', member);
  expect(await guest.tray('CD')).toEqual({ open: false, locked: true });
  await guest.check('scsi unlock $BLK_CD; scsi eject $BLK_CD', member);
  expect(await guest.tray('CD')).toEqual({ open: true, locked: false });
});

test('a denied command exits 51 and is named', async () => {
  await grant(ejecting);
  const { status, json } = await guest.run('scsi load $SG_CD --json', member);
  expect([status, json.error.code]).toEqual([51, 'EPERM']);
  expect(json.error.message).toMatch(/no grant for START STOP UNIT \(1b 00 00 00 03 00\) on /);
});

test("what the gate denies falls back on the user's own access, if that is enough", async () => {
  await grant([...opening, rule('1b 00 00 00 01 00', { effect: 'control' })]);
  await change('chmod o+rw $SG_DISK $BLK_DISK', 'chmod o-rw $SG_DISK $BLK_DISK');
  const { json } = await guest.node(
    `${prelude}
    const outcomes = {};
    for (const name of ['DISK', 'BIG']) {
      const device = await scsi.open(process.env['SG_' + name]);
      const read = () => outcome(device.send(scsi.read10({ blocks: 1 })));
      outcomes[name] = [
        await read(),
        await outcome(device.write(new Uint8Array(512), 0)),
        await outcome(device.send(scsi.synchronizeCache10())),
        await outcome(device.ioctl(scsi.SIOC_CMD_MODE, 1)),
        await outcome(device.send(scsi.write10({ blocks: 1 }, new Uint8Array(512)))),
        await outcome(device.ioctl(scsi.SIOC_CMD_MODE, 0)),
        await read(),
      ];
    }
    console.log(JSON.stringify(outcomes));`,
    member,
  );
  const no = (what: string) => expect.stringContaining(`EPERM: you have no grant for ${what}`);
  const forBoth = [no('SYNCHRONIZE CACHE'), 'ok', no('WRITE(10)'), 'ok'];
  expect(json).toEqual({
    DISK: ['ok', 'ok', ...forBoth, 'ok'],
    BIG: [no('READ(10)'), no('writing blocks'), ...forBoth, no('READ(10)')],
  });
});

test('a mount is named, and so is a policy that others can write', async () => {
  await grant(ejecting);
  await change('mount -t iso9660 -o ro $BLK_CD /mnt', 'umount /mnt');
  const mounted = await guest.run('scsi eject $BLK_CD', member);
  expect([mounted.status, mounted.stderr]).toEqual([66, expect.stringContaining('/mnt')]);
  await guest.check(`chmod o+w ${policyPath}`);
  const unsafe = await guest.run('scsi eject $BLK_CD', member);
  expect([unsafe.status, unsafe.stderr]).toEqual([51, expect.stringContaining(policyPath)]);
});

test('an idle handle gets a new gate, unless it was in command mode', async () => {
  await grant([...opening, anyOf('1b', 6, { effect: 'control' })]);
  const defines = { IDLE_SECONDS: 3, HELD_IDLE_SECONDS: 3 };
  await compileGate(guest.shared('impatient'), { defines });
  const install = (name: string) => `install -m 4755 $SHARE/${name} ${gatePath}`;
  await change(install('impatient'), install('gate'));
  const { json } = await guest.node(
    `${prelude}
    import { readFileSync } from 'node:fs';
    import { setTimeout as sleep } from 'node:timers/promises';
    const [idle, held] = [await scsi.open(process.env.SG_DISK), await scsi.open(process.env.SG_BIG)];
    await held.ioctl(scsi.SIOC_CMD_MODE, 1);
    while (readFileSync('/proc/self/task/' + process.pid + '/children', 'utf8')) await sleep(100);
    console.log(JSON.stringify([
      await outcome(idle.send(scsi.inquiry())),
      await outcome(held.send(scsi.inquiry())),
      await outcome(held.close()),
    ]));`,
    member,
  );
  expect(json).toEqual(['ok', expect.stringMatching(/^ETIMEDOUT: the gate let go/), 'ok']);
});

test('a granted eject works with the block node alone in /dev', async () => {
  await grant(ejecting);
  await change(
    'mv $SG_CD /dev/hidden; echo $SG_CD >hidden',
    'mv /dev/hidden $(cat hidden); sg_start --load $(cat hidden); sg_turs -n 3 $(cat hidden) || true; rm hidden',
  );
  await guest.check('scsi eject $BLK_CD', member);
  expect((await guest.tray('CD')).open).toBe(true);
});

test('with the sg node alone, it says that nothing was sent and why', async () => {
  await grant(ejecting);
  await change(
    'mv $BLK_CD /dev/hidden; echo $BLK_CD >hidden',
    'mv /dev/hidden $(cat hidden); rm hidden',
  );
  const { status, stderr } = await guest.run('scsi eject $SG_CD', member);
  expect([status, stderr]).toEqual([
    52,
    expect.stringMatching(/missing from .dev, so nothing was sent/),
  ]);
  expect((await guest.tray('CD')).open).toBe(false);
});

test('with a gate from before the keeper, a write works and says what root must run', async () => {
  await grant([...opening, anyOf('2a', 10, { effect: 'destructive', direction: 'out' })]);
  const source = join(root, 'test/linux/gate/revision-0.c');
  await compileGate(guest.shared('old'), { flags: [source, '-Wl,--wrap=format_reply'] });
  const writing = `${prelude}
    const device = await scsi.open(process.env.SG_DISK);
    console.log(await outcome(device.write(new Uint8Array(512), 0)));
    await device.close();`;
  expect(await guest.node(writing, member)).toMatchObject({ stdout: 'ok\n', stderr: '' });

  const install = (name: string) => `install -m 4755 $SHARE/${name} ${gatePath}`;
  await change(install('old'), install('gate'));
  const { stdout, stderr } = await guest.node(writing, member);
  expect(stdout).toBe('ok\n');
  expect(stderr).toMatch(/gate is too old.*blockdev --flushbufs --rereadpt.*scsi install/s);
});
