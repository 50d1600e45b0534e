// Linux's st driver and the programs that use it, with us on tgt's drive and on our served one.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { attachUnit } from '../../src/index.js';
import { serve } from '../support/serve.js';
import { host, locate } from './harness/host-tools.js';
import { bootGuest, logIn } from './harness/index.js';
import { startTgt } from './harness/tgt.js';

const folder = mkdtempSync(join(tmpdir(), 'scsi-tape-'));
let tgt: Awaited<ReturnType<typeof startTgt>>;
let server: Awaited<ReturnType<typeof serve>>;
let guest: Awaited<ReturnType<typeof bootGuest>>;
let env: Record<string, string>;

/** tar's blocking factors, in 512 bytes. Each has an archive, FACTOR.tar, of the file FACTOR.bin. */
const FACTORS = [1, 20, 128, 512];

beforeAll(async () => {
  if (!locate('mt-st') || !locate('mtx')) throw new Error('Run: apt-get install mt-st mtx');
  tgt = await startTgt(folder);
  const image = join(folder, 'tgt-tape');
  const blank = '--op new --device-type tape --barcode TGT001 --size 64 --type data --file';
  host('tgtimg', [...blank.split(' '), image]);
  tgt.unit(1, `--op new --device-type tape --bstype ssc --backing-store ${image}`);

  vi.stubEnv('SCSI_EMU_HOME', join(folder, 'machine'));
  await attachUnit('tape', { type: 'tape' });
  await attachUnit('robot', { type: 'changer', cartridges: 'tape' });
  server = await serve();
  guest = await bootGuest({ iscsi: [tgt.url(1)], portal: server.port });
  const { urls } = server;
  env = await logIn(guest, { TAPE: urls.tape, ROBOT: urls.robot, FED: urls['robot-drive'] });
  const nodes = await guest.check(
    `modprobe st
    node_of() { basename /sys/class/scsi_generic/\${1#/dev/}/device/scsi_tape/nst*[0-9]; }
    echo TGT /dev/$(node_of $SG_ISCSI0)
    echo OURS /dev/$(node_of $SG_TAPE)
    echo FED /dev/$(node_of $SG_FED)
    for factor in ${FACTORS.join(' ')}; do
      head -c $((factor * 1500 + 7)) /dev/urandom >$factor.bin
      tar -b $factor -cf $factor.tar $factor.bin
    done`,
    { env },
  );
  Object.assign(env, Object.fromEntries(nodes.split('\n').map((line) => line.split(' '))));
});

afterAll(async () => {
  await guest?.stop();
  await server?.stop();
  tgt?.stop();
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true, force: true });
});

const inGuest = (script) => guest.check(script, { env });

/**
 * Runs the body of a function, and gives its result. `sh` gives what a script printed, `failure`
 * what it complained of, and `on` runs a job on $TAPE, opened by its rewinding name.
 */
async function withLibrary(tape, body) {
  const result = await guest.node(
    `import { execSync, spawnSync } from 'node:child_process';
    import * as fs from 'node:fs';
    import * as scsi from 'scsi-toolkit';
    const { TAPE } = process.env;
    const sh = (script) => execSync('set -e; ' + script, { encoding: 'utf8' }).trim();
    const failure = (script) => spawnSync(script, { shell: true, encoding: 'utf8' }).stderr;
    const believed = () => /File number=(\\S+), block number=(\\S+),/.exec(sh('mt-st status')).slice(1).map(Number);
    async function on(job, name = TAPE.replace('nst', 'st')) {
      const device = await scsi.open(name);
      try { return await job(device); } finally { await device.close(); }
    }
    console.log(JSON.stringify(await (async () => { ${body} })()));`,
    { env: { ...env, TAPE: tape } },
  );
  expect({ status: result.status, stderr: result.stderr }).toEqual({ status: 0, stderr: '' });
  return result.json;
}

describe("tgt's drive", () => {
  test('we read what tar wrote, and tar reads what we wrote', async () => {
    const { read, compared, afterLast } = await withLibrary(
      env.TGT,
      `const factors = ${JSON.stringify(FACTORS)};
      sh('mt-st rewind; ' + factors.map((n) => \`tar -b \${n} -c \${n}.bin\`).join('; '));
      await on(scsi.rewindTape);
      const read = [];
      for (const n of factors) {
        const { blockSize } = await on((tape) => scsi.readTapeFile(tape, n + '.read'));
        read.push([blockSize, fs.readFileSync(n + '.read').equals(fs.readFileSync(n + '.tar'))]);
      }

      sh('mt-st rewind');
      factors.reverse();
      const unforced = await on((tape) => scsi.writeTapeFile(tape, '1.tar')).catch((e) => e.message);
      if (!/data follows/.test(unforced)) throw new Error('written over: ' + unforced);
      for (const n of factors) {
        const options = { blockSize: n * 512, force: n === factors[0] };
        await on((tape) => scsi.writeTapeFile(tape, n + '.tar', options));
      }
      // From here st would refuse to read, if it were not told of our rewind.
      sh('mt-st eod');
      await on(scsi.rewindTape);
      const compared = sh(factors.map((n) => \`tar -b \${n} -dv; mt-st fsf\`).join('; '));
      const afterLast = await on((tape) => scsi.readTapeFile(tape, 'none')).catch((e) => e.message);
      return { read, compared, afterLast };`,
    );
    expect(read).toEqual(FACTORS.map((factor) => [factor * 512, true]));
    expect(compared).toBe('512.bin\n128.bin\n20.bin\n1.bin');
    // A filemark of st's would read as an empty file.
    expect(afterLast).toMatch(/the tape is blank from here on/);
  });
});

