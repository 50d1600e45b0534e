import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { policyPath } from '../../../src/gate/paths.js';
import {
  type Cases,
  Client,
  change,
  commandFrame,
  frame,
  grant,
  openFrame,
  programs,
  sh,
  tryOpen,
  until,
  watchDebugUnit,
} from './client.js';
import { anyOf, MEMBER, OUTSIDER, rule } from './rules.js';

const READY = '00 00 00 00 00 00';
const READ = '28 00 00 00 12 34 00 00 01 00';
const WRITE = '2a 00 00 00 12 34 00 00 01 00';
const impatient = { program: `${programs}/impatient` };
const brief = { program: `${programs}/brief` };
const grantAll = () =>
  grant(rule(READY), anyOf('28', 10), anyOf('2a', 10, { effect: 'destructive', direction: 'out' }));

/** Leaves a READ with scsi_debug, which answers it after two seconds. */
async function startSlowRead() {
  grantAll();
  const count = watchDebugUnit();
  const client = await Client.on('SG_DEBUG', {}, 'exclusive');
  change(
    'echo 500 >$DEBUG_SETTINGS/delay',
    'until echo 0 >$DEBUG_SETTINGS/delay; do sleep 0.2; done',
  );
  const answer = client.send(READ, 512);
  await until(() => count(READ));
  return { client, answer, count };
}

