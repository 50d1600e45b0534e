import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { openEmulated } from '../../src/emulator/index.js';
import { root, scratch } from '../support/index.js';
import { attach, fakeClock, inHome, ready, repeat, TEST_UNIT_READY, text } from './support.js';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['emu:0', '00 00 06'],
  ['emu:1:0', '05 80 05'],
  ['emu:2', '05 80 01'],
])('%s is an address', async (name, reply) => {
  expect(await (await attach(name)).ask('12 00 00 00 03 00')).toBe(reply);
});

test.each(['emu:', 'emu:floppy', 'emu:7', 'emu:0:1', 'emu:../disk'])(
  '%s is ENXIO',
  async (name) => {
    await expect(attach(name)).rejects.toMatchObject({
      code: 'ENXIO',
      hint: expect.stringContaining('emu:legacy-cdrom'),
    });
  },
);

test.each([
  [undefined, undefined, true],
  [1000, undefined, false],
  [undefined, '1000', false],
  [0, '1000', true],
])('uid %s with SCSI_EMU_UID %s: root is %s', async (uid, variable, privileged) => {
  vi.stubEnv('SCSI_EMU_UID', variable);
  const transport = await openEmulated('emu:disk', { uid });
  await transport.close();
  expect(transport.privileged).toBe(privileged);
});

test('a uid that is no uid is refused', async () => {
  await expect(openEmulated('emu:disk', { uid: -1 })).rejects.toMatchObject({ code: 'EINVAL' });
  vi.stubEnv('SCSI_EMU_UID', 'nobody');
  await expect(attach('emu:disk')).rejects.toThrow(/SCSI_EMU_UID.*"nobody"/);
});

test('the machine is under XDG_STATE_HOME by default', async () => {
  vi.stubEnv('SCSI_EMU_HOME', undefined);
  vi.stubEnv('XDG_STATE_HOME', scratch('state'));
  await attach('emu:disk');
  expect(existsSync(scratch('state/scsi-toolkit/machine.json'))).toBe(true);
});

test('a home that is a file is explained', async () => {
  writeFileSync(inHome(), '');
  await expect(attach('emu:disk')).rejects.toThrow(/cannot use the emulated machine in/);
});

test.each([
  ['machine.json', '{"version":1,"units":[', /not a JSON object/],
  ['machine.json', '{"version":3}', /version 3/],
  ['machine.json', '{"version":1,"units":[{"name":"../x"}]}', /units\[0\]\.name/],
  ['cdrom.state.json', '', /not a JSON object/],
  ['cdrom.state.json', '{"version":3}', /version 3/],
  ['cdrom.state.json', '{"version":1,"play":{"position":"x"}}', /play\.position/],
  ['cdrom.state.json', `{"version":1}${' '.repeat(2 ** 20)}`, /over 1048576 bytes/],
])('a bad %s (%#) is refused and kept', async (file, content, message) => {
  await (await ready('emu:cdrom')).close();
  writeFileSync(inHome(file), content);
  await expect(attach('emu:cdrom')).rejects.toMatchObject({
    code: 'EBADMSG',
    message: expect.stringMatching(message),
  });
  expect(readFileSync(inHome(file), 'utf8') === content).toBe(true);
});

test('state that is damaged under an open unit is not overwritten', async () => {
  const { ask } = await ready('emu:cdrom');
  writeFileSync(inHome('cdrom.state.json'), 'x');
  await expect(ask(TEST_UNIT_READY)).rejects.toMatchObject({ code: 'EBADMSG' });
  await expect(ask('1b 00 00 00 02 00')).rejects.toMatchObject({ code: 'EBADMSG' });
  expect(readFileSync(inHome('cdrom.state.json'), 'utf8')).toBe('x');
});

test('a command that changes nothing does not rewrite the state', async () => {
  const { ask } = await ready('emu:cdrom');
  const before = statSync(inHome('cdrom.state.json')).ino;
  await ask('1e 00 00 00 00 00');
  expect(statSync(inHome('cdrom.state.json')).ino).toBe(before);
});

test('making the list of units again keeps the image', async () => {
  const first = await ready('emu:disk');
  await first.ask('0a 00 00 00 01 00', repeat('5a', 512));
  await first.close();
  rmSync(inHome('machine.json'));
  expect(await (await ready('emu:disk')).ask('08 00 00 00 01 00')).toBe(repeat('5a', 512));
});

test('a machine stored in format 1 opens', async () => {
  cpSync(join(root, 'test/fixtures/machine-v1'), inHome(), { recursive: true });
  await expect(attach('emu:disk')).rejects.toThrow(/disk\.img is missing/);
  writeFileSync(inHome('disk.img'), '');
  fakeClock(1_700_000_002_000);

  const disk = await attach('emu:disk');
  expect(await disk.ask(TEST_UNIT_READY)).toBe('02/04/02');
  expect(await disk.ask('1a 08 c8 00 07 00')).toBe('17 00 10 00 88 12 00');
  expect(await disk.ask('12 01 80 00 ff 00')).toBe(`00 80 00 0a ${text('1234567890')}`);
  const cdrom = await attach('emu:cdrom');
  expect(await cdrom.ask('42 00 40 01 00 00 00 00 0c 00')).toBe(
    '00 11 00 0c 01 10 03 01 00 00 10 fe',
  );
  expect(await cdrom.ask('1b 00 00 00 02 00')).toBe('05/53/02');
  expect(await (await attach('emu:legacy-cdrom')).ask(TEST_UNIT_READY)).toBe('06/28/00');
});