describe('our served drive', () => {
  test('mt and tar write, space and read', async () => {
    const text = await inGuest(`export TAPE=$OURS
      mt-st rewind; tar -b 20 -c 20.bin; tar -b 128 -c 128.bin; mt-st weof; tar -b 1 -c 1.bin
      mt-st rewind; mt-st fsf 1; mt-st tell; tar -b 128 -dv
      mt-st eod; mt-st status; mt-st bsf 2; mt-st fsf; tar -b 1 -dv
      mt-st seek 0; mt-st fsr 2; mt-st bsr 1; mt-st tell
      mt-st rewind; tar -b 20 -dv`);
    expect(text).toMatch(
      /^At block 5\.\n128\.bin\n.*File number=4,.*EOD ONLINE.*\n1\.bin\nAt block 1\.\n20\.bin$/s,
    );
  });

  test('tapeinfo and sg_read_attr describe it', async () => {
    const info = await inGuest('mt-st -f $OURS rewind; tapeinfo -f $SG_TAPE');
    expect(info).toMatch(/^Product Type: Tape Drive$/m);
    expect(info).toMatch(/^Ready: yes$/m);
    expect(info).toMatch(/^BOP: yes\nBlock Position: 0$/m);
    expect(info).toMatch(/^DataCompCapable: yes$/m);
    const attributes = await inGuest('sg_read_attr $SG_TAPE 2>&1');
    expect(attributes).toMatch(/Remaining capacity in partition \[MiB\]: \d+/);
    expect(attributes).toMatch(/Load count: [1-9]/);
  });

  test('mtx loads it, and each cartridge keeps what tar wrote', async () => {
    const text = await inGuest(`export TAPE=$FED CHANGER=$SG_ROBOT
      quietly() { "$@" >/dev/null; }
      quietly mtx load 1; tar -c 20.bin; mt-st offline; quietly mtx unload
      quietly mtx load 2; tar -c 1.bin; mt-st offline; quietly mtx unload
      quietly mtx load 1; tar -dv; mtx status; sg_read_attr $SG_FED`);
    expect(text).toMatch(/^20\.bin\n/);
    const [, tag] = /Element 0:Full \(Storage Element 1 Loaded\):VolumeTag = (\w+)/.exec(text);
    expect(text).toMatch(new RegExp(`Barcode: ${tag}`));
  });

  test('st and we keep each other out, and it is left right', async () => {
    const seen = await withLibrary(
      env.OURS,
      `const seen = {};
      sh('mt-st rewind; tar -b 20 -c 20.bin; tar -b 128 -c 128.bin');
      const bare = TAPE.slice('/dev/n'.length);
      seen.names = [];
      for (const name of [TAPE, bare, 'n' + bare + 'a', '/dev/' + bare + 'l'])
        seen.names.push(await on(async (tape) => [tape.name, (await scsi.tapePosition(tape)).fileNumber], name));
      seen.afterQuestions = believed();
      seen.scanned = (await scsi.scan()).find((unit) => unit.tapeNode === TAPE)?.device;

      const theirs = fs.openSync(TAPE + 'm', 'r');
      seen.refusal = await on(scsi.rewindTape).catch((e) => [e.code, e.message]);
      fs.closeSync(theirs);
      await on(async (tape) => {
        await tape.ioctl(scsi.SIOC_CMD_MODE, 1);
        seen.tarWhileHeld = failure('tar -c 1.bin');
        await tape.ioctl(scsi.SIOC_CMD_MODE, 0);
        seen.afterHold = believed();
      });

      sh('mt-st eod');
      await on((tape) => scsi.seekTape(tape, 5));
      seen.afterSeek = [believed(), sh('mt-st tell'), sh('tar -b 128 -dv')];
      await on((tape) => scsi.seekTape(tape, 0));
      seen.atBeginning = believed();

      await on((tape) => scsi.writeTapeFile(tape, '1.tar', { append: true, blockSize: 512 }));
      sh('tar -b 20 -c 20.bin');
      seen.filemarks = (await on((tape) => scsi.saveTapeImage(tape, 'whole.tap'))).filemarks;

      await on((tape) => scsi.setTapeBlockSize(tape, 1024));
      seen.blockSize = /Tape block size (\\d+)/.exec(sh('mt-st status; mt-st setblk 0'))[1];

      sh('mt-st eod');
      await on(scsi.eject);
      seen.ejected = sh('mt-st status');
      await on(scsi.load);
      seen.loaded = [believed(), sh('tar -b 20 -dv')];
      return seen;`,
    );
    expect(seen).toEqual({
      names: Array(4).fill([env.SG_TAPE, 2]),
      afterQuestions: [2, 0],
      scanned: env.SG_TAPE,
      refusal: ['EBUSY', `${env.SG_TAPE} is open elsewhere, as the tape drive ${env.OURS}`],
      tarWhileHeld: expect.stringContaining('Device or resource busy'),
      afterHold: [2, 0],
      afterSeek: [[-1, -1], 'At block 5.', '128.bin'],
      atBeginning: [0, 0],
      filemarks: 4,
      blockSize: '1024',
      ejected: expect.not.stringContaining('ONLINE'),
      loaded: [[0, 0], '20.bin'],
    });
  });
});
