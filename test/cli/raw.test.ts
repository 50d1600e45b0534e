import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseCdb } from '../../src/protocol/cdb-text.js';
import { bin, hex, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

const INQUIRY = 'raw emu:disk 12 00 00 00 24 00';
const WRITE = 'raw emu:disk 2a 00 00 00 00 05 00 00 01 00';
const block5 = () => scsi('raw emu:disk -b 28 00 00 00 00 05 00 00 01 00').data;
const shell = (line) =>
  spawnSync('sh', ['-c', `scsi() { "${process.execPath}" "${bin}" "$@"; }; ${line}`], {
    cwd: scratch(),
    encoding: 'latin1',
  });

describe('spellings', () => {
  test.each([
    '12 00 00 00 24 00',
    '120000002400',
    '12:00:00:00:24:00',
    '0x12,0,0,0,0x24,0',
    '12 0 0 0 24 0',
  ])('%s', (cdb) => {
    expect(scsi(`raw emu:disk ${cdb} --json`).json).toMatchObject({
      command: 'INQUIRY',
      cdb: '120000002400',
      count: 36,
    });
  });

  test('words that look like numbers stay hex', () => {
    expect(scsi('raw emu:disk --dry-run --json c0 1e 0e10 00 10').json.cdb).toBe('c01e0e100010');
    expect(hex(parseCdb(' 0X12, 0x0A '))).toBe('12 0a');
    expect(hex(parseCdb('12h 0Ah 0 FFH'))).toBe('12 0a 00 ff');
    expect(() => parseCdb('0x12h')).toThrow('is not hex');
  });

  test.each([
    ['12 00 00 00 24', 'has 5 bytes, but INQUIRY has 6'],
    ['ea 00 00', '6 to 32'],
    ['12 00 00 00 255 00', '"255"'],
    ['12 00 00 00 zz 00', '"zz"'],
    ['12,,00,00,24,00,00', 'empty place'],
    ['00'.repeat(600), '1024 characters'],
  ])('%s is refused', (cdb, message) => {
    const { status, stderr } = scsi(`raw emu:disk ${cdb}`);
    expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
  });

  test("a vendor's seven bytes are sent as given", () => {
    expect(scsi('raw emu:cdrom ea 00 00 00 00 00 01 --dry-run --json').json.cdb).toBe(
      'ea000000000001',
    );
    expect(scsi('raw emu:cdrom ea 00 00 00 00 00 01').status).toBe(9);
  });
});

describe('destruction', () => {
  const input = Buffer.alloc(512, 0xa5);

  test('needs --yes, and a dry run sends nothing even with it', () => {
    expect(scsi(`${WRITE} -s 512`, { input }).status).toBe(1);
    expect(scsi(`${WRITE} -s 512 --yes --dry-run --json`, { input }).json).toMatchObject({
      command: 'WRITE(10)',
      effect: 'destructive',
      fields: { lba: 5, blocks: 1 },
    });
    expect(block5()).toEqual(Buffer.alloc(512));
    expect(scsi(`${WRITE} -s 512 --yes`, { input }).status).toBe(0);
    expect(block5()).toEqual(input);
  });

  test('is judged by the type of the device', () => {
    expect(scsi('raw emu:disk 48 01 00 00 00 00 00 00 00 00').stderr).toMatch(
      /SANITIZE.*destructive/,
    );
    expect(scsi('raw emu:cdrom 48 00 00 00 01 01 00 02 01 00').status).toBe(0);
  });

  test.each([
    ['-s 512', 100, 'has only 100'],
    ['-s 100', 512, 'takes 512 bytes of data, but 100'],
    ['-r 512', 0, 'takes 512 bytes of data, but 0'],
    ['-r 512 -s 512', 512, 'one way'],
    ['-i -', 70_000, 'more than the 65536'],
  ])('WRITE with %s and %i bytes of input is refused', (flags, size, message) => {
    const { status, stderr } = scsi(`${WRITE} --yes ${flags}`, { input: Buffer.alloc(size, 1) });
    expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});

describe('output', () => {
  test('takes sizes with a suffix, a timeout and --no-disconnect', () => {
    expect(
      scsi('raw emu:disk -r 64k -t 2 --no-disconnect -b 28 0 0 0 0 0 0 0 80 0').data,
    ).toHaveLength(65_536);
  });

  test('piped to head leaves no trace', () => {
    const { stdout, stderr } = shell('scsi raw emu:disk 28 0 0 0 0 0 0 0 80 0 | head -1');
    expect([stdout.slice(0, 13), stderr]).toEqual(['000000  00 00', '']);
  });

  test('-o writes through a symlink and into a FIFO', () => {
    writeFileSync(scratch('file'), 'x'.repeat(100));
    symlinkSync(scratch('file'), scratch('link'));
    scsi(`${INQUIRY} -o ${scratch('link')}`);
    expect([
      lstatSync(scratch('link')).isSymbolicLink(),
      readFileSync(scratch('file')).length,
    ]).toEqual([true, 36]);
    execFileSync('mkfifo', [scratch('fifo')]);
    expect(shell(`scsi ${INQUIRY} -o fifo >log & cat fifo; wait`).stdout).toContain('EMULATED');
    expect(lstatSync(scratch('fifo')).isFIFO()).toBe(true);
  });

  test('a failed command leaves -o as it was', () => {
    writeFileSync(scratch('old'), 'kept');
    for (const name of ['old', 'new'])
      expect(scsi(`raw emu:disk -r 4 -o ${scratch(name)} c0 0 0 0 0 0`).status).toBe(9);
    expect([readFileSync(scratch('old'), 'utf8'), existsSync(scratch('new'))]).toEqual([
      'kept',
      false,
    ]);
  });
});
