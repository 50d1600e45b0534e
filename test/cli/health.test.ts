import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { addFault, open, selfTestStatus } from '../../src/index.js';
import { bin } from '../support/index.js';
import { scsi } from '../support/warm.js';

test('the verdict and the exit status follow the disk', async () => {
  const verdict = (name = 'emu:disk') => {
    const { status, json } = scsi(`health ${name} --json`);
    return [json.verdict, status];
  };
  expect(verdict('emu:cdrom')).toEqual(['unknown', 99]);
  expect(verdict()).toEqual(['good', 0]);
  await addFault('emu:disk', { kind: 'bad-block', lba: 77 });
  expect(verdict()).toEqual(['warning', 36]);
  expect(scsi('self-test emu:disk --json')).toMatchObject({
    status: 36,
    json: { state: 'failed', first_failure_lba: 77 },
  });
  expect(verdict()).toEqual(['failing', 36]);
  expect(scsi('health emu:disk --prometheus')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('\nscsi_health_status{device="emu:disk"} 2\n'),
  });
}, 60_000);

test('Ctrl-C leaves the test running, and says so', async () => {
  await using disk = await open('emu:disk');
  const child = spawn(process.execPath, [bin, 'self-test', 'extended', 'emu:disk']);
  const closed = once(child, 'close');
  const stderr = child.stderr.toArray();
  await vi.waitUntil(async () => (await selfTestStatus(disk)).state === 'running', 30_000);
  child.kill('SIGINT');
  expect((await closed)[0]).toBe(130);
  expect(String(await stderr)).toContain('still running');
  expect((await selfTestStatus(disk)).state).not.toBe('aborted');
}, 60_000);

test.each([
  ['self-test long emu:disk', 'one of short'],
  ['self-test short emu:disk --abort', 'only one of'],
  ['self-test default emu:disk --no-wait', 'background'],
  ['health emu:disk --prometheus --json', 'not both'],
])('%s is refused', (args, words) => {
  expect(scsi(args)).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
});
