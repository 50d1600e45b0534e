// What we ask of the kernel's drivers, with a made-up kernel.
import { constants } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { beforeEach, expect, test, vi } from 'vitest';
import { rereadCapacity } from '../../src/linux/reread.js';
import { TapeDriver } from '../../src/linux/tape-driver.js';
import { rescan } from '../../src/tools/rescan/index.js';
import { checkCondition } from '../support/scripted.js';

const slowIoctl = vi.hoisted(() => vi.fn(async () => 0));
vi.mock('node:fs/promises', async (original) => ({
  ...(await original()),
  writeFile: vi.fn(async () => {}),
}));
vi.mock('../../src/linux/syscalls.js', () => ({
  syscalls: () => ({ slowIoctl, address: (bytes) => bytes }),
}));
vi.mock('../../src/linux/nodes.js', async (original) => ({
  ...(await original()),
  openSlowNode: async () => 99,
  closeNode: async () => {},
}));
vi.mock('../../src/linux/hosts.js', () => ({
  listHosts: () => [
    { host: 0, transport: 'sata', addresses: ['0:0:0:0'] },
    { host: 1, transport: 'sata', addresses: ['1:0:0:0'] },
    { host: 2, transport: 'sata', addresses: [] },
    { host: 3, transport: 'sas', addresses: ['3:0:0:0'] },
  ],
}));
vi.mock('../../src/linux/inventory.js', async (original) => ({
  ...(await original()),
  listLinuxUnits: () => [
    { address: '0:0:0:0', state: 'running' },
    { address: '1:0:0:0', state: 'offline' },
    { address: '3:0:0:0', state: 'running' },
  ],
}));

beforeEach(() => void vi.clearAllMocks());
const written = () => vi.mocked(writeFile).mock.calls.map(([path]) => path);

test('a rescan does not reset a SATA port whose disk is running', async () => {
  expect(await rescan()).toHaveLength(3);
  expect(written()).toEqual([
    '/sys/class/scsi_host/host1/scan',
    '/sys/class/scsi_host/host2/scan',
    '/sys/class/scsi_host/host3/scan',
    '/sys/bus/scsi/devices/3:0:0:0/rescan',
  ]);
});

test('a named unit has its size read again, unless it is offline', async () => {
  await expect(rescan('1:0:0:0')).rejects.toThrow('it is offline');
  await rescan('0:0:0:0');
  expect(written()).toEqual(['/sys/bus/scsi/devices/0:0:0:0/rescan']);
});

test('the file that has a size read again is opened only for writing', async () => {
  await rereadCapacity({ path: 'disk', folder: 'disk', kind: 'block', number: '8:0' });
  expect(writeFile).toHaveBeenCalledWith('disk/device/rescan', '1', { flag: constants.O_WRONLY });
});

test.each([
  ['06/28/00', ['seek']],
  ['06/29/00', ['seek']],
  ['06/2a/01', []],
])('after a query has taken the attention %s, st is told to %j', async (sense, told) => {
  const tape = new TapeDriver('tape', {
    path: 'tape',
    folder: 'tape',
    kind: 'char',
    number: '9:128',
  });
  await tape.around({ cdb: new Uint8Array(6), effect: 'query' }, async () => checkCondition(sense));
  await tape.release({ execute: async () => ({ status: 0, count: 20, sense: new Uint8Array() }) });
  const MTSEEK = 22;
  const operations = slowIoctl.mock.calls.map(([, , argument]) => argument[0]).filter(Boolean);
  expect(operations).toEqual(told.map(() => MTSEEK));
});
