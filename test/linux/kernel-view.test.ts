// What Linux has cached and believes of a disk matches the medium after every writer.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scsi } from '../support/index.js';
import { serve } from '../support/serve.js';
import { addTwoPaths, bootGuest, logIn, ORDINARY_USER } from './harness/index.js';
import {
  callers,
  grantWriters,
  newTable,
  oldTable,
  prepareWriters,
  runWriters,
  writers,
} from './writers/index.js';

const folder = mkdtempSync(join(tmpdir(), 'scsi-view-'));
let server: Awaited<ReturnType<typeof serve>>;
let guest: Awaited<ReturnType<typeof bootGuest>>;
let env: Record<string, string>;

// Only our own disk changes its block size when it is formatted.
beforeAll(async () => {
  const machine = { env: { SCSI_EMU_HOME: folder } };
  expect(scsi(['emu', 'attach', 'small', '--type', 'disk', '--size', '16m'], machine).status).toBe(
    0,
  );
  server = await serve(machine);
  guest = await bootGuest({ portal: server.port });
  env = { ...(await logIn(guest, { SMALL: server.urls.small })), ...(await addTwoPaths(guest)) };
  await prepareWriters(guest);
  await check(`${grantWriters('$SG_SMALL')}; ${grantWriters('$SG_ONE')}`);
});

afterAll(async () => {
  await guest?.stop();
  await server?.stop();
  rmSync(folder, { recursive: true, force: true });
});

const check = (script) => guest.check(script, { env });
const as = (uid, command) =>
  uid ? `setpriv --reuid ${uid} --regid ${uid} --clear-groups env ${command}` : `env ${command}`;

const looks = `
  cached() { head -c 512 $1 | xxd; }
  direct() { dd if=$1 bs=512 count=1 iflag=direct status=none | xxd; }
  xxd() { od -An -v -tx1 | tr -d ' \\n'; echo; }
  partitions() { echo $(cat /sys/block/\${1#/dev/}/*/start 2>/dev/null); }`;

/** The kernel knows the old table, and holds it in a page that it has yet to write. */
const dirty = (node) => `
  dd if=$SHARE/old-table of=${node} conv=fsync status=none
  blockdev --rereadpt ${node}
  exec 7<${node}
  dd if=$SHARE/old-table of=${node} status=none`;

describe.each(callers)('for %s', (_caller, uid) => {
  test.each(writers)('no stale page or partition outlives %s', async (writer) => {
    const output = await check(`${looks}
      ${dirty('$BLK_SMALL')}
      ${as(uid, runWriters('$SG_SMALL', [writer]).trim())}
      cached $BLK_SMALL; direct $BLK_SMALL
      exec 7<&-
      cached $BLK_SMALL; direct $BLK_SMALL
      echo "[$(partitions $BLK_SMALL)]"`);
    const [ending, first, ...rest] = output.split('\n');
    const wipes = ['exercise', 'format'].includes(writer);
    expect(JSON.parse(ending)).toEqual({ [writer]: 'done' });
    if (wipes) expect(first).not.toBe(oldTable.toString('hex'));
    else expect(first).toBe(newTable.toString('hex'));
    expect(rest).toEqual([first, first, first, wipes ? '[]' : '[4096 8192]']);
  });

  test('nor on the other path to the unit', async () => {
    const output = await check(`${looks}
      ${dirty('$BLK_OTHER')}
      ${as(uid, 'scsi write $SG_ONE -i $SHARE/new-table --yes --verify')} >&2
      cached $BLK_OTHER
      exec 7<&-
      direct $BLK_ONE; partitions $BLK_OTHER`);
    const table = newTable.toString('hex');
    expect(output.split('\n')).toEqual([table, table, '4096 8192']);
  });

  test('read sees what the cache holds', async () => {
    const output = await check(`${looks}
      dd if=$SHARE/new-table of=$BLK_SMALL conv=fsync status=none
      exec 7<$BLK_SMALL
      dd if=/dev/zero of=$BLK_SMALL bs=1M count=1 status=none
      ${as(uid, 'scsi read $SG_SMALL --count 1')} | xxd`);
    expect(output).toBe('00'.repeat(512));
  });

  test('the kernel has the block size of a format, waited for or rejoined', async () => {
    const output = await check(`
      size() { echo $(blockdev --getss --getsize64 $BLK_SMALL); }
      ${as(uid, 'scsi format $SG_SMALL --block-size 4096 --yes')} >said 2>&1
      grep 'old size' said || true
      size
      ${as(uid, 'scsi format $SG_SMALL --block-size 512 --yes --no-wait')} >&2
      ${as(uid, 'scsi format $SG_SMALL --status')} >&2
      size`);
    expect(output.split('\n')).toEqual(['4096 16777216', '512 16777216']);
  });
});

