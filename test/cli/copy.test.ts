import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  addFault,
  attachUnit,
  clearFaults,
  open,
  readBlocks,
  writeBlocks,
} from '../../src/index.js';
import { unitMatch } from '../../src/tools/grants/unit.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bin, root, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

const MiB = 1 << 20;
/** No two blocks are alike, and none is zeros. */
const pattern = (bytes, seed = 1) =>
  Buffer.from(
    Uint32Array.from({ length: Math.ceil(bytes / 4) }, (_, at) => at * 7 + seed).buffer,
    0,
    bytes,
  );
const file = (name, data) => {
  fs.writeFileSync(scratch(name), data);
  return scratch(name);
};
const holds = (name, data) => fs.readFileSync(scratch(name)).equals(data);
const run = (args, options = {}) => scsi(args, { cwd: scratch(), ...options });
const shell = (script) =>
  spawnSync(
    'bash',
    ['-o', 'pipefail', '-c', `scsi() { "${process.execPath}" "${bin}" "$@"; }; ${script}`],
    { cwd: scratch(), encoding: 'utf8' },
  );

/** Attaches emu:NAME over the file NAME.img. */
async function disk(bytes = 6 * MiB, name = 'd') {
  const data = pattern(bytes);
  await attachUnit(name, { type: 'disk', image: file(`${name}.img`, data), writable: true });
  return data;
}

function start(args) {
  const child = spawn(process.execPath, [bin, ...args.split(' ')], { cwd: scratch() });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = Promise.all([once(child, 'exit'), once(child.stderr, 'end')]);
  return { child, ended: ended.then(([[status]]) => ({ status, stderr })) };
}

