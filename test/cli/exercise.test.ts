import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { addFault } from '../../src/index.js';
import { bin } from '../support/index.js';
import { scsi } from '../support/warm.js';

const small = '--count 64 --seeks 5';

describe('scsi exercise and bench', { timeout: 60_000 }, () => {
  test('a miscompare exits 14 with its keys, and its seed repeats it', async () => {
    await addFault('emu:disk', { kind: 'corruption', lba: 40, opcode: 0x2a });
    const line = `exercise emu:mo emu:disk --write --yes ${small} --json`;
    const { status, json, stderr } = scsi(line);
    expect(status).toBe(14);
    const { device, lba, offset, expected, actual, seed } = json.error;
    const found = { device, lba, offset, expected, actual };
    expect(found).toEqual({ device: 'emu:disk', lba: 40, offset: 0, expected: 0, actual: 1 });
    expect(stderr).toContain('block 40, byte 0: expected 0x00, read 0x01');
    expect(stderr).toContain(`--seed ${seed} --passes 1`);
    // The message also says how far the healthy device had got, which no seed decides.
    const { message, ...repeatable } = json.error;
    const again = scsi(`${line} --seed ${seed} --passes 1`).json.error;
    expect(again).toMatchObject(repeatable);
    expect(again.message).toContain(message.split('; ').at(-1));
  });

  test.each([
    ['--write --yes', 'no default device'],
    ['emu:disk --write', 'Add --yes'],
    ['emu:disk emu:0 --write --yes', 'the same unit'],
    ['emu:disk emu:worm --write --yes', 'cannot be rewritten'],
    ['emu:disk --write --yes --count 0', 'at least 1 block'],
  ])('exercise %s is refused, and writes nothing', (args, reason) => {
    const result = scsi(`exercise ${args} --trace`, { env: { SCSI_DEVICE: 'emu:disk' } });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
    expect(result.stderr).not.toContain('WRITE');
  });

  test('a duration ends it, and an unfinished pass is owned up to', () => {
    const { status, stdout } = scsi('exercise --duration 1ms', {
      env: { SCSI_DEVICE: 'emu:disk' },
    });
    expect(status).toBe(0);
    expect(stdout).toMatch(/emu:disk +0 to 2097151 +0 +0 B .*incomplete.*only read/s);
  });

  test('a medium error keeps its own status', async () => {
    await addFault('emu:disk', { kind: 'bad-block', lba: 9 });
    for (const line of [`exercise emu:disk ${small}`, 'bench emu:disk'])
      expect(scsi(line)).toMatchObject({
        status: 3,
        stderr: expect.stringContaining('stopped in'),
      });
  });

  test.each(['exercise emu:disk --write --yes', 'bench emu:disk'])(
    'Ctrl-C in %s says how far it got',
    async (line) => {
      const child = spawn(process.execPath, [bin, ...`${line} --duration 1h --trace`.split(' ')]);
      let stderr = '';
      child.stderr.on('data', (text) => {
        stderr += text;
        if (!child.killed && stderr.includes('READ(10)')) child.kill('SIGINT');
      });
      expect((await once(child, 'close'))[0]).toBe(130);
      expect(stderr).toMatch(/interrupted; .*stopped in the \w+ test.* at block \d+/);
    },
  );

  test('bench marks virtual time, and plots', () => {
    const line = 'bench emu:disk --duration 0.5 --seed 3';
    const { json } = scsi(`${line} --json`);
    expect(json).toMatchObject({ sequential: { time: 'virtual' }, random: { time: 'virtual' } });
    const { stdout } = scsi(line);
    // Two runs agree exactly, as no real clock would.
    expect(stdout).toMatch(
      new RegExp(`p99 \\(virtual\\) +[\\d.]+ ms +${json.random.latency_ms.p99} ms`),
    );
    expect(stdout).toMatch(/Random reads by latency \(virtual\)\n.*ms +\d+ +#+/);
  });
});