test('a disk that is an output has its new partitions, and its blocks on the medium', async () => {
  const output = await check(`${looks}
    dd if=$SHARE/new-table of=$BLK_DISK conv=fsync status=none
    ${dirty('$BLK_SATA')}
    scsi read $SG_DISK --count 1 -o $BLK_SATA --force >&2
    direct $BLK_SATA; partitions $BLK_SATA`);
  expect(output.split('\n')).toEqual([newTable.toString('hex'), '4096 8192']);
});

test('a user who may write the nodes, but is not root, is told what to run', async () => {
  await check('chmod 666 $SG_DEBUG $BLK_DEBUG');
  const write = 'scsi write $SG_DEBUG -i $SHARE/new-table --yes';
  expect(await guest.run(write, { uid: ORDINARY_USER })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('as root, run `blockdev --rereadpt /dev/sd'),
  });
});

test('a write-protected medium refuses for itself', async () => {
  await check(`
    echo 1 >/sys/module/scsi_debug/parameters/wp
    echo 1 >/sys/block/\${BLK_DEBUG#/dev/}/device/rescan
    [ $(blockdev --getro $BLK_DEBUG) = 1 ]`);
  expect(await guest.run('scsi write $SG_DEBUG -i $SHARE/new-table --yes')).toMatchObject({
    status: 7,
    stderr: expect.stringMatching(/write.protected/i),
  });
});

test.each(callers)('a read by %s leaves a removable disk locked', async (_caller, uid) => {
  const steps = [{ cdb: '28 00 00 00 00 00 00 00 01 00', data: { in: 512 } }];
  const tool = { version: 1, name: 'peek', devices: [{ type: 'disk', removable: true }], steps };
  writeFileSync(guest.shared('peek.yaml'), JSON.stringify(tool));
  const commands = await check(`
    cd $DEBUG_SETTINGS; echo 1 >removable; echo 1 >add_host
    until disk=/dev/$(ls adapter1/host*/target*/*/block) && [ -b $disk ]; do sleep 0.2; done
    node=/dev/$(ls adapter1/host*/target*/*/scsi_generic)
    PATH=$SHARE:$PATH scsi install $SHARE/peek.yaml --user ${ORDINARY_USER} >/dev/null
    sg_prevent $node; echo 1 >opts; dmesg --clear
    ${as(uid, 'scsi run $SHARE/peek.yaml $node')} >/dev/null
    dmesg | grep -o 'cmd ..'
    echo 0 >opts; echo -1 >add_host`);
  expect(commands).toContain('cmd 28');
  expect(commands).not.toContain('cmd 1e');
});

test('`format --status` that may not tell the kernel says what to run', async () => {
  await check(`scsi format $SG_SMALL --block-size 4096 --yes --no-wait; chmod 666 $SG_SMALL`);
  expect(await guest.run('scsi format $SG_SMALL --status', { env, uid: 4243 })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('device/rescan; blockdev --rereadpt'),
  });
});

test('an output disk that is pulled out is named as the cause', async () => {
  const { status, stderr } = await guest.run(`
    usb=/sys/block/\${BLK_USB#/dev/}
    scsi read $SG_BIG --count 131072 -o $BLK_USB --force &
    until [ $(awk '{ print $7 }' $usb/stat) -gt 0 ]; do sync $BLK_USB; done
    echo 1 >$usb/device/delete
    wait $!`);
  expect([status, stderr]).toEqual([56, expect.stringContaining('was removed')]);
});
