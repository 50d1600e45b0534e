import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { commandSupport, listLuns, open, supportedCommands, syncCache } from '../../src/index.js';
import { decodeCommandList, decodeCommandUsage } from '../../src/protocol/replies/opcodes.js';
import { ready } from '../emulator/support.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes, hex } from '../support/index.js';
import { checkCondition, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

describe('the emulator', () => {
  test.each([
    ['01 12 00 00', '00 03 00 06 12 01 ff ff ff 00'],
    ['81 00 00 00', '00 83 00 06 00 00 00 00 00 00 00 0a 00 00 00 00 00 00 00 00 00 1e'],
    ['02 a3 00 0c', '00 03 00 0c a3 0c 87 ff ff ff ff ff ff ff 00 00'],
    ['03 00 00 00', '00 03 00 06 00 00 00 00 00 00'],
    ['02 9e 00 1f', '00 01 00 00'],
    ['01 f7 00 00', '00 01 00 00'],
    ['01 9e 00 00', '05/24/00 @2.2'],
    ['02 28 00 00', '05/24/00 @2.2'],
    ['04 28 00 00', '05/24/00 @2.2'],
  ])('answers the request %s', async (request, reply) => {
    const { ask } = await ready('emu:disk');
    expect(await ask(`a3 0c ${request} 00 00 02 00 00 00`)).toBe(reply);
  });

  test('lists its commands, cut to the allocation', async () => {
    const { ask } = await ready('emu:disk');
    expect(await ask('a3 0c 80 00 00 00 00 00 00 18 00 00')).toMatch(
      /^00 00 .. .. 00 00 00 00 00 02 00 06 00 0a 00 00 00 00 00 00 00 00 00 1e$/,
    );
  });

  test.each(['emu:legacy-cdrom', 'emu:cdrom'])('%s lacks the command', async (name) => {
    const { ask } = await ready(name);
    expect(await ask('a3 0c 00 00 00 00 00 00 02 00 00 00')).toBe('05/20/00');
    expect(scsi(`opcodes ${name}`).stderr).toContain('SEND KEY');
  });

  test.each(['emu:disk', 'emu:mo', 'emu:changer'])('%s describes all it lists', async (name) => {
    await using device = await open(name);
    const commands = await supportedCommands(device);
    expect(commands).toContainEqual(expect.objectContaining({ opcode: 0xa3, serviceAction: 12 }));
    for (const command of commands)
      expect(await commandSupport(device, command)).toMatchObject(command);
  });
});

describe('opcodes', () => {
  test('asks again without timeouts, and names what it can', async () => {
    const list = bytes('00000018 f700000000000006 7f00000900010020 9e00001000010010');
    const { device, sent } = await scripted(
      { 163: [checkCondition('05/24/00'), list] },
      { maxTransfer: 65_536 },
    );
    expect(await supportedCommands(device)).toEqual([
      { opcode: 0x7f, serviceAction: 9, cdbLength: 32, name: 'READ(32)' },
      { opcode: 0x9e, serviceAction: 0x10, cdbLength: 16, name: 'READ CAPACITY(16)' },
      { opcode: 0xf7, cdbLength: 6 },
    ]);
    expect(sent).toEqual([
      'a3 0c 80 00 00 00 00 00 20 00 00 00',
      'a3 0c 00 00 00 00 00 00 20 00 00 00',
    ]);
  });

  test('fetches a list that is longer than it first asked for', async () => {
    const list = bytes(`00002580 ${'2800000000 00 000a'.repeat(1200)}`);
    const { device } = await scripted({ 163: list }, { maxTransfer: 65_536 });
    expect(await supportedCommands(device)).toHaveLength(1200);
  });

  test('no reply crashes a decoder', () => {
    const survives = fc.property(fc.uint8Array({ maxLength: 80 }), (reply) => {
      expect(decodeCommandList(reply).commands.length * 8).toBeLessThanOrEqual(reply.length);
      expect(decodeCommandUsage(reply).usage?.length ?? 0).toBeLessThanOrEqual(reply.length);
    });
    fc.assert(survives, { seed: 1 });
  });

  test('the verb exits 36 for a command that the unit lacks', () => {
    expect(scsi('opcodes emu:disk').stdout).toMatch(/0x9e +0x10 +16 +30 s +READ CAPACITY\(16\)/);
    const lacking = scsi('opcodes emu:disk --opcode 0xf7 --json');
    expect([lacking.status, lacking.json.support]).toEqual([36, 'unsupported']);
    expect(scsi('opcodes emu:disk --opcode 0x9e').stderr).toContain('service action');
  });
});

describe('luns', () => {
  test('lists those of the changer', () => {
    expect(scsi('luns emu:changer --json').json.luns).toEqual([
      { lun: 0, address: '0000000000000000' },
      { lun: 1, address: '0001000000000000' },
    ]);
  });

  test('fetches a long list, and never passes off a part as the whole', async () => {
    const list = bytes(`000012c0 00000000 ${'4001000000000000'.repeat(600)}`);
    const roomy = await scripted({ 160: list }, { maxTransfer: 65_536 });
    expect(await listLuns(roomy.device)).toHaveLength(600);
    const tight = await scripted({ 160: list });
    await expect(listLuns(tight.device)).rejects.toThrow('511 of 600');
  });
});

describe('sync', () => {
  test('flushes the whole unit, and takes no hold', async () => {
    const { device, sent } = await scripted({}, { hold: () => Promise.reject(new Error('held')) });
    await syncCache(device);
    await syncCache(device, { immediate: true });
    expect(sent).toEqual(['35 00', '35 02'].map((start) => `${start} ${hex(new Uint8Array(8))}`));
  });

  test('needs root', () => {
    expect(scsi('sync emu:disk').status).toBe(0);
    expect(scsi('sync emu:disk', { env: { SCSI_EMU_UID: '1000' } }).status).toBe(51);
  });
});

test('each grant covers its verb, and not another', async () => {
  await expectGranted('opcodes', 'emu:disk', async (device) => {
    await supportedCommands(device);
    await commandSupport(device, { opcode: 0x9e, serviceAction: 0x10 });
  });
  await expectGranted('luns', 'emu:changer', (device) => listLuns(device, { select: 'all' }));
  await expectGranted('sync', 'emu:disk', syncCache);
  expect((await underGrant('luns', 'emu:disk', syncCache)).denied).toHaveLength(1);
});
