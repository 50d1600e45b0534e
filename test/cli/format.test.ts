import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test, vi } from 'vitest';
import { addFault, attachUnit } from '../../src/index.js';
import { inHome } from '../emulator/support.js';
import { bin, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

/** An environment in which the wall clock stands still, and so does a format. */
function frozenAt(ms) {
  const path = scratch(`clock-${ms}.mjs`);
  writeFileSync(path, `Date.now = () => ${1_700_000_000_000 + ms};`);
  return { NODE_OPTIONS: `--import ${pathToFileURL(path)}` };
}

test('it shows the drive, and formats only when told to', async () => {
  const image = scratch('user.img');
  writeFileSync(image, Buffer.alloc(65_536, 0xaa));
  await attachUnit('mine', { type: 'disk', image, writable: true });
  expect(scsi('format emu:mine')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/DISK.*serial number \S+, 128 blocks[\s\S]*--yes/),
  });
  expect(scsi('format emu:mine --yes --block-size 777').stderr).toContain('777-byte');
  expect(readFileSync(image)).toEqual(Buffer.alloc(65_536, 0xaa));
  expect(scsi('format emu:mine --yes --block-size 1k --interleave 3 --json').json).toEqual({
    device: 'emu:mine',
    state: 'completed',
    blocks: 64,
    block_size: 1024,
    bytes: 65_536,
    protection_type: 0,
  });
  expect(readFileSync(image)).toEqual(Buffer.alloc(65_536));
  expect(scsi('geometry emu:mine --json').json).toMatchObject({ interleave: 3, block_size: 1024 });
});

test('Ctrl-C leaves the format running, and another process rejoins it', async () => {
  const child = spawn(process.execPath, [bin, 'format', 'emu:disk', '--yes'], {
    env: { ...process.env, ...frozenAt(0) },
  });
  const closed = once(child, 'close');
  const stderr = child.stderr.toArray();
  const state = () => readFileSync(inHome('disk.state.json'), 'utf8');
  await vi.waitFor(() => expect(state()).toContain('formatSince'), 30_000);
  const env = frozenAt(1000);
  const look = () => scsi('format emu:disk --status --no-wait --json', { env }).json;
  await vi.waitFor(() => expect(look()).toMatchObject({ state: 'running', progress: 0.5 }), 20_000);
  child.kill('SIGINT');
  expect((await closed)[0]).toBe(130);
  expect(String(await stderr)).toContain('still running');
  expect(scsi('format emu:disk --yes', { env })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--status'),
  });
  expect(scsi('format emu:disk --status').stdout).toContain('no format is running; 2097152');
});

test.each([
  ['format --yes', 'needs DEVICE'],
  ['format emu:cdrom --yes', 'not a disk'],
  ['format emu:disk --yes --block-size 0', 'block size'],
  ['format emu:disk --status --interleave 2', 'starts no format'],
  ['geometry emu:changer', 'not a disk'],
])('%s is refused', (args, words) => {
  expect(scsi(args, { env: { SCSI_DEVICE: 'emu:disk' } })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(words),
  });
});

test('geometry says when its figures are derived', () => {
  const { stdout } = scsi('geometry emu:disk');
  expect(stdout).toContain(':ns#32:nt#16:nc#2048:');
  expect(stdout).not.toContain('derived');
  expect(scsi('geometry emu:worm').stdout).toMatch(/Heads +64 \(derived\)/);
});

test('a dry run shows what the disk holds and the commands, and changes nothing', async () => {
  const image = scratch('user.img');
  const held = Buffer.alloc(65_536);
  held.write('XFSB');
  writeFileSync(image, held);
  await attachUnit('mine', { type: 'disk', image, writable: true });
  expect(scsi('format emu:mine --block-size 4096 --yes --dry-run --json')).toMatchObject({
    status: 0,
    json: {
      dry_run: true,
      contents: ['XFS file system'],
      would_send: [{ name: 'MODE SELECT(10)' }, { cdb: '04 10 00 00 00 00', data: '00 02 00 00' }],
    },
  });
  expect(readFileSync(image)).toEqual(held);
});

test('a drive that reports a format and keeps its file system is an error', async () => {
  const image = scratch('user.img');
  writeFileSync(image, Buffer.alloc(520 * 128).fill('XFSB', 0, 4));
  await attachUnit('mine', { type: 'disk', image, writable: true, blockSize: 520 });
  await addFault('emu:mine', { kind: 'fake-erase' });
  const { status, stderr } = scsi('format emu:mine --yes');
  expect(status).toBe(55);
  expect(stderr).toContain('keeps its 520-byte blocks, which Linux cannot use');
  expect(stderr).toContain('reported a format, but still holds: XFS file system');
});