describe('read', { timeout: 60_000 }, () => {
  test('copies to a file, a pipe and a redirection, and overwrites only when told', async () => {
    const data = await disk();
    expect(run('read emu:d -o out --json').json).toMatchObject({ blocks: 12288, bad_blocks: [] });
    expect(holds('out', data)).toBe(true);
    expect(fs.existsSync(scratch('out.scsi-resume'))).toBe(false);
    const part = data.subarray(16 * 512, 1017 * 512);
    expect(run('read emu:d --lba 0x10 -n 1001 --transfer-size 1536').data.equals(part)).toBe(true);
    expect(run('read emu:d -n 1 -o out').status).toBe(67);
    expect(holds('out', data)).toBe(true);
    shell('scsi read emu:d --lba 16 -n 1001 -o out --force; scsi read emu:d -o - >all');
    expect([holds('out', part), holds('all', data)]).toEqual([true, true]);
    expect(shell('scsi read emu:disk | head -c 1 >one')).toMatchObject({ status: 0, stderr: '' });
  });

  test.each([
    ['--json', /cannot both go to stdout/],
    ['--resume', /only a copy to a regular file/],
    ['--lba 2097151 -n 2', /block 2097152 is past the end/],
    ['--transfer-size 1000', /multiple of 512/],
  ])('refuses %s', (args, message) => {
    expect(run(`read emu:disk ${args}`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
  });

  test('stops at a bad block, or lists them all and keeps the list across a resume', async () => {
    const data = await disk();
    await addFault('emu:d', { kind: 'bad-block', lba: 2047, blocks: 3 });
    await addFault('emu:d', { kind: 'bad-block', lba: 12287 });
    await addFault('emu:d', { kind: 'sense', lba: 9000, sense: { key: 2, asc: 4, ascq: 0 } });
    const first = run('read emu:d -o out');
    expect([first.status, fs.statSync(scratch('out')).size]).toEqual([3, 2047 * 512]);
    expect(first.stderr).toMatch(/stopped at block 2047, with 2047 of 12288/);
    const second = run('read emu:d -o out --keep-going --resume');
    expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining('2047-2049') });

    await clearFaults('emu:d', 'sense');
    const last = run('read emu:d -o out --keep-going --resume --json');
    expect(last.status).toBe(3);
    expect(last.json.resumed_blocks).toBeGreaterThan(2049);
    expect(last.json.bad_blocks).toEqual([
      { lba: 2047, count: 3 },
      { lba: 12287, count: 1 },
    ]);
    data.fill(0, 2047 * 512, 2050 * 512).fill(0, 12287 * 512);
    expect(holds('out', data)).toBe(true);
    expect(run('read emu:d -o out --resume').stdout).toMatch(
      /Zeros .* 4 blocks.*\n +2047-2049\n +12287\n$/,
    );
    const piped = run('read emu:d --keep-going');
    expect([piped.status, piped.data.equals(data)]).toEqual([3, true]);
    expect(piped.stderr).toContain('2047-2049');
  });

  test('resumes only the same copy', async () => {
    const data = await disk();
    await disk(6 * MiB, 'twin');
    await addFault('emu:d', { kind: 'bad-block', lba: 5000 });
    run('read emu:d -o out');
    const refusal = (args) => run(`read ${args} --resume`).stderr;
    expect(refusal('emu:twin -o out')).toMatch(/another device/);
    expect(refusal('emu:d -o out --lba 1')).toMatch(/another range.*\n.*--lba 0 --count 12288/);
    expect(holds('out', data.subarray(0, 5000 * 512))).toBe(true);
    const other = pattern(5000 * 512, 2);
    file('out', other);
    expect(refusal('emu:d -o out')).toMatch(/differs from emu:d/);
    file('out.scsi-resume', '{');
    expect(refusal('emu:d -o out')).toMatch(/not the record of a copy/);
    fs.rmSync(scratch('out.scsi-resume'));
    expect(refusal('emu:d -o out')).toMatch(/finished or another file/);
    expect(holds('out', other)).toBe(true);
  });

  test('resumes from a record of version 1', async () => {
    const data = pattern(210 * 512);
    await using device = await open('emu:disk');
    await device.write(data, 0);
    const copy = data.fill(0, 20 * 512, 23 * 512).subarray(10 * 512);
    // Each emulated machine names its units differently.
    const record = fs.readFileSync(join(root, 'test/fixtures/copy-v1.scsi-resume'), 'utf8');
    file('out.scsi-resume', record.replace('5829301654', (await unitMatch(device)).wwn));
    const out = file('out', copy.subarray(0, 120 * 512));
    expect(await readBlocks(device, out, { lba: 10, count: 200, resume: true })).toMatchObject({
      resumedBlocks: 100,
      badBlocks: [{ lba: 20n, count: 3 }],
    });
    expect(holds('out', copy)).toBe(true);
  });

  test.each(['SIGINT', 'SIGKILL'] as const)('resumes after %s', async (signal) => {
    const data = await disk(16 * MiB);
    const { child, ended } = start('read emu:d -o out --transfer-size 512');
    while (!fs.statSync(scratch('out'), { throwIfNoEntry: false })?.size) await sleep(2);
    child.kill(signal);
    const { status, stderr } = await ended;
    expect(status).toBe(signal === 'SIGINT' ? 130 : null);
    if (signal === 'SIGINT')
      expect(stderr).toMatch(/interrupted; stopped at block \d+.*\n.*--resume/);
    expect(run('read emu:d -o out --resume').status).toBe(0);
    expect(holds('out', data)).toBe(true);
  });

  test('Ctrl-C ends it while a pipe is full', async () => {
    const { child, ended } = start('read emu:disk');
    await once(child.stdout, 'readable');
    child.kill('SIGINT');
    expect(await ended).toMatchObject({
      status: 130,
      stderr: expect.stringContaining('stopped at'),
    });
  });
});

