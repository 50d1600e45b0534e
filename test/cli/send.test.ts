import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { jobs, loadVerb } from '../../commands/program.js';
import { complete } from '../../src/cli/completion/complete.js';
import { open } from '../../src/open.js';
import { planCommand, sendCommand } from '../../src/tools/send/index.js';
import { bytes, hex, scratch } from '../support/index.js';
import { checkCondition, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

const block = Buffer.alloc(512, 'ab');

test('a query is decoded, without root', () => {
  const env = { SCSI_EMU_UID: '1000' };
  expect(scsi('send inquiry emu:disk --json', { env }).json).toMatchObject({
    cdb: '120000002400',
    reply: { device_type: 0 },
  });
  expect(scsi('send get-lba-status emu:disk --lba 0x800', { env }).stdout).toMatch(/LBA +2048/);
  expect(scsi('send start-stop-unit emu:disk', { env }).status).toBe(51);
});

test('what is written is read back', () => {
  writeFileSync(scratch('in'), block);
  const write = `send write-same-16 emu:disk --lba 4 --blocks 2 -i ${scratch('in')} --yes`;
  expect(scsi(write).stdout).toBe('GOOD, 512 bytes sent.\n');
  scsi(`send read-10 emu:disk --lba 4 --blocks 3 -o ${scratch('out')}`);
  expect(readFileSync(scratch('out'))).toEqual(Buffer.concat([block, block, Buffer.alloc(512)]));
});

test.each([
  ['write-same-16 emu:disk --lba 0 --no-data --yes', 'needs --blocks'],
  ['write-same-16 emu:disk --lba 9 --blocks 0 --no-data', 'from LBA 9 to the end of the medium'],
  ['write-buffer emu:disk --buffer-id 0 --offset 0 --yes', 'needs --mode'],
  ['write-same16 emu:disk', 'did you mean send write-same-16'],
  ['read-16 emu:disk --lba 18446744073709551616', 'from 0 to 18446744073709551615'],
])('send %s is refused', (line, reason) => {
  const { status, stderr } = scsi(`send ${line}`);
  expect([status, stderr]).toEqual([1, expect.stringContaining(reason)]);
});

test.each([
  ['write-10', { fields: { blocks: 1 }, data: block }, 'no default for lba'],
  ['write-10', { fields: { lba: 0, blocks: 2 }, data: block }, 'call for 1024 bytes'],
  ['write-buffer', { fields: { bufferId: 0, offset: 0 }, data: block }, 'no default for mode'],
  ['unmap', {}, 'needs data'],
  ['move-medium', {}, 'whose type is disk'],
  ['hitachi-eject', {}, 'may mean something else'],
  ['inquiry', { data: block }, 'takes no data'],
])('the library refuses %s', async (name, input, reason) => {
  const device = await open('emu:disk');
  expect(() => planCommand(device, name, input)).toThrow(reason);
  await device.close();
});

test('the length follows from the data, and the standards raise the effect', async () => {
  const device = await open('emu:disk');
  const data = bytes('00 00 00 08  00 00 00 00 00 00 10 00');
  const plan = planCommand(device, 'mode-select-6', { data });
  expect([hex(plan.cdb), plan.effect]).toEqual(['15 10 00 00 0c 00', 'destructive']);
  await device.close();
});

test('a query works on a unit in use, and a control command does not', async () => {
  const [device, other] = [await open('emu:disk'), await open('emu:disk')];
  const send = (name) => sendCommand(device, planCommand(device, name));
  expect((await send('read-capacity-10')).count).toBe(8);
  await expect(send('start-stop-unit')).rejects.toMatchObject({ code: 'EBUSY' });
  await Promise.all([device.close(), other.close()]);
});

test.each([
  ['read-10', { fields: { lba: 0, blocks: 1 } }, 0x28],
  ['log-select', { fields: { reset: true } }, 0x4c],
  ['write-same-16', { fields: { lba: 0, blocks: 1 }, data: block }, 0x93],
])('%s is sent once, though it meets a unit attention', async (name, input, opcode) => {
  const { device, sent } = await scripted({ [opcode]: [checkCondition('06/29/00'), {}] });
  const plan = planCommand(device, name, input);
  await expect(sendCommand(device, plan)).rejects.toMatchObject({ sense: { key: 6, asc: 0x29 } });
  expect(sent.filter((cdb) => cdb === hex(plan.cdb))).toHaveLength(1);
});

test('the list, the help, the manual and completions have the commands', async () => {
  expect(scsi('send --list').stdout).toMatch(/^hitachi-eject +0xe4 +control +cdrom$/im);
  expect(scsi('send write-same-16 --help').stdout).toMatch(/--blocks NUMBER .*\(required\)/);
  expect(scsi('man').stdout).toContain('scsi send write\\-same\\-16 <device>');
  const offered = async (line) =>
    (await complete(line, { jobs, loadVerb, version: '' })).candidates.map(({ word }) => word);
  expect(await offered('scsi send write-same-')).toEqual(['write-same-10', 'write-same-16']);
  expect(await offered('scsi send write-same-16 emu:disk --no')).toEqual(['--no-data']);
});
