import { expect, test } from 'vitest';
import { matchesRequest } from '../../src/gate/match.js';
import { decodeAtaIdentity } from '../../src/protocol/ata/identify.js';
import * as ata from '../../src/protocol/commands/ata.js';
import { TimeoutError } from '../../src/protocol/errors.js';
import { ataLink } from '../../src/tools/ata/link.js';
import { identify } from '../../src/tools/inquiry/index.js';
import { powerState } from '../../src/tools/power/index.js';
import { redact } from '../../src/tools/snapshot/redact.js';
import { findTool } from '../../src/tools/tool-file/grant.js';
import { spin } from '../../src/tools/tray/spin.js';
import { bytes, hex } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

const IDENTIFY_16 = '85 08 0e 00 00 00 01 00 00 00 00 00 00 00 ec 00';
const IDENTIFY_12 = 'a1 08 0e 00 01 00 00 00 00 ec 00 00';
const POWER_MODE = '85 06 2c 00 00 00 00 00 00 00 00 00 00 00 e5 00';
const STANDBY = '85 06 0c 00 00 00 00 00 00 00 00 00 00 00 e0 00';
const unknownOpcode = checkCondition('05/20/00');

function identifyData(words = {}) {
  const data = Buffer.alloc(512);
  data.write('SERIAL123456'.padEnd(20), 20);
  data.write('FW1'.padEnd(8), 46);
  data.write('A DISK'.padEnd(40), 54);
  data.write('5000c500a1b2c3d4', 216, 'hex');
  data.swap16();
  for (const [index, value] of Object.entries({ 83: 0x4400, 84: 0x4100, 255: 0xa5, ...words }))
    data.writeUInt16LE(value, 2 * index);
  data[511] = -data.reduce((a, b) => a + b, 0) & 0xff;
  return Uint8Array.from(data);
}
const registers = (count, key = '01', status = '50') => ({
  status: 2,
  sense: bytes(`72 ${key} 00 1d 000000 0e 09 0c 00 00 00${count} 000000000000 00 ${status}`),
});
const disk = (answers) => scripted({ 18: inquiryData({ vendor: 'ATA' }), ...answers });

test.each([
  [ata.ataSmartReadData16(), '85 08 0e 00 d0 00 01 00 00 00 4f 00 c2 00 b0 00'],
  [ata.ataSmartReturnStatus12(), 'a1 06 2c da 00 00 4f c2 00 b0 00 00'],
  [ata.ataSmartReadLog12({ log: 6, count: 2 }), 'a1 08 0e d5 02 06 4f c2 00 b0 00 00'],
  [ata.ataReadLogExt16({ log: 4, page: 0x102 }), '85 09 0e 00 00 00 01 00 04 01 02 00 00 00 2f 00'],
])('the bytes of an ATA command (%#)', ({ cdb }, expected) => expect(hex(cdb)).toBe(expected));

test('IDENTIFY gives the size, security, sanitize and hidden-area words', () => {
  const words = { 59: 0x9000, 82: 0x400, 86: 0x8000, 89: 0x8100, 90: 3, 102: 1, 106: 0x6003 };
  expect(decodeAtaIdentity(identifyData({ ...words, 119: 0x4100, 128: 0x29 }))).toMatchObject({
    blocks: 2n ** 32n,
    physicalBlockSize: 4096,
    security: { frozen: true, locked: false, eraseMinutes: 512, enhancedEraseMinutes: 6 },
    sanitize: { supported: true, blockErase: true, overwrite: false },
    hostProtectedArea: true,
    accessibleMaxAddress: true,
    checksumValid: true,
  });
});

test('a bridge with only the 12-byte form is probed once, and then sent that form', async () => {
  const { device, sent } = await disk({ 133: unknownOpcode, 161: identifyData() });
  expect(await identify(device)).toMatchObject({
    product: 'THING',
    ata: { model: 'A DISK', serial: 'SERIAL123456', wwn: '5000c500a1b2c3d4' },
  });
  const link = await ataLink(device);
  await link.send(ata.ataSmartReadLog16({ log: 6 }));
  await expect(link.send(ata.ataReadLogExt16())).rejects.toMatchObject({ code: 'ENOTSUP' });
  expect(sent.slice(1)).toEqual([IDENTIFY_16, IDENTIFY_12, 'a1 08 0e d5 01 06 4f c2 00 b0 00 00']);
});

