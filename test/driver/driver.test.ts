import { describe, expect, test } from 'vitest';
import {
  identify,
  inCommandMode,
  inquiry,
  SIOC_CMD_MODE,
  SIOC_SET_CMD,
  SIOC_XSENSE,
  spin,
  TimeoutError,
  TransportError,
  testUnitReady,
  write10,
} from '../../src/index.js';
import { bytes } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

describe('open', () => {
  test('sends TEST UNIT READY, 36 bytes of INQUIRY and READ CAPACITY', async () => {
    const { probes } = await scripted();
    expect(probes).toEqual([
      '00 00 00 00 00 00',
      '12 00 00 00 24 00',
      '25 00 00 00 00 00 00 00 00 00',
    ]);
  });

  test('asks a tape for no capacity', async () => {
    expect((await scripted({ 18: inquiryData({ type: 1 }) })).probes).toHaveLength(2);
  });

  test.each([
    ['80000000 00000200', 2_147_483_649n, 512, 1_099_511_628_288n],
    ['00000009 00000208', 10n, 520, 5200n],
    ['ffffffff 00000200', 2n ** 53n + 1n, 512, (2n ** 53n + 1n) * 512n],
  ])('reads the capacity %s', async (reply, blocks, blockSize, total) => {
    const { device } = await scripted({
      37: bytes(reply),
      158: bytes('0020000000000000 00000200'),
    });
    expect(device.capacity).toMatchObject({ blocks, blockSize, bytes: total });
  });

  test('closes the transport when there is no unit', async () => {
    let closed = 0;
    const opening = scripted({ 18: inquiryData({ type: 0x7f }) }, { close: async () => closed++ });
    await expect(opening).rejects.toMatchObject({ code: 'ENXIO' });
    expect(closed).toBe(1);
  });
});

describe('identify', () => {
  const standardQueries = (sent) => sent.filter((cdb) => cdb.startsWith('12 00'));

  test('never asks a 36-byte device for more standard data', async () => {
    const { device, sent } = await scripted();
    expect((await identify(device)).vendor).toBe('ACME');
    expect(standardQueries(sent)).toEqual([]);
  });

  test('asks for what the device claims, and decodes what came', async () => {
    const { device, sent } = await scripted({ 18: inquiryData({ length: 91 }) });
    expect(await identify(device)).toMatchObject({ vendor: 'ACME', revision: '1.0' });
    expect(standardQueries(sent)).toEqual(['12 00 00 00 60 00']);
  });
});

describe('results', () => {
  test.each(['f0 00 01 00 00 00 00 0a 00 00 00 00 00 1d', '72 01 00 1d 00 00 00 00'])(
    'the recovered error %s is no failure',
    async (sense) => {
      const { device } = await scripted({ 0: { status: 2, sense: bytes(sense) } });
      await device.send(testUnitReady());
      expect(await device.ioctl(SIOC_XSENSE)).toMatchObject({ key: 1, asc: 0, ascq: 0x1d });
    },
  );

  test('CHECK CONDITION with no sense is a clean error', async () => {
    const { device } = await scripted({ 0: { status: 2 } });
    await expect(device.send(testUnitReady())).rejects.toMatchObject({ code: 'EIO', sense: null });
  });

  test('a tool succeeds after a unit attention', async () => {
    const { device, sent } = await scripted({ 27: [checkCondition('06/29/00'), {}] });
    await spin(device, 'up');
    expect(sent.slice(0, 2)).toEqual(['1b 00 00 00 01 00', '1b 00 00 00 01 00']);
  });

  test('a destructive command is not sent again after a unit attention', async () => {
    const { device, sent } = await scripted({ 42: [checkCondition('06/28/00'), {}] });
    const writing = inCommandMode(device, () =>
      device.send(write10({ blocks: 1 }, new Uint8Array(512))),
    );
    await expect(writing).rejects.toMatchObject({ sense: { key: 6 } });
    expect(sent.filter((cdb) => cdb.startsWith('2a'))).toHaveLength(1);
  });

  test('endless unit attentions end in an error', async () => {
    const { device } = await scripted({ 0: checkCondition('06/29/00') });
    await expect(device.send(testUnitReady())).rejects.toMatchObject({ sense: { key: 6 } });
  });

  test('a CDB changed after send was called goes as it was', async () => {
    const { device, sent } = await scripted();
    const command = inquiry();
    const calls = [device.ioctl(SIOC_XSENSE), device.send(command)];
    command.cdb[0] = 0x04;
    await Promise.all(calls);
    expect(sent).toEqual(['12 00 00 00 24 00']);
  });
});