describe('write', { timeout: 60_000 }, () => {
  test.each([
    'scsi write emu:d -i in',
    'scsi write emu:d <in',
    'cat in | scsi write emu:d -i -',
    'scsi write emu:d -i <(cat in)',
  ])('%s keeps the rest of a last block, and verifies', async (command) => {
    const data = await disk();
    const input = pattern(5 * MiB + 100, 3);
    file('in', input);
    const { stdout, stderr } = shell(`${command} --lba 3 --verify --yes`);
    expect(stdout + stderr).toMatch(
      /verified 10241 blocks.*\n.*100 bytes into block 10243; the other 412 keep/,
    );
    data.set(input, 3 * 512);
    expect(holds('d.img', data)).toBe(true);

    await addFault('emu:d', { kind: 'corruption', lba: 4099, opcode: 0x2a });
    expect(shell(`${command} --lba 3 --verify --yes`)).toMatchObject({
      status: 14,
      stderr: expect.stringContaining('block 4099, byte 0: expected 0x03, read 0x02'),
    });
  });

  test('refuses before it writes anything', async () => {
    const data = await disk();
    file('in', Buffer.alloc(1025));
    file('empty', '');
    for (const [args, status, message] of [
      ['-i in', 1, /--yes/],
      ['-i in --lba 12286 --yes', 78, /does not fit/],
      ['--lba 12286 --yes <in', 78, /does not fit/],
      ['-i in -n 4 --yes', 1, /too few/],
      ['-i empty --yes', 1, /is empty/],
      ['-i absent --yes', 52, /cannot read absent/],
    ] as const) {
      expect(shell(`scsi write emu:d ${args}`)).toMatchObject({
        status,
        stderr: expect.stringMatching(message),
      });
    }
    expect(holds('d.img', data)).toBe(true);
  });

  test('a pipe that is too long or too short is an error that says what was written', async () => {
    await disk();
    const input = Buffer.alloc(1536);
    expect(run('write emu:d --lba 12286 -y', { input }).stderr).toMatch(
      /past the end.*2 blocks written/,
    );
    expect(run('write emu:d -n 4 -y', { input }).stderr).toMatch(/ended early.*3 blocks written/);
    expect(run('write emu:d -n 2 -y --json', { input }).json).toMatchObject({
      blocks: 2,
      flushed: true,
    });
  });

  test('a flush that fails after the data is no success', async () => {
    await using device = await open('emu:disk');
    async function* input() {
      yield pattern(512);
      await addFault('emu:disk', {
        kind: 'sense',
        opcode: 0x35,
        sense: { key: 3, asc: 12, ascq: 0 },
      });
    }
    await expect(writeBlocks(device, input())).rejects.toThrow(/written, but not flushed/);
  });

  test('Ctrl-C ends it while the pipe is silent, and says how far it got', async () => {
    await disk();
    const { child, ended } = start('write emu:d --yes');
    await new Promise((resolve) => child.stdin.write(Buffer.alloc(3 * MiB), resolve));
    child.kill('SIGINT');
    const { status, stderr } = await ended;
    expect(status).toBe(130);
    const written = Number(/with (\d+) blocks written/.exec(stderr)[1]) * 512;
    expect(written).toBeGreaterThan(0);
    expect(holds('d.img', pattern(6 * MiB).fill(0, 0, written))).toBe(true);
  });
});

test('the grants cover both verbs, across block 2^32, and that of read cannot write', async () => {
  await attachUnit('big', { type: 'disk', size: 3 * 2 ** 40 });
  const data = pattern(4000);
  const range = { lba: 2n ** 32n - 4n, transferSize: 1024 };
  const write = (device) => writeBlocks(device, Readable.from([data]), { ...range, verify: true });
  await expectGranted('write', 'emu:big', write);
  await expectGranted('read', 'emu:big', (device) =>
    readBlocks(device, scratch('out'), { ...range, count: 8 }),
  );
  expect(holds('out', Buffer.concat([data], 4096))).toBe(true);
  expect(run('read emu:big -n 4').data.equals(Buffer.alloc(2048))).toBe(true);
  expect((await underGrant('read', 'emu:big', write)).denied).toEqual(['write hold']);
});