test.each([
  ['a CD drive', inquiryData({ type: 5, vendor: 'ATA' }), 'not-ata'],
  ['a stick', inquiryData().with(1, 0x80).with(2, 2), 'unsafe'],
  ['a SAS disk', inquiryData().with(6, 0x10), 'not-ata'],
])('%s is sent nothing', async (_, identity, why) => {
  const { device, sent } = await scripted({ 18: identity });
  expect(await ataLink(device)).toMatchObject({ why });
  expect(sent).toEqual([]);
});

test('GOOD with zeros is no disk', async () => {
  const { device } = await disk();
  expect(await ataLink(device)).toEqual({
    why: 'refused',
    reason: expect.stringMatching(/no real data/),
  });
});

test('a bridge that hangs is not sent the other form', async () => {
  const { device, sent } = await disk({ 133: new TimeoutError('hung') });
  await expect(ataLink(device)).rejects.toThrow('hung');
  expect(sent).toEqual([IDENTIFY_16]);
});

test("registers are this command's own, and their error bit is a failure", async () => {
  const answers = [identifyData(), registers('ff', '0b'), {}, registers('00', '01', '51')];
  const link = await ataLink((await disk({ 133: answers })).device);
  const ask = () => link.send(ata.ataCheckPowerMode16());
  expect((await ask()).registers.count).toBe(0xff);
  expect((await ask()).registers).toBeUndefined();
  await expect(ask()).rejects.toThrow('ATA status 0x51');
});

test('a sleeping ATA disk is sent only CHECK POWER MODE', async () => {
  const { device, sent } = await disk({ 133: registers('00') });
  expect(await powerState(device)).toBe('asleep');
  expect(sent).toEqual([POWER_MODE]);
  expect(await powerState((await disk({ 133: registers('80') })).device)).toBe('awake');
  expect(await powerState((await disk()).device)).toBe('unknown');
});

test.each([
  [{ 3: checkCondition('00/5e/04').sense }, 'asleep'],
  [{ 3: checkCondition('00/5e/03').sense }, 'awake'],
  [{ 0: checkCondition('02/04/02') }, 'asleep'],
])("a SAS disk's power state (%#)", async (answers, state) => {
  const { device } = await scripted({ 18: inquiryData().with(6, 0x10), ...answers });
  expect(await powerState(device)).toBe(state);
});

test.each([
  ['refuses', { 27: unknownOpcode, 133: [identifyData(), {}] }, [IDENTIFY_16, STANDBY]],
  ['ignores', { 133: [registers('ff'), identifyData(), {}] }, [POWER_MODE, IDENTIFY_16, STANDBY]],
  ['obeys', { 133: registers('00') }, [POWER_MODE]],
])('spin down behind a bridge that %s START STOP UNIT', async (_, answers, expected) => {
  const { device, sent } = await disk(answers);
  await spin(device, 'down');
  expect(sent).toEqual(['1b 00 00 00 00 00', ...expected]);
});

test.each([IDENTIFY_16, IDENTIFY_12])('redacting replaces the names in %s', (cdb) => {
  const end = { status: 0, count: 512, sense: new Uint8Array() };
  const [{ data }] = redact([{ cdb: bytes(cdb), data: identifyData(), end }], 'THING');
  expect(decodeAtaIdentity(data)).toMatchObject({
    model: 'A DISK',
    serial: 'X1XXXXXXXXXX',
    wwn: '5000000000000002',
    checksumValid: true,
  });
});

test('the health grant has the ATA queries, and no other ATA command', async () => {
  const { permissions } = await findTool('health');
  const allowed = (cdb, type = 0) =>
    permissions.some(
      (rule) =>
        rule.device.type === type &&
        matchesRequest(rule, { cdb, direction: 'none', data: new Uint8Array() }),
    );
  const passing = (cdb, at) => [...Array(256).keys()].filter((byte) => allowed(cdb.with(at, byte)));
  expect(passing(bytes(IDENTIFY_16), 14)).toEqual([0xec]);
  expect(passing(bytes(POWER_MODE), 14)).toEqual([0xe5]);
  expect(passing(ata.ataSmartReturnStatus16().cdb, 4)).toEqual([0xda]);
  expect(passing(ata.ataReadLogExt16().cdb, 8)).toEqual([0, 3, 4, 7, 0x11]);
  // Feature 1 would reset the phy's counters.
  expect(passing(ata.ataReadLogExt16({ log: 0x11 }).cdb, 4)).toEqual([0]);
  expect(allowed(ata.ataSmartExecuteOffline16().cdb)).toBe(false);
  expect([0, 5].map((type) => allowed(bytes(IDENTIFY_12), type))).toEqual([true, false]);
});
