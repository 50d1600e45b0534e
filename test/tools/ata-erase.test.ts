import { expect, onTestFinished, test } from 'vitest';
import { attach } from '../../src/driver/driver.js';
import { openEmulated } from '../../src/emulator/index.js';
import * as scsi from '../../src/index.js';
import { classify } from '../../src/protocol/standards/index.js';
import { ataHiddenAreas } from '../../src/tools/erase/ata-hidden.js';
import { ataActivity, ataExitFailure, ataMethods } from '../../src/tools/erase/ata-methods.js';
import { eraseTimeoutMs } from '../../src/tools/erase/ata-security.js';
import { bytes, hex } from '../support/index.js';

const DATA = Buffer.alloc(512, 'old');
const MINUTE = 60_000;

/** A disk of 2048 blocks in command mode. `log` gets each ATA command's code, and each notice. */
async function sata(...faults) {
  await scsi.attachUnit('sata', { type: 'sata-disk', size: 2 ** 20 });
  for (const each of faults) await scsi.addFault('emu:sata', each.kind ? each : { kind: each });
  const inner = await openEmulated('emu:sata');
  const log = [];
  const link = { before: (_code, _request) => {} };
  const execute = inner.execute.bind(inner);
  inner.execute = async (request) => {
    const code = { 133: request.cdb[14], 161: request.cdb[9] }[request.cdb[0]];
    if (code) log.push(hex([code]));
    await link.before(code, request);
    return execute(request);
  };
  const disk = await attach('emu:sata', inner);
  onTestFinished(() => disk.close());
  await disk.ioctl(scsi.SIOC_CMD_MODE, 1);
  await disk.send(scsi.write10({ lba: 9, blocks: 1 }, DATA));
  const method = async (wanted) => (await ataMethods(disk)).find(({ name }) => name === wanted);
  const run = async (name, options = {}) => {
    const found = await method(name);
    log.length = 0;
    await found.run({ pollMs: 50, onNotice: (text) => log.push(text), ...options });
  };
  const block = async () => Buffer.from(await disk.send(scsi.read10({ lba: 9, blocks: 1 })));
  return { disk, log, link, method, run, block };
}

test.each([
  ['ataSanitizeStatus16', '85 07 2c 0000 0000 0000 0000 0000 40 b4 00', 'query'],
  ['ataSanitizeClearFailure16', '85 07 2c 0000 0001 0000 0000 0000 40 b4 00', 'destructive'],
  ['ataCryptoScramble16', '85 07 2c 0011 0010 4370 0079 0072 40 b4 00', 'destructive'],
  ['ataBlockErase16', '85 07 2c 0012 0010 4272 0045 006b 40 b4 00', 'destructive'],
  ['ataOverwrite16', '85 07 2c 0014 0011 0000 5700 4f00 40 b4 00', 'destructive'],
  ['ataSecurityUnlock12', 'a1 0a 06 00 01 000000 40 f2 00 00', 'destructive'],
  ['ataGetNativeMaxAddress16', '85 07 2c 0000 0000 0000 0000 0000 40 78 00', 'query'],
  ['ataConfigurationIdentify12', 'a1 08 0e c2 01 000000 40 b1 00 00', 'query'],
])('%s is %s, a %s', (name, cdb, effect) => {
  expect(hex({ ...scsi }[name]().cdb)).toBe(hex(bytes(cdb)));
  expect(classify(bytes(cdb), 0).effect).toBe(effect);
});

test.each([
  ['SET ACCESSIBLE MAX ADDRESS', '85 07 2c 0001 0000 0000 0000 0000 40 78 00'],
  ['DEVICE CONFIGURATION RESTORE', '85 06 2c 00c0 0000 0000 0000 0000 40 b1 00'],
  ['a sanitize feature above 255', '85 07 2c 0100 0000 0000 0000 0000 40 b4 00'],
])('%s is not taken for a query', (_, cdb) => {
  expect(classify(bytes(cdb), 0).effect).toBe('destructive');
});

