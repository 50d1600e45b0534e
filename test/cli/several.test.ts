import { expect, test, vi } from 'vitest';
import { addFault } from '../../src/index.js';
import { scsi } from '../support/index.js';

vi.setConfig({ testTimeout: 60_000 });

test('entries are in order, and the first failure gives the status', () => {
  expect(scsi('vpd emu:disk emu:missing ./missing serial --json')).toMatchObject({
    status: 56,
    json: {
      devices: [
        { device: 'emu:disk', pages: [{ page: 0x80 }] },
        { device: 'emu:missing', error: { code: 'ENXIO' } },
        { device: './missing', error: { code: 'ENOENT' } },
      ],
    },
  });
  expect(scsi('ready emu:disk --each --json').json).toEqual({
    devices: [{ device: 'emu:disk', ready: true }],
  });
});

test('a bad verdict wins, comes first in the table, and shares one document', async () => {
  await addFault('emu:disk', { kind: 'bad-block', lba: 77 });
  const { status, stdout } = scsi('health emu:missing emu:cdrom emu:disk');
  expect(status).toBe(36);
  expect(stdout).toMatch(
    /reason\nemu:disk +warning .*\w: .*\nemu:missing +error .*\nemu:cdrom +unknown/,
  );
  const metrics = scsi('health --all --emu --prometheus').stdout;
  const names = metrics.match(/^scsi_\w+/gm).filter((name, at, all) => name !== all[at - 1]);
  expect(metrics.match(/(?<=^# TYPE )\w+/gm)).toEqual(names);
  expect(new Set(names).size).toBe(names.length);
  expect(metrics).toContain('scsi_device_up{device="emu:mo"} 1\n');
});

test('format asks once for all, and then starts each', () => {
  expect(scsi('format emu:disk emu:mo')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/destroy data on emu:disk \(.*\), emu:mo \(/),
  });
  expect(scsi('format emu:disk emu:mo --yes --no-wait --json').json.devices).toMatchObject([
    { device: 'emu:disk', state: 'running' },
    { device: 'emu:mo', state: 'running' },
  ]);
});

test('--no-wake leaves a sleeping disk unchecked', () => {
  scsi('spin standby emu:disk');
  expect(scsi('health emu:disk --each --no-wake --json').json.devices).toMatchObject([
    { asleep: true },
  ]);
});

test("check does not blame a unit for another's traffic on the emulated bus", () => {
  scsi('emu attach second --type disk');
  expect(scsi('check emu:disk emu:second emu:disk --json')).toMatchObject({
    status: 0,
    json: { devices: Array(3).fill({ failed: 0, not_testable: 1 }) },
  });
});
