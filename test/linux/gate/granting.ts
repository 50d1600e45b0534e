import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { policyPath } from '../../../src/gate/paths.js';
import type { DeviceMatch } from '../../../src/gate/rule.js';
import {
  afterCase,
  type Cases,
  Client,
  change,
  commandFrame,
  grant,
  sh,
  tryOpen,
  until,
  watchDebugUnit,
} from './client.js';
import { anyOf, bytes, GROUP, MEMBER, OUTSIDER, pattern, rule } from './rules.js';

const READY = '00 00 00 00 00 00';
const INQUIRY = '12 00 00 00 24 00';
const EJECT = '1b 00 00 00 02 00';
const READ = '28 00 00 00 00 10 00 00 01 00';
const PLAY = '48 00 00 00 01 01 00 01 01 00';
const FLUSH = '35 00 00 00 00 00 00 00 00 00';
const eject = rule(EJECT, { tool: 'eject', effect: 'control', device: { removable: true } });
const inquiry = rule(INQUIRY, { direction: 'in', maxTransfer: 36 });

async function startSyslog(file: string) {
  const syslogd = spawn('busybox', ['syslogd', '-n', '-O', file], { stdio: 'ignore' });
  afterCase(async () => {
    syslogd.kill('SIGKILL');
    await once(syslogd, 'exit');
    rmSync('/dev/log', { force: true });
  });
  const log = () => (existsSync(file) ? readFileSync(file, 'utf8') : '');
  await until(() => log().includes('syslogd started'));
  return { syslogd, log };
}