test.each([
  ['ata-sanitize-crypto', []],
  ['ata-sanitize-overwrite', ['fixed-sense']],
])('%s erases, and is followed to its end (%s)', async (name, faults) => {
  const { disk, run, block } = await sata(...faults);
  const parts = [];
  await run(name, { onProgress: (part) => parts.push(part) });
  expect(parts.length).toBeGreaterThan(0);
  expect(await block()).toEqual(Buffer.alloc(512));
  expect(await ataActivity(disk)).toEqual({ state: 'idle' });
});

test.each([
  [[], 'ata-sanitize-crypto', /strongest method that the drive has/],
  [['frozen'], 'ata-sanitize-crypto', /strongest method that the drive has/],
  [['no-sanitize'], 'ata-security-enhanced', /strongest method that the drive has/],
  [['no-sanitize', 'frozen'], 'overwrite', /security is frozen/],
  [['no-sanitize', 'usb-bridge'], 'overwrite', /USB bridge may reset/],
  [['only-12'], 'ata-security-enhanced', /lacks the 16-byte pass-through/],
])('with the faults %j, erase chooses %s', async (faults, method, reason) => {
  const { disk, block } = await sata(...faults);
  const plan = await scsi.erase(disk, { confirm: (it) => Promise.reject(it) }).catch((it) => it);
  expect(plan).toMatchObject({ method, reason: expect.stringMatching(reason) });
  expect(await block()).toEqual(DATA);
});

test('the release of a failed sanitize shows its command first', async () => {
  const { disk, run } = await sata('failing-sanitize');
  await expect(run('ata-sanitize-block')).rejects.toThrow('failed');
  const shown = [];
  await scsi.exitEraseFailure(disk, { confirm: ({ commands }) => void shown.push(...commands) });
  expect(shown.map(({ cdb }) => hex(cdb))).toEqual([hex(scsi.ataSanitizeClearFailure16().cdb)]);
});

test('a sanitize goes on when the wait is stopped, and refuses reads', async () => {
  const { disk, run, block } = await sata();
  const stop = new AbortController();
  const options = { signal: stop.signal, pollMs: 1, onProgress: () => stop.abort() };
  await expect(run('ata-sanitize-block', options)).rejects.toMatchObject({ name: 'AbortError' });
  expect(await ataActivity(disk)).toMatchObject({ state: 'running' });
  await expect(block()).rejects.toMatchObject({ sense: { key: 2, asc: 0x04, ascq: 0x1b } });
});

test('a failed sanitize is an error, and can be left', async () => {
  const { disk, run, block } = await sata('failing-sanitize');
  await expect(run('ata-sanitize-block')).rejects.toThrow('the sanitize of emu:sata failed');
  expect(await ataActivity(disk)).toEqual({ state: 'failed' });
  await expect(block()).rejects.toMatchObject({ sense: { key: 3, asc: 0x31, ascq: 0x03 } });
  await ataExitFailure(disk);
  expect(await block()).toEqual(DATA);
});

test('one that was started without FAILURE MODE cannot be left', async () => {
  const { disk } = await sata('failing-sanitize');
  await disk.send(scsi.ataBlockErase16({ failureMode: false }));
  await expect.poll(() => ataActivity(disk), { timeout: 5000 }).toEqual({ state: 'failed' });
  await expect(ataExitFailure(disk)).rejects.toThrow('will not leave its failed sanitize');
});

test.each(['only-16', 'only-12', 'no-registers'])(
  'a security erase tells its password first, and sends nothing between (%s)',
  async (fault) => {
    const { log, link, run, block } = await sata(fault);
    const timeouts = {};
    link.before = (code, { timeoutMs }) => Object.assign(timeouts, { [code]: timeoutMs });
    await run('ata-security-enhanced');
    expect(log).toEqual([expect.stringContaining('"scsi-erase"'), 'f1', 'ec', 'f3', 'f4', 'ec']);
    expect(timeouts[0xf4]).toBe(34 * MINUTE);
    expect(await block()).toEqual(Buffer.alloc(512));
  },
);

