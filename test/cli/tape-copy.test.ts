import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { addFault, attachUnit, open, protectMedium, readTapeFile } from '../../src/index.js';
import { rewindTape } from '../../src/tools/tape/position.js';
import { bin, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

const MIB = 2 ** 20;
const data = randomBytes(2 * MIB);

async function attachTape(name = 'lto', size = 16 * MIB) {
  const image = scratch(`${name}.tap`);
  writeFileSync(image, '');
  await attachUnit(name, { type: 'tape', image, writable: true, size });
  return image;
}

async function rewind() {
  await using device = await open('emu:lto');
  await rewindTape(device);
}

async function firstFile() {
  await rewind();
  await using device = await open('emu:lto');
  const { endsWithFilemark } = await readTapeFile(device, scratch('first'));
  expect(endsWithFilemark).toBe(true);
  return readFileSync(scratch('first'));
}

test('a pipe goes to a tape, through an image to another, and back', async () => {
  const [original, copy] = [await attachTape(), await attachTape('copy')];
  expect(scsi('tape write emu:lto --block-size 60k --append', { input: data }).status).toBe(0);
  const saved = scsi(['tape', 'image', 'emu:lto', '-o', scratch('saved'), '--json']);
  expect(saved.json).toMatchObject({ bytes: data.length, blocks: 35, filemarks: 1 });
  expect(scsi(['tape', 'image', 'emu:copy', '-i', scratch('saved'), '--yes']).status).toBe(0);
  expect(readFileSync(copy).equals(readFileSync(original))).toBe(true);
  await rewind();
  const read = scsi('tape read', { env: { TAPE: 'emu:lto' } });
  expect([read.status, read.data.equals(data)]).toEqual([0, true]);
});

test('a write needs --yes, and a tape that is not protected', async () => {
  const image = await attachTape();
  const unasked = scsi('tape write emu:lto', { input: 'x' });
  expect([unasked.status, unasked.stderr]).toEqual([1, expect.stringMatching(/--yes/)]);
  await protectMedium('emu:lto', true);
  const refused = scsi('tape write emu:lto --yes', { input: 'x' });
  expect([refused.status, refused.stderr]).toEqual([80, expect.stringMatching(/write-protected/)]);
  expect(statSync(image).size).toBe(0);
});

test('a blank tape has no file to read', async () => {
  await attachTape();
  const { status, stderr } = scsi('tape read emu:lto');
  expect([status, stderr]).toEqual([3, expect.stringMatching(/blank from here on/)]);
});

test('a full tape holds just the bytes that are called safe', async () => {
  await attachTape('lto', MIB);
  writeFileSync(scratch('data'), data);
  const { status, json } = scsi(
    `tape write emu:lto -i ${scratch('data')} --block-size 32k --yes --json`,
  );
  expect([status, json.error.safe_bytes]).toEqual([78, 30 * 32768]);
  expect((await firstFile()).equals(data.subarray(0, json.error.safe_bytes))).toBe(true);
});

test.each([
  ['in mid-file', 3],
  ['in the last block', 31],
])('a deferred error %s leaves just the bytes that are called safe', async (_, lba) => {
  await attachTape();
  await addFault('emu:lto', { kind: 'write-error', lba });
  const { status, json } = scsi('tape write emu:lto --block-size 64k --yes --json', {
    input: data,
  });
  expect([status, json.error.safe_bytes]).toEqual([3, lba * 65536]);
  await rewind();
  await using device = await open('emu:lto');
  expect((await readTapeFile(device, scratch('kept'))).endsWithFilemark).toBe(false);
  expect(readFileSync(scratch('kept')).equals(data.subarray(0, lba * 65536))).toBe(true);
});

test('an image that does not fit is no success', async () => {
  const image = await attachTape();
  await attachTape('small', MIB);
  scsi('tape write emu:lto --block-size 32k --yes', { input: data });
  const { status, json } = scsi(['tape', 'image', 'emu:small', '-i', image, '--yes', '--json']);
  expect([status, json.error.safe_bytes]).toEqual([78, 30 * 32768]);
});

test('a read error in mid-file leaves what came before it on standard output', async () => {
  await attachTape();
  scsi('tape write emu:lto --yes', { input: data });
  await rewind();
  await addFault('emu:lto', { kind: 'read-error', lba: 3 });
  const read = scsi('tape read emu:lto');
  expect([read.status, read.stderr]).toEqual([3, expect.stringMatching(/196608 bytes had been/)]);
  expect(read.data.equals(data.subarray(0, 196608))).toBe(true);
  const saved = scsi([
    'tape',
    'image',
    'emu:lto',
    '-o',
    scratch('saved'),
    '--keep-going',
    '--json',
  ]);
  expect([saved.status, saved.json.blocks, saved.json.bad_block_count]).toEqual([3, 31, 1]);
});

test('a file with no filemark is copied, and is no success', async () => {
  writeFileSync(scratch('cut.tap'), Buffer.from('02000000616202000000', 'hex'));
  await attachUnit('lto', { type: 'tape', image: scratch('cut.tap') });
  const { status, stdout, stderr } = scsi('tape read emu:lto');
  expect([status, stdout, stderr]).toEqual([3, 'ab', expect.stringMatching(/no filemark/)]);
});

test('Ctrl-C while the pipe is silent ends the file, and says what is safe', async () => {
  const image = await attachTape();
  const child = spawn(process.execPath, [bin, 'tape', 'write', 'emu:lto', '--yes', '--json']);
  const output = child.stdout.toArray();
  try {
    child.stdin.write(data);
    await vi.waitUntil(() => statSync(image).size > data.length, { timeout: 30_000 });
  } finally {
    child.kill('SIGINT');
  }
  expect((await once(child, 'close'))[0]).toBe(130);
  expect(JSON.parse((await output).join('')).error.safe_bytes).toBe(data.length);
  expect((await firstFile()).equals(data)).toBe(true);
});
