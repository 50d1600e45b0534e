import { beforeEach, expect, test } from 'vitest';
import { tapeStatus } from '../../src/index.js';
import { expectGranted } from '../support/grants.js';
import { scsi } from '../support/warm.js';

const env = { TAPE: 'emu:tape' };
const tape = (line) => scsi(`tape ${line} --json`, { env });

beforeEach(() => {
  expect(scsi('emu attach tape --type tape').status).toBe(0);
});

test('the position lasts from one run to the next, on $TAPE', () => {
  expect(tape('weof emu:tape 3 --yes').json).toMatchObject({ file_number: 3 });
  expect(tape('bsf 2').json).toMatchObject({ file_number: 1, block_number: 1 });
  const { status, stderr } = tape('fsf 5');
  expect([status, stderr]).toEqual([3, expect.stringMatching(/end of data\n.*file 3, block 3/)]);
  expect(tape('seek 0').json).toMatchObject({ at_beginning: true });
  expect(tape('erase emu:tape --yes').json).toMatchObject({ verified: true, block_number: 0 });
});

test('what destroys data asks, and takes no default device', () => {
  for (const [line, message] of [
    ['weof emu:tape', 'is destructive'],
    ['erase emu:tape', 'is destructive'],
    ['write emu:tape -i -', '(from file 0, block 0, the beginning) is destructive'],
    ['weof 2 --yes', 'no tape drive was named'],
    ['erase --yes', 'needs DEVICE'],
  ]) {
    const { status, json } = tape(line);
    expect([status, json.error.message], line).toEqual([1, expect.stringContaining(message)]);
  }
  expect(tape('eod').json).toMatchObject({ block_number: 0 });
});

test('status shows the settings, and an ejected tape', () => {
  tape('setblk 1k');
  tape('compression off');
  expect(tape('status').json).toMatchObject({
    ready: true,
    tape_generation: expect.stringMatching(/^LTO-/),
    block_size: 1024,
    compression: false,
    write_protected: false,
    cartridge_memory: { loads: expect.any(Number) },
    alerts: [],
    warnings: [],
  });
  scsi('eject emu:tape');
  expect(tape('status').json).toMatchObject({ ready: false });
  scsi('load emu:tape');
  expect(scsi('tape status', { env }).stdout).toMatch(/^Position +file 0, block 0, the beg/m);
});

test('the grant of tape-status covers it', () =>
  expectGranted('tape-status', 'emu:tape', tapeStatus));