test.each([
  ['twice the estimate', 120, 1e9, 270],
  ['12 hours with no estimate', undefined, 1e9, 750],
  ['by size where the estimate is full', 510, 18e12, 10_030],
  ['no more than a timer holds', 65_534, 1e9, (2 ** 31 - 1) / MINUTE],
])('the timeout is %s', (_, eraseMinutes, size, minutes) => {
  const identity = { security: { eraseMinutes }, blocks: BigInt(size / 512), blockSize: 512 };
  expect(eraseTimeoutMs(identity as scsi.AtaIdentity, false) / MINUTE).toBe(minutes);
});

test('after a lost link nothing more is sent, and the locked disk has a way back', async () => {
  const { disk, log, link, run, method, block } = await sata();
  link.before = (code) => {
    if (code === 0xf4) throw new scsi.ScsiError('ENODEV', 'pulled out');
  };
  await expect(run('ata-security')).rejects.toMatchObject({
    code: 'ENODEV',
    hint: expect.stringContaining('--exit-failure'),
  });
  expect(log.at(-1)).toBe('f4');
  await scsi.addFault('emu:sata', { kind: 'bus-reset', times: 1 });
  for (const _ of [1, 2]) await disk.send(scsi.testUnitReady()).catch(() => {});
  await expect(block()).rejects.toMatchObject({ sense: { asc: 0x74, ascq: 0x79 } });
  expect(await ataActivity(disk)).toEqual({ state: 'locked' });
  expect((await method('ata-sanitize-block')).obstacle).toContain('locked');
  await ataExitFailure(disk);
  expect(await block()).toEqual(DATA);
  expect(await ataActivity(disk)).toEqual({ state: 'idle' });
});

test('a refused security erase takes its password off again', async () => {
  const { disk, run } = await sata('failing-sanitize');
  await expect(run('ata-security')).rejects.toMatchObject({
    message: expect.stringContaining('SECURITY ERASE UNIT'),
    hint: expect.stringContaining('no password now'),
  });
  expect(await ataActivity(disk)).toEqual({ state: 'idle' });
});

test("another's password is neither replaced nor removed", async () => {
  const { disk, method } = await sata();
  await disk.send(scsi.ataSecuritySetPassword16({}, Buffer.alloc(512, 'theirs')));
  expect((await method('ata-security')).obstacle).toContain('has an ATA password already');
  await expect(ataExitFailure(disk)).rejects.toThrow('it refuses "scsi-erase"');
});

test.each([
  ['frozen', 'ata-security', 'obstacle', 'Suspend and resume', 'ata-sanitize-block'],
  ['usb-bridge', 'ata-security', 'onlyIfNamed', 'USB bridge', 'ata-sanitize-block'],
  ['only-12', 'ata-sanitize-block', 'obstacle', '16-byte', 'ata-security'],
  ['no-registers', 'ata-sanitize-block', 'obstacle', 'no ATA registers', 'ata-security'],
])('%s holds back %s, but not the others', async (fault, name, key, words, other) => {
  const { method } = await sata(fault);
  expect((await method(name))[key]).toContain(words);
  const { obstacle, onlyIfNamed } = await method(other);
  expect([obstacle, onlyIfNamed]).toEqual([undefined, undefined]);
});

test('the lying disk reports success and keeps its data', async () => {
  const { run, block } = await sata('fake-erase');
  await run('ata-security');
  expect(await block()).toEqual(DATA);
});

const [area, overlay] = [
  { kind: 'hidden-area', lba: 1000 },
  { kind: 'overlay', lba: 2000 },
];
test.each([
  [[], []],
  [[area], [1048n]],
  [
    [area, overlay],
    [1000n, 48n],
  ],
  [[area, 'no-registers'], [1048n]],
  [['only-12'], []],
  [['no-pass-through'], [undefined]],
])('with %j the hidden blocks are as they should be', async (faults, blocks) => {
  const areas = await ataHiddenAreas((await sata(...faults)).disk);
  expect(areas.map((each) => each.blocks)).toEqual(blocks);
  for (const { detail, blocks } of areas)
    expect(detail).toMatch(blocks ? 'hidden by' : 'not known');
});