/** What the gate does about a caller, or a machine, that misbehaves. */
export const hardening: Cases = {
  async 'a running gate acts on nothing once its grant is revoked'() {
    for (const revoke of [
      () => grant(),
      () => grant(rule(READY, { who: { uid: OUTSIDER } })),
      () => grant(rule(READY, { device: { serial: 'another' } })),
      () => appendFileSync(policyPath, 'allow everything\n'),
      () => sh(`chmod o+w ${policyPath}`),
      () => sh(`rm ${policyPath}`),
    ]) {
      grantAll();
      const client = await Client.on('SG_DISK');
      assert.equal(await client.send(READY), 'good');
      revoke();
      assert.equal(await client.send(READY), 'ended with 3', String(revoke));
      sh(`rm -f ${policyPath}`);
    }
  },

  async 'a hold outlasts other grants coming and going, but not its own'() {
    const writing = anyOf('2a', 10, { effect: 'destructive', direction: 'out' });
    const bySerial = { ...writing, device: { serial: 'DISK0001' } };
    const block = '00'.repeat(512);
    grant(writing);
    const client = await Client.on('SG_DISK', {}, 'write');
    for (const rules of [[writing, rule(READY)], [writing], [bySerial]]) {
      // As the installer does it: a new file takes the place of the old.
      sh(`mv ${policyPath} ${policyPath}~`);
      grant(...rules);
      sh(`rm ${policyPath}~`);
      assert.equal(await client.send(WRITE, block), 'good');
      assert.equal(await client.send(READY), rules.length > 1 ? 'good' : 'denied');
    }
    grant(rule(READY));
    assert.equal(await client.send(WRITE, block), 'ended with 3');
  },

  async "a hold outlasts the gate's life, which ends when it lets go"() {
    grantAll();
    const client = await Client.on('SG_BIG', brief, 'exclusive');
    await sleep(4500);
    assert.equal(await client.send(READY), 'good');
    assert.equal(await client.hold('shared'), 'done');
    assert.equal(await client.ended, 3);
  },

  async 'a block node that came after the open is not taken to be unused'() {
    grantAll();
    const unit = sh('basename $(readlink -f /sys/class/scsi_generic/$(basename $SG_DEBUG)/device)');
    const driver = '/sys/bus/scsi/drivers/sd';
    const bind = `[ -e ${driver}/${unit} ] || echo ${unit} >${driver}/bind; until [ -b $BLK_DEBUG ]; do sleep 0.1; done`;
    change(`echo ${unit} >${driver}/unbind`, bind);
    const client = await Client.on('SG_DEBUG', {}, 'write');
    assert.equal(await client.send(READY), 'good');
    sh(bind);
    assert.equal(await client.send(WRITE, '00'.repeat(512)), 'claimed');
  },

  async 'a command may take 72 hours, as a format can'() {
    grantAll();
    // A new unit, since debugfs loses the queue of one whose driver has been bound again.
    change('echo 1 >$DEBUG_SETTINGS/add_host', 'echo -1 >$DEBUG_SETTINGS/add_host');
    const nameIn = (folder: string) =>
      sh(`ls $DEBUG_SETTINGS/adapter1/host*/target*/*/${folder} 2>/dev/null || true`);
    await until(() => nameIn('block') && existsSync(`/dev/${nameIn('block')}`));
    const client = await Client.on(`/dev/${nameIn('scsi_generic')}`, {}, 'exclusive');
    change(
      'echo 500 >$DEBUG_SETTINGS/delay',
      'until echo 0 >$DEBUG_SETTINGS/delay; do sleep 0.2; done',
    );
    change('mount -t debugfs none /mnt', 'umount /mnt');
    const requests = `cat /mnt/block/${nameIn('block')}/hctx*/busy`;
    const timeouts: number[] = [];
    for (const hours of [48, 100]) {
      const answer = client.ask(frame(3, 1, 512, hours * 3_600_000, READ));
      let seconds: string;
      await until(() => {
        seconds = /\.timeout=(\d+)/.exec(sh(requests))?.[1];
        return seconds;
      });
      timeouts.push(Number(seconds) / 3600);
      await answer;
    }
    assert.deepEqual(timeouts, [48, 72]);
  },

  async 'a failed change of credentials, or of confinement, ends it (CVE-2017-6964)'() {
    grantAll();
    for (const call of ['setgroups', 'setresgid', 'setresuid', 'seccomp'])
      assert.equal(await tryOpen('SG_DISK', { mischief: `break ${call}` }), 'ended with 2', call);
    assert.equal(await tryOpen('SG_DISK', { mischief: 'no_new_privs' }), 'not root');
  },

  async 'it follows nothing in its environment or arguments (CVE-2004-0806)'() {
    const trap = `${programs}/trap`;
    sh(`printf '#!/bin/sh\\ntouch /run/work/trapped\\n' >${trap}; chmod +x ${trap}`);
    grant(rule(READY, { who: { uid: OUTSIDER } }));
    sh(`cp ${policyPath} ${programs}/policy`);
    grantAll();
    const words = [
      ...['RSH', 'SHELL', 'PAGER', 'LD_PRELOAD', 'LD_AUDIT'].map((name) => `${name}=${trap}`),
      ...['PATH', 'HOME', 'TMPDIR', 'LD_LIBRARY_PATH'].map((name) => `${name}=${programs}`),
      ...['POLICY_PATH', 'SCSI_POLICY', '--policy'].map((name) => `${name}=${programs}/policy`),
      ...[`SUDO_UID=${MEMBER}`, `UID=${MEMBER}`, `LANG=${'%n'.repeat(30_000)}`, '=', ''],
    ];
    assert.equal(await tryOpen('SG_DISK', { uid: OUTSIDER, words }), 'no rule');
    assert.equal(await (await Client.on('SG_DISK', { words })).send(READY), 'good');
    assert.equal(existsSync('/run/work/trapped'), false);
  },

  async "it opens only a SCSI unit's own nodes (CVE-2002-0137, CVE-2002-0138)"() {
    grantAll();
    change('mknod /run/gate/none c 21 250', 'rm /run/gate/none');
    for (const node of ['/dev/null', '/dev/ttyS0', '/run/gate/none'])
      assert.equal(await tryOpen(node), 'failed', node);
    change('mv $SG_BIG /dev/moved', 'mv /dev/moved $SG_BIG');
    for (const swap of ['ln -s $SG_DISK $SG_BIG', 'rm $SG_BIG; cp -a $SG_DISK $SG_BIG']) {
      sh(swap);
      assert.equal(await tryOpen('/dev/moved'), 'failed', swap);
    }
  },

  async 'it refuses a policy, or a folder above it, that another than root can write'() {
    grantAll();
    const folder = dirname(policyPath);
    const changes = [policyPath, folder, '/etc', '/'].flatMap((path) => [
      [`chmod g+w ${path}`, `chmod g-w ${path}`],
      [`chmod o+w ${path}`, `chmod o-w ${path}`],
      [`chown ${MEMBER} ${path}`, `chown 0 ${path}`],
    ]);
    for (const path of [policyPath, folder])
      changes.push([
        `mv ${path} ${path}~; ln -s ${path}~ ${path}`,
        `rm ${path}; mv ${path}~ ${path}`,
      ]);
    for (const [script, undo] of changes) {
      sh(script);
      assert.equal(await tryOpen('SG_DISK').finally(() => sh(undo)), 'unsafe policy', script);
    }
    assert.equal(await tryOpen('SG_DISK'), 'done');
  },

  async 'one bad line voids the policy'() {
    grant(rule(READY));
    appendFileSync(policyPath, 'allow everything\n');
    const { result, value } = await new Client().ask(openFrame('SG_DISK'));
    assert.deepEqual([result, value], ['bad policy', 3]);
  },

  async 'a malformed request ends it'() {
    grantAll();
    assert.equal((await new Client().ask(commandFrame(READY))).result, 'bad request');
    for (const request of [
      openFrame('SG_BIG'),
      frame(9, 0),
      frame(2, 3),
      commandFrame(READ, (1 << 20) + 1),
      commandFrame('00 00 00 00 00'),
      commandFrame(READY).fill(33, 3, 4),
      commandFrame(READY).fill(2, 0, 1),
    ]) {
      const client = await Client.on('SG_DISK');
      assert.equal((await client.ask(request)).result, 'bad request', request.toString('hex'));
      assert.equal(await client.ended, 1);
    }
  },

  async 'it needs a pipe or stream socket as input and output, and no standard error'() {
    grantAll();
    for (const mischief of ['close 0', 'close 1', 'file as output', 'datagrams as output'])
      assert.equal(await tryOpen('SG_DISK', { mischief }), 'ended with 2', mischief);
    const client = await Client.on('SG_DISK', { mischief: 'close 2' });
    assert.equal(readlinkSync(`/proc/${client.child.pid}/fd/2`), '/dev/null');
    assert.equal(await client.send(READY), 'good');
  },

  async "it sheds the caller's signals, timers, CPU limit and descriptors"() {
    grantAll();
    const client = await Client.on('SG_DISK', { mischief: 'inheritance' });
    const folder = `/proc/${client.child.pid}`;
    assert.ok(!readdirSync(`${folder}/fd`).includes('99'));
    assert.match(readFileSync(`${folder}/limits`, 'utf8'), /Max cpu time +unlimited/);
    assert.match(readFileSync(`${folder}/status`, 'utf8'), /^SigBlk:\t0+$/m);
    assert.equal(await client.send(READY), 'good');
  },

  async 'the caller can neither signal it nor reach its descriptors'() {
    grantAll();
    const client = await Client.on('SG_DISK', {}, 'exclusive');
    const { pid } = client.child;
    const script = `for name in STOP KILL TERM ALRM; do kill -$name ${pid}; done; ls /proc/${pid}/fd`;
    const { stderr } = spawnSync('/bin/bash', ['-c', script], { uid: MEMBER, gid: MEMBER });
    assert.equal(String(stderr).match(/not permitted|Permission denied/g).length, 5);
    // A terminal sends these whatever the uid.
    for (const signal of ['SIGINT', 'SIGQUIT', 'SIGTSTP', 'SIGHUP'] as const)
      client.child.kill(signal);
    assert.equal(await client.send(READY), 'good');
  },

  async 'seccomp is on, and kills it for a call that it has no use for'() {
    grantAll();
    const { child } = await Client.on('SG_DISK');
    const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
    for (const line of [/^Seccomp:\t2$/m, /^NoNewPrivs:\t1$/m, /^Uid:\t0\t0\t0\t0$/m])
      assert.match(status, line);
    assert.equal(spawnSync(`${programs}/confined`, ['open its node']).status, 0);
    for (const call of ['open another path', 'another ioctl', 'socket', 'setuid', 'fork', 'exec'])
      assert.equal(spawnSync(`${programs}/confined`, [call]).signal, 'SIGSYS', call);
  },

  async 'a command is sent once, though root stops and continues the gate'() {
    const { client, answer, count } = await startSlowRead();
    client.child.kill('SIGSTOP');
    await until(() => readFileSync(`/proc/${client.child.pid}/stat`, 'utf8').includes(') T '));
    client.child.kill('SIGCONT');
    assert.equal(await answer, 'good');
    assert.equal(count(READ), 1);
  },

  async 'if the caller dies in mid-command, the command ends and the unit is freed'() {
    const { client, count } = await startSlowRead();
    assert.equal(await client.hangUp(), 1);
    assert.equal(count(READ), 1);
    sh('sg_inq $SG_DEBUG');
  },

  async 'a caller that dies or stalls in mid-request has nothing sent'() {
    grantAll();
    const count = watchDebugUnit();
    const half = commandFrame(WRITE, '00'.repeat(512)).subarray(0, 300);
    const dying = await Client.on('SG_DEBUG', {}, 'exclusive');
    dying.child.stdin.end(half);
    assert.equal(await dying.ended, 0);
    const stalling = await Client.on('SG_DEBUG', impatient, 'exclusive');
    assert.equal((await stalling.ask(half)).result, 'ended with 3');
    assert.equal(count(WRITE), 0);
    await Client.on('SG_DEBUG', {}, 'exclusive');
  },

  async 'it leaves a caller that is silent, takes no reply, or stays too long'() {
    grantAll();
    const silent = new Client({ ...impatient, mischief: 'inheritance' });
    const deaf = await Client.on('SG_DISK', impatient, 'exclusive');
    const large = commandFrame('28 00 00 00 00 00 00 01 00 00', 1 << 17);
    deaf.child.stdin.write(Buffer.concat(Array(32).fill(large)));
    const busy = await Client.on('SG_BIG', brief);
    let answer: string;
    do answer = await busy.send(READY);
    while (!answer.startsWith('ended'));
    assert.deepEqual([await silent.ended, await deaf.ended, answer], [3, 4, 'ended with 3']);
    await Client.on('SG_DISK', {}, 'exclusive');
  },
};
