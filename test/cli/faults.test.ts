import { expect, onTestFinished, test } from 'vitest';
import { appendMessage } from '../../src/emulator/machine/message-buffer.js';
import { open, SIOC_CMD_MODE } from '../../src/index.js';
import { addFault, listFaults } from '../../src/tools/emulator/faults.js';
import { scsi } from '../support/warm.js';

test('faults are added, listed and cleared while the unit is in command mode', async () => {
  const disk = await open('emu:disk');
  onTestFinished(() => disk.close());
  await disk.ioctl(SIOC_CMD_MODE, 1);
  const added = scsi('emu fault emu:0 sense --sense 4/44/0a --once --opcode 28 --json');
  expect(added.json.faults).toEqual([
    { kind: 'sense', times: 1, opcode: 0x28, sense: { key: 4, asc: 0x44, ascq: 0x0a } },
  ]);
  scsi('emu fault emu:disk slow-seek --delay 1.5s --lba 8 --count 2 --rate 0.5 --seed 3');
  expect(scsi('emu fault emu:disk').stdout.split('\n')).toEqual([
    'kind       strikes               details',
    'sense      once                  opcode 0x28, sense 04/44/0A',
    'slow-seek  at rate 0.5 (seed 3)  LBA 8 to 9, 1500 ms',
    '',
  ]);
  expect(scsi('emu fault emu:disk sense --clear').stdout).toBe('Cleared 1 fault of emu:disk.\n');
  expect(scsi('emu fault emu:disk clear --json').json.cleared).toBe(1);
  expect(await listFaults('emu:disk')).toEqual([]);
});

test.each([
  ['disk busy', /only emulated units/],
  ['emu:disk bsy', /The kinds are failing-disk, no-selection/],
  ['emu:disk clear --lba 5', /only when adding/],
  ['emu:disk busy --once --times 2', /--once does not go with --times/],
])('emu fault %s is refused', async (args, message) => {
  await addFault('emu:disk', { kind: 'parity' });
  const { status, stderr } = scsi(`emu fault ${args}`);
  expect(stderr).toMatch(message);
  expect(status).toBe(1);
  expect(await listFaults('emu:disk')).toEqual([{ kind: 'parity' }]);
});

test('dmesg shows the buffer safely, and clears it', () => {
  appendMessage(process.env.SCSI_EMU_HOME, 'bell \x07');
  expect(scsi('dmesg --clear').stdout).toMatch(/^\[\d{4}-.*Z\] bell \\x07\n$/);
  expect(scsi('dmesg --json').json).toEqual({ messages: [] });
});

test.each([
  [{ kind: 'bad-block', lba: 100 }, 3, '03/11/00'],
  [{ kind: 'never-reselect', opcode: 0x28 }, 33, 'timed out'],
  [{ kind: 'bus-free', lba: 100, times: 1 }, 35, 'left the bus'],
])('a command that meets %j exits with %i, and is logged', async (fault, status, words) => {
  await addFault('emu:disk', fault);
  const result = scsi('raw emu:disk -r 512 28 00 00 00 00 64 00 00 01 00');
  expect(result.stderr).toContain(words);
  expect(result.status).toBe(status);
  expect(scsi('dmesg').stdout).toContain(words);
});