describe('command mode', () => {
  const parameters = (text) => ({
    cmd_type: bytes(text).length,
    cmd_mode: 1,
    clock_ticks: 50,
    command: bytes(text),
  });

  test.each([
    [checkCondition('06/29/00'), { sense: { key: 6, asc: 0x29 } }],
    [{ status: 8 }, { status: 8 }],
    [new TimeoutError('late'), { code: 'ETIMEDOUT', message: expect.stringContaining('late') }],
    [new TransportError('lost'), { message: expect.stringContaining('lost') }],
  ])('never retries: %o', async (failure, cause) => {
    const { device, sent } = await scripted({ 193: [failure, {}] });
    await device.ioctl(SIOC_CMD_MODE, 1);
    await device.ioctl(SIOC_SET_CMD, parameters('c1 00 00 00 00 00'));
    await expect(device.read(new Uint8Array(4))).rejects.toMatchObject(cause);
    expect(sent).toHaveLength(1);
  });

  test('refuses to send a WRITE by read, or at a position', async () => {
    const { device, sent } = await scripted();
    await device.ioctl(SIOC_CMD_MODE, 1);
    await device.ioctl(SIOC_SET_CMD, parameters('0a 00 00 00 01 00'));
    await expect(device.read(new Uint8Array(512))).rejects.toThrow('write()');
    await expect(device.write(new Uint8Array(512), 512)).rejects.toThrow('position');
    expect(sent).toEqual([]);
  });
});

describe('block I/O', () => {
  test.each([
    checkCondition('0b/47/00'),
    { status: 8 },
    { count: 100 },
    new TransportError('lost'),
  ])('retries %o once', async (failure) => {
    const once = await scripted({ 40: [failure, {}] });
    expect(await once.device.read(new Uint8Array(512), 0)).toBe(512);
    const always = await scripted({ 40: failure });
    await expect(always.device.read(new Uint8Array(512), 0)).rejects.toMatchObject({ code: 'EIO' });
    expect([once.sent.length, always.sent.length]).toEqual([2, 2]);
  });

  test.each(['03/0c/00', '06/28/00'])('does not retry a write after %s', async (code) => {
    const { device, sent } = await scripted({ 42: [checkCondition(code), {}] });
    await expect(device.write(new Uint8Array(512), 0)).rejects.toMatchObject({ code: 'EIO' });
    expect(sent).toHaveLength(1);
  });

  test('keeps as many pieces in flight as the transport takes', async () => {
    let [running, most] = [0, 0];
    const slow = async () => {
      most = Math.max(most, ++running);
      await new Promise(setImmediate);
      running--;
    };
    const { device, sent } = await scripted({ 40: slow });
    expect(await device.read(new Uint8Array(40_960), 512)).toBe(40_960);
    expect([most, sent.length, sent[1]]).toEqual([4, 10, '28 00 00 00 00 09 00 00 08 00']);
  });

  test.each([{}, () => {}, Number.NaN, 0])('refuses %o after the position', async (stray) => {
    const { device, sent } = await scripted();
    const write = device.write(new Uint8Array(1024), 0, stray);
    await expect(write).rejects.toMatchObject({ code: 'EINVAL' });
    expect(sent).toEqual([]);
  });

  test('uses READ(16) past 32 bits of LBA', async () => {
    const { device, sent } = await scripted({
      37: bytes('ffffffff 00000200'),
      158: bytes('0100000000000000 00000200'),
    });
    await device.read(new Uint8Array(512), (2n ** 53n + 1n) * 512n);
    expect(sent).toEqual(['88 00 00 20 00 00 00 00 00 01 00 00 00 01 00 00']);
  });
});
