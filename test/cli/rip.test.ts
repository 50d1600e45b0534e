import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { demoDisc } from '../../src/emulator/media/demo-disc.js';
import { open } from '../../src/open.js';
import { rip } from '../../src/tools/audio/rip.js';
import { addFault } from '../../src/tools/emulator/faults.js';
import { bin, bytes, scratch, scsi } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

function samples(lba, sectors) {
  const data = Buffer.alloc(sectors * 2352);
  demoDisc().readSectors(lba, data);
  return data;
}
const holds = (wav, lba, sectors) => wav.subarray(44).equals(samples(lba, sectors));
const ripping = (words) => scsi(`rip emu:cdrom ${words}`, { cwd: scratch() });

test('a track goes to stdout as WAV, with nothing else', () => {
  const { data, stderr } = ripping('-t 1 -n 1 -o -');
  expect(Uint8Array.from(data.subarray(0, 44))).toEqual(
    bytes(`52494646 a4994000 57415645 666d7420 10000000 0100 0200 44ac0000 10b10200 0400 1000
      64617461 80994000`),
  );
  expect([holds(data, 0, 1800), stderr]).toEqual([true, '']);
});

test('a folder gets a file for each track, and a file gets them all', () => {
  expect(ripping('-n 2 -o album --json').json).toEqual({
    device: 'emu:cdrom',
    first_track: 1,
    last_track: 2,
    sectors: 4200,
    files: [
      { path: 'album/track01.wav', bytes: 4_233_644 },
      { path: 'album/track02.wav', bytes: 5_644_844 },
    ],
  });
  expect(holds(readFileSync(scratch('album/track02.wav')), 1800, 2400)).toBe(true);
  expect(ripping('-n 2 -o both.wav').stdout).toBe('both.wav  9.4 MiB\n');
  expect(holds(readFileSync(scratch('both.wav')), 0, 4200)).toBe(true);
});

test('one file in the way stops the job before it starts, unless forced', () => {
  mkdirSync(scratch('out'));
  writeFileSync(scratch('out/track02.wav'), 'mine');
  expect(ripping('-n 2 -o out')).toMatchObject({
    status: 67,
    stderr: expect.stringContaining('--force'),
  });
  expect(readdirSync(scratch('out'))).toEqual(['track02.wav']);
  expect(ripping('-t 2 -n 1 -o out --force').status).toBe(0);
  expect(readFileSync(scratch('out/track02.wav')).length).toBe(5_644_844);
});

test.each([
  ['-o - --json', 'cannot both go to stdout'],
  ['-o - --cue', 'two files'],
  ['-o a.cue --cue -t 2', 'whole disc'],
  ['-o a"b.cue --cue', 'cannot name the file'],
  ['-o a.wav -t 7', 'no track 7'],
])('%s is refused', (words, reason) =>
  expect(ripping(words)).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) }),
);

test('the 1988 drive says that it cannot', () =>
  expect(scsi(['rip', 'emu:legacy-cdrom', '-o', scratch('a.wav')]).stderr).toContain(
    'is a 1988 drive, which cannot read audio digitally',
  ));

test.each(['SIGINT', 'SIGTERM'] as const)('%s leaves nothing behind', async (signal) => {
  mkdirSync(scratch('out'));
  const child = spawn(process.execPath, [bin, 'rip', 'emu:cdrom', '--cue', '-o', scratch('out')]);
  await vi.waitUntil(() => readdirSync(scratch('out')).length === 2, {
    timeout: 20_000,
    interval: 1,
  });
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect(readdirSync(scratch('out'))).toEqual([]);
});

test('nor does running out of room', () => {
  const words = [process.execPath, bin, 'rip', 'emu:cdrom', '-o', scratch('out/')];
  scsi('ready emu:cdrom');
  const { stderr } = spawnSync('sh', ['-c', 'ulimit -f 1000; exec "$@"', 'sh', ...words]);
  expect(String(stderr)).toMatch(/cannot write .*track01.wav: file too large/);
  expect(readdirSync(scratch('out'))).toEqual([]);
});

describe('a read that fails', () => {
  const unreadable = { key: 3, asc: 0x11, ascq: 0 };

  test.each([
    { kind: 'sense', sense: unreadable, times: 4 },
    { kind: 'short-transfer', times: 2 },
    { kind: 'parity', times: 2 },
    { kind: 'busy', times: 2 },
  ])('is tried again: $kind', async (fault) => {
    await addFault('emu:cdrom', { ...fault, opcode: 0xbe });
    await using device = await open('emu:cdrom');
    await rip(device, scratch('a.wav'), { count: 1 });
    expect(holds(readFileSync(scratch('a.wav')), 0, 1800)).toBe(true);
  });

  test('every time is reported, and leaves no file', async () => {
    await addFault('emu:cdrom', { kind: 'sense', sense: unreadable, opcode: 0xbe });
    const { status, json } = ripping('-t 2 -o out/ --json');
    expect([status, json.error.sense.asc]).toEqual([3, 0x11]);
    expect(json.error.message).toContain('sector 1800 (00:00:00 into track 2) in 4 tries');
    expect(readdirSync(scratch('out'))).toEqual([]);
  });
});

describe('on other drives', () => {
  const toc = (second) => bytes(`001a 0102 00100100 00000000 ${second} 0010aa00 00003000`);
  const drive = async (answers) =>
    (await scripted({ 18: inquiryData({ type: 5 }), ...answers }, { maxTransfer: 65_536 })).device;

  test('an enhanced CD has no audio in the gap between its sessions', async () => {
    const sessions = bytes('000a 0102 00140200 00002c92');
    const device = await drive({ 67: ({ cdb }) => (cdb[2] ? sessions : toc('00140200 00002c92')) });
    expect((await rip(device, scratch('a.wav'))).sectors).toBe(10);
  });

  test('a failure is narrowed to its sector, and finished tracks stay', async () => {
    const device = await drive({
      67: toc('00100200 00000010'),
      190: ({ cdb }) => (cdb[5] <= 100 && 100 < cdb[5] + cdb[8] ? checkCondition('03/11/00') : {}),
    });
    await expect(rip(device, scratch('out/'))).rejects.toThrow(
      'sector 100 (00:01:09 into track 2)',
    );
    expect(readdirSync(scratch('out'))).toEqual(['track01.wav']);
  });

  test('two discs do not end up in one file', async () => {
    const device = await drive({ 67: [toc('00100200 00000010'), toc('00100200 00000011')] });
    await expect(rip(device, scratch('a.wav'), { count: 1 })).rejects.toThrow('was changed');
    expect(existsSync(scratch('a.wav'))).toBe(false);
  });

  test('one without READ CD is told apart', async () => {
    const device = await drive({ 67: toc('00100200 00000010'), 190: checkCondition('05/20/00') });
    await expect(rip(device, scratch('a.wav'))).rejects.toMatchObject({
      hint: expect.stringContaining('cannot read audio digitally'),
    });
  });
});
