import { describe, expect, test } from 'vitest';
import { change, guest } from './harness/index.js';
import { arrivalOf, configure, Opts, received } from './scsi-debug.js';

/** Debian's kernel counts `delay` in 250ths of a second. */
const SECOND = 250;
/** A READ(10) that the kernel itself would never send. */
const READ = '28 00 00 00 07 c4 00 00 01 00';
const READ_BAD_BLOCK = '28 00 00 00 12 34 00 00 01 00';

/** Opens the unit in command mode; `read(seconds)` sends READ with that timeout. */
const inCommandMode = (node: string): string => `
  import { writeFileSync } from 'node:fs';
  import { open, SIOC_CMD_MODE, SIOC_SET_CMD } from 'scsi-toolkit';
  const configure = (name, value) => writeFileSync(process.env.DEBUG_SETTINGS + '/' + name, '' + value);
  const device = await open(process.env.${node});
  await device.ioctl(SIOC_CMD_MODE, 1);
  const command = '${READ}'.split(' ').map((byte) => parseInt(byte, 16));
  async function read(seconds) {
    await device.ioctl(SIOC_SET_CMD, { cmd_type: 10, cmd_mode: 1, clock_ticks: 50 * seconds, command });
    return device.read(new Uint8Array(512)).catch((error) => error.code);
  }`;

const timesSent = async (cdb: string) => (await received()).filter((each) => each === cdb).length;

test('open sends TEST UNIT READY, INQUIRY and READ CAPACITY, and nothing else', async () => {
  await guest.run('sg_turs -n 3 $SG_DEBUG');
  await configure({ opts: Opts.log });
  await guest.node(`await (await import('scsi-toolkit')).open(process.env.SG_DEBUG)`);
  const opcodes = new Set((await received()).map((cdb) => cdb.slice(0, 2)));
  expect([...opcodes].sort()).toEqual(['00', '12', '25']);
});

describe('errors', () => {
  test('a medium error exits 3, as sg_raw does, with its descriptor sense', async () => {
    await configure({ opts: Opts.mediumError | Opts.log });
    const result = await guest.run(`scsi raw $SG_DEBUG ${READ_BAD_BLOCK} -r 512 --json`);
    expect(result.status).toBe(3);
    expect(result.json.error.sense).toMatchObject({ key: 3, asc: 0x11, ascq: 0 });
    expect(await timesSent(READ_BAD_BLOCK)).toBe(1);
    expect((await guest.run(`sg_raw -r 512 $SG_DEBUG ${READ_BAD_BLOCK}`)).status).toBe(3);
  });

  test('a recovered error is no failure', async () => {
    await configure({ opts: Opts.recoveredError, every_nth: 1 });
    expect((await guest.run(`sg_raw -r 512 $SG_DEBUG ${READ}`)).stderr).toMatch(/Recovered Error/);
    await guest.check(`scsi raw $SG_DEBUG ${READ} -r 512 -o block`);
    expect(await guest.check('wc -c <block')).toBe('512');
  });

  // scsi_debug aborts only commands that it queues, hence the delay.
  test('a unit that aborts every command exits 11', async () => {
    await configure({ delay: 1, opts: Opts.transportError, every_nth: 1 });
    expect((await guest.run('scsi ready $SG_DEBUG')).status).toBe(11);
  });

  test.each([
    ['once in command mode', '', 1],
    ['twice by block I/O', 'await device.ioctl(SIOC_CMD_MODE, 0);', 2],
  ])('an aborted command is sent %s', async (_, leave, times) => {
    await configure({ delay: 1, opts: Opts.transportError | Opts.log });
    const { stdout } = await guest.node(`${inCommandMode('SG_DEBUG')}
      await device.ioctl(SIOC_SET_CMD, { cmd_type: 10, cmd_mode: 1, clock_ticks: 3000, command });
      ${leave}
      configure('every_nth', 1);
      const position = device.inCommandMode ? undefined : 0x7c4 * 512;
      const error = await device.read(new Uint8Array(512), position).catch((error) => error);
      console.log(error.sense.key);`);
    expect(stdout).toBe('11\n');
    expect(await timesSent(READ)).toBe(times);
  });

  test('a failure of the adapter under a GOOD status exits 35', async () => {
    // QEMU's drive ends PLAY AUDIO(10) with host status 7.
    const result = await guest.run('scsi raw $SG_CD 45 00 00 00 00 00 00 00 01 00');
    expect(result.status, result.stderr).toBe(35);
  });
});

describe('slow commands', () => {
  test('a timeout exits 33, and the unit works afterwards', async () => {
    // From the next command on, scsi_debug answers none that touches the medium.
    await configure({ opts: Opts.mediumAccessTimeout | Opts.log, every_nth: -1 });
    const result = await guest.run(`scsi raw $SG_DEBUG ${READ} -r 512 -t 1 --json`);
    expect(result.status).toBe(33);
    expect(result.json.error.code).toBe('ETIMEDOUT');
    expect(await timesSent(READ)).toBe(1);
    await guest.check('echo 0 >$DEBUG_SETTINGS/every_nth; scsi ready $SG_DEBUG');
  });

  test('Ctrl-C ends the program and leaves the unit free', async () => {
    await configure({ opts: Opts.log, delay: 4 * SECOND });
    const { stdout } = await guest.run(`set -m
      scsi raw $SG_DEBUG ${READ} -r 512 -o /dev/null &
      ${arrivalOf(READ)}; kill -INT $!; wait $!; echo $?`);
    expect(stdout).toBe('130\n');
    expect(await timesSent(READ)).toBe(1);
    await guest.check('until sg_turs $SG_DEBUG; do sleep 0.2; done');
  });

  describe.each([
    { route: 'an sg node', node: 'SG_DEBUG', sg: true },
    { route: 'a block node with no sg module', node: 'BLK_DEBUG', sg: false },
  ])('through $route', ({ node, sg }) => {
    const prepare = async () => {
      await configure({ opts: Opts.log });
      if (!sg) await change('rmmod sg', 'until modprobe sg; do sleep 0.2; done');
    };

    test('a timeout leaves the handle usable', async () => {
      await prepare();
      const { json } = await guest.node(`${inCommandMode(node)}
        configure('opts', ${Opts.mediumAccessTimeout});
        configure('every_nth', -1);
        const late = await read(1);
        configure('every_nth', 0);
        console.log(JSON.stringify([late, await read(60)]));`);
      expect(json).toEqual(['ETIMEDOUT', 512]);
    });

    test('the event loop runs on', async () => {
      await prepare();
      const { json } = await guest.node(`${inCommandMode(node)}
        configure('delay', ${3 * SECOND});
        let ticks = 0;
        const timer = setInterval(() => ticks++, 20);
        const count = await read(60);
        clearInterval(timer);
        console.log(JSON.stringify({ count, ticks }));`);
      expect(json.count).toBe(512);
      // A blocked loop would have caught up with a tick or two; a free one has up to 150.
      expect(json.ticks).toBeGreaterThan(10);
    });

    test('stop and continue sends the command once', async () => {
      await prepare();
      const SOURCE = `${inCommandMode(node)}
        configure('delay', ${4 * SECOND});
        console.log(await read(60));`;
      const script = `node --input-type=module -e "$SOURCE" &
        ${arrivalOf(READ)}; kill -STOP $!; sleep 0.5; kill -CONT $!; wait $!`;
      expect(await guest.check(script, { env: { SOURCE } })).toBe('512');
      expect(await timesSent(READ)).toBe(1);
    });
  });
});
