import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { traceText } from '../../src/cli/trace-text.js';
import { attach } from '../../src/driver/driver.js';
import { traced } from '../../src/driver/tracing.js';
import { open, SIOC_CMD_MODE, SIOC_SET_CMD, TimeoutError } from '../../src/index.js';
import { bytes, scratch } from '../support/index.js';
import { checkCondition, inquiryData } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

test('any transport shows commands, named for the type of unit, with status and sense', async () => {
  const execute = async ({ cdb, data }) => {
    if (cdb[0] === 0x1b) throw new TimeoutError('too slow\x1b[2J');
    if (cdb[0] !== 0x12) return { count: 0, ...checkCondition('02/3a/00') };
    data.set(inquiryData({ type: 5 }));
    return { status: 0, count: 36, sense: new Uint8Array() };
  };
  const idle = async () => {};
  const transport = { privileged: true, maxTransfer: 512, execute, hold: idle, close: idle };
  let text = '';
  const print = (event) => (text += traceText(event, false).replace(/#\d+/g, '#'));
  const device = await attach('cd', traced('cd', transport, print));
  await device.ioctl(SIOC_CMD_MODE, 1);
  text = '';
  for (const [command, cause] of [
    [bytes('48000000010100010100'), /medium not present/],
    [bytes('1b0000000100'), /too slow/],
  ]) {
    const cmd_type = command.length;
    await device.ioctl(SIOC_SET_CMD, { cmd_type, cmd_mode: 0, clock_ticks: 1, command });
    await expect(device.read(new Uint8Array())).rejects.toThrow(cause);
  }
  expect(text.split('\n')).toEqual([
    expect.stringMatching(
      /^command {4}# cd: PLAY AUDIO TRACK.INDEX \[48 00 00 00 01 01 00 01 01 00]$/,
    ),
    'status     # cd: CHECK CONDITION',
    'sense      # cd: Not ready: medium not present (02/3A/00)',
    'command    # cd: START STOP UNIT [1b 00 00 00 01 00]',
    'failure    # cd: too slow\\x1b[2J (ETIMEDOUT)',
    '',
  ]);
});

test('the trace option must be a function', async () => {
  await expect(open('emu:disk', { trace: true })).rejects.toThrow(/must be a function/);
});

test('--trace shows the bus on stderr, and leaves stdout to the result', () => {
  const { json, stderr } = scsi('read-capacity emu:disk --json --trace');
  expect(json.block_size).toBe(512);
  const inOrder = [
    'command +#\\d emu:disk: INQUIRY \\[12 00 00 00 24 00], 36 bytes in',
    '\\d ms  phase +ARBITRATION',
    'phase +SELECTION',
    'message +IDENTIFY',
    'state +phase_cmd',
    'phase +DATA IN',
    'transfer +36 bytes by ',
    'message +COMMAND COMPLETE',
    'status +#\\d emu:disk: GOOD, 36 bytes',
  ];
  expect(stderr).toMatch(new RegExp(inOrder.join('.*'), 's'));
});

test('--trace-vcd is written when the verb fails too', () => {
  const file = scratch('bus.vcd');
  const { status, stderr } = scsi(`raw emu:disk ff 00 00 00 00 00 --yes --trace-vcd ${file}`);
  expect(status, stderr).toBe(9);
  expect(readFileSync(file, 'utf8')).toMatch(/\$enddefinitions.*\n1A\n.*\n#\d+\n$/s);
});

test('--trace-vcd refuses, before any command, what it cannot record or write', () => {
  const kept = scratch('kept.vcd');
  writeFileSync(kept, 'earlier');
  const real = scsi(`inquiry ${scratch('sg0')} --trace --trace-vcd ${kept}`);
  expect(real).toMatchObject({ status: 1, stderr: expect.stringContaining("emulator's bus") });
  expect(readFileSync(kept, 'utf8')).toBe('earlier');

  const lost = scsi(`inquiry emu:disk --trace --trace-vcd ${scratch('no/bus.vcd')}`);
  expect(lost).toMatchObject({ status: 52, stderr: expect.stringMatching(/^scsi: cannot write/) });

  const forgotten = scsi('toc --trace-vcd emu:cdrom', {
    cwd: scratch(),
    env: { SCSI_DEVICE: 'emu:cdrom' },
  });
  expect(forgotten.stderr).toMatch(/needs a file to write/);
  expect(existsSync(scratch('emu:cdrom'))).toBe(false);
});