/** What a rule lets through, and what it does not. */
export const granting: Cases = {
  async 'a rule is for its user, or a member of its group, and for nobody once it is gone'() {
    grant(rule(READY), rule(READY, { who: { gid: GROUP } }));
    assert.equal(await tryOpen('SG_CD'), 'done');
    assert.equal(await tryOpen('SG_CD', { uid: OUTSIDER, gid: GROUP, group: OUTSIDER }), 'done');
    assert.equal(await tryOpen('BLK_CD', { uid: OUTSIDER, group: GROUP }), 'done');
    assert.equal(await tryOpen('SG_CD', { uid: OUTSIDER }), 'no rule');
    assert.equal(await tryOpen('SG_CD', { uid: GROUP, gid: MEMBER }), 'no rule');
    grant(rule(READY, { who: { uid: 0 } }), rule(READY, { who: { gid: 0 } }));
    assert.equal(await tryOpen('SG_CD'), 'no rule');
    rmSync(policyPath);
    assert.equal(await tryOpen('SG_CD'), 'no rule');
  },

  async 'a grant to eject gives no READ, no changed bit, no longer CDB and no fixed disk'() {
    grant(eject, rule(READY), anyOf('35', 10, { effect: 'control' }));
    afterCase(() => sh('sg_start --load $SG_CD; sg_turs -n 3 $SG_CD || true'));
    const cd = await Client.on('SG_CD');
    assert.equal(await cd.send(EJECT), 'denied', 'outside command mode');
    assert.equal(await cd.hold('write'), 'denied');
    assert.equal(await cd.hold('exclusive'), 'done');
    assert.equal(await cd.send(READ, 2048), 'denied');
    for (let bit = 0; bit < 48; bit++) {
      const changed = bytes(EJECT);
      changed[bit >> 3] ^= 1 << (bit & 7);
      assert.equal(await cd.send(changed.toString('hex')), 'denied', `bit ${bit}`);
    }
    assert.equal(await cd.send(`${EJECT} 00 00 00 00`), 'denied');
    assert.equal(await cd.send(EJECT, 1), 'denied');
    assert.equal(await cd.send(READY), 'good');
    assert.equal(await cd.send(EJECT), 'good');
    assert.match(await cd.send(READY), /^status 2, sense 70..02.{18}3a/);

    const disk = await Client.on('SG_DISK', {}, 'exclusive');
    assert.equal(await disk.send(EJECT), 'denied');
  },

  async 'a rule binds the device type: 0x48 for a CD does not reach a disk (CVE-2012-4542)'() {
    const count = watchDebugUnit();
    grant(
      rule(PLAY, { effect: 'control', device: { type: 5 } }),
      rule(READY, { effect: 'control' }),
    );
    const disk = await Client.on('SG_DEBUG', {}, 'exclusive');
    assert.equal(await disk.send(PLAY), 'denied');
    assert.equal(await disk.send(READY), 'good');
    assert.deepEqual([count(PLAY), count(READY)], [0, 1]);
    const cd = await Client.on('SG_EMPTY', {}, 'exclusive');
    assert.equal((await cd.ask(commandFrame(PLAY))).result, 'done');
  },

  async 'a rule binds direction, transfer and the range of a field'() {
    const lba = { offset: 16, width: 32, min: 16n, max: 17n };
    const cdb = pattern('28 00 xx xx xx xx 00 00 01 00', [lba]);
    grant(inquiry, rule(READ, { cdb, direction: 'in', maxTransfer: 512 }));
    const disk = await Client.on('SG_DISK');
    const { data } = await disk.ask(commandFrame(INQUIRY, 36));
    assert.equal(data.toString('latin1', 8, 20), 'QEMU    DISK');
    assert.equal(await disk.send(INQUIRY, 37), 'denied');
    assert.equal(await disk.send(INQUIRY, '00'), 'denied');
    const answers = [];
    for (const at of ['0f', '10', '11', '12'])
      answers.push(await disk.send(READ.replace('10', at), 512));
    assert.deepEqual(answers, ['denied', 'good', 'good', 'denied']);
  },

  async 'a rule binds the data sent'() {
    const count = watchDebugUnit();
    const write = '2a 00 00 00 00 21 00 00 01 00';
    const block = (start: string) => start + '00'.repeat(510);
    const data = pattern(block('a5xx'), [{ offset: 8, width: 8, min: 1n, max: 9n }]);
    grant(rule(write, { effect: 'destructive', direction: 'out', maxTransfer: 1024, data }));
    const disk = await Client.on('SG_DEBUG', {}, 'write');
    const lastByteSet = `${block('a509').slice(0, -1)}1`;
    for (const bad of [block('a409'), block('a50a'), lastByteSet, `${block('a509')}00`, 'a509', 0])
      assert.equal(await disk.send(write, bad), 'denied');
    assert.equal(count(write), 0);
    assert.equal(await disk.send(write, block('a509')), 'good');
    assert.equal(sh('sg_dd if=$SG_DEBUG bs=512 skip=33 count=1 of=- | od -An -N2 -tx1'), 'a5 09');
  },

  async 'a rule binds one unit by serial or WWN, or a model by name'() {
    const wwn = sh('cat /sys/class/scsi_generic/$(basename $SG_DEBUG)/device/wwid').slice(4);
    const bindings: [DeviceMatch, string[]][] = [
      [{ serial: 'DISK0001' }, ['BLK_DISK']],
      [{ serial: 'DISK000' }, []],
      [{ wwn }, ['SG_DEBUG']],
      [{ vendor: 'QEMU', product: 'BIG' }, ['SG_BIG']],
      [{ vendor: 'Linux', product: 'BIG' }, []],
    ];
    for (const [device, expected] of bindings) {
      grant(rule(READY, { device }));
      for (const node of ['BLK_DISK', 'SG_BIG', 'SG_DEBUG'])
        assert.equal(await tryOpen(node), expected.includes(node) ? 'done' : 'no rule', node);
    }
  },

  async 'a reply holds nothing that another caller read'() {
    grant(anyOf('28', 10), anyOf('00', 6));
    const cd = await Client.on('SG_CD');
    assert.match(String((await cd.ask(commandFrame(READ, 2048))).data), /CD001/);
    // QEMU claims to have filled the buffer of a command that moves no data.
    const { data } = await (await Client.on('SG_CD')).ask(commandFrame(READY, 2048));
    assert.equal(data.length, 2048);
    assert.doesNotMatch(String(data), /CD001/);
  },

  async 'a mounted unit takes queries and maintenance, but no hold and no unmounted rule'() {
    grant(
      inquiry,
      eject,
      rule(FLUSH, { effect: 'maintenance' }),
      anyOf('28', 10, { unmounted: true }),
      anyOf('2a', 10, { effect: 'destructive' }),
    );
    const mount = 'mount -t iso9660 -o ro $BLK_CD /mnt';
    change(mount, '! mountpoint -q /mnt || umount /mnt');
    const cd = await Client.on('SG_CD');
    assert.equal(await cd.send(INQUIRY, 36), 'good');
    assert.equal(await cd.send(FLUSH), 'good');
    assert.equal(await cd.send(READ, 2048), 'claimed');
    assert.equal(await cd.hold('write'), 'claimed');
    assert.equal(await cd.hold('exclusive'), 'claimed');
    assert.equal(await cd.send(EJECT), 'denied');

    // A shortage of descriptors must not hide the mount.
    const outcomes = new Set<string>();
    for (let limit = 4; limit <= 14; limit++) {
      const starved = new Client({ mischief: `descriptors ${limit}` });
      if ((await starved.open('SG_CD')) === 'done') outcomes.add(await starved.send(READ, 2048));
      await starved.hangUp();
    }
    assert.deepEqual([...outcomes], ['failed', 'claimed']);

    sh('umount /mnt');
    assert.equal(await cd.send(READ, 2048), 'good');
    assert.throws(() => sh(mount), /busy|already mounted/);
  },

  async "command mode keeps out root's own programs, and is refused while they are there"() {
    grant(eject);
    const cd = await Client.on('SG_CD', {}, 'exclusive');
    assert.throws(() => sh('sg_turs $SG_CD'), /busy/);
    assert.equal(await tryOpen('BLK_CD'), 'in use');
    assert.equal(await cd.hold('shared'), 'done');
    await Client.on('BLK_CD');
    assert.equal(await cd.hold('exclusive'), 'open elsewhere');
  },

  async 'the log goes on after syslog has stalled'() {
    const file = '/run/gate/stalled-log';
    const queue = '/proc/sys/net/unix/max_dgram_qlen';
    change(`echo 0 >${queue}`, `echo ${sh(`cat ${queue}`)} >${queue}`);
    const { syslogd, log } = await startSyslog(file);
    grant(eject, inquiry);
    const cd = await Client.on('SG_CD');
    syslogd.kill('SIGSTOP');
    for (let round = 0; round < 3; round++) assert.equal(await cd.send(READ, 2048), 'denied');
    syslogd.kill('SIGCONT');
    await cd.send(INQUIRY, 36);
    await until(() => log().includes('granted: tool=test'));
    assert.ok(log().match(/denied/g).length < 3, 'syslog never stalled');
  },

  async 'syslog gets each grant once, and denials up to a bound'() {
    const { log } = await startSyslog('/run/gate/log');
    grant(eject, inquiry);
    const cd = await Client.on('SG_CD', {}, 'exclusive');
    for (let round = 0; round < 25; round++) {
      await cd.send(INQUIRY, 36);
      await cd.send(READ, 2048);
    }
    await tryOpen('SG_CD', { uid: OUTSIDER });
    await until(() => log().includes('no rule'));
    const unit = `unit=char:21:${process.env.SG_CD.slice('/dev/sg'.length)}`;
    assert.deepEqual(
      log()
        .replace(/\[\d+\]/g, '')
        .match(/authpriv.*/g),
      [
        `authpriv.info scsi-gate: granted: hold=exclusive uid=4242 ${unit}`,
        `authpriv.info scsi-gate: granted: tool=test uid=4242 ${unit} cdb=120000002400`,
        ...Array(20).fill(
          `authpriv.warn scsi-gate: denied: command uid=4242 ${unit} cdb=28000000001000000100`,
        ),
        `authpriv.warn scsi-gate: denied: command (no more are logged) uid=4242 ${unit} cdb=28000000001000000100`,
        `authpriv.warn scsi-gate: denied: no rule uid=4343 ${unit}`,
      ],
    );
  },
};
