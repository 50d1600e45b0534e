import assert from 'node:assert/strict';
import { SIOC_CMD_MODE, SIOC_SET_CMD, SIOC_SET_LONG_CMD, SIOC_XSENSE } from '../../src/index.js';
import {
  assertSameBytes,
  type Cases,
  cdb,
  checkCondition,
  codes,
  fails,
  parms,
  pattern,
  setCommand,
} from './rig.js';

const zeros = (length: number): number[] => new Array(length).fill(0);
const READ_CAPACITY_16 = [0x9e, 0x10, ...zeros(11), 32, 0, 0];

export const commandMode: Cases = {
  async 'setting a command outside command mode is EACCES, before its length is judged'(bench) {
    const device = await bench.open(bench.disk);
    await fails(setCommand(device, cdb.inquiry), 'EACCES');
    await fails(setCommand(device, zeros(7)), 'EACCES');
    await fails(device.ioctl(SIOC_SET_LONG_CMD, parms(zeros(33))), 'EACCES');
    await device.ioctl(SIOC_CMD_MODE, 1);
    await device.ioctl(SIOC_CMD_MODE, 0);
    await fails(setCommand(device, cdb.inquiry), 'EACCES');
  },

  async 'SIOC_SET_CMD takes 6, 10 and 12 bytes only'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    for (const length of [0, 5, 7, 11, 16])
      await fails(setCommand(device, zeros(length)), 'EINVAL');
    for (const command of [
      [0x08, 0, 0, 0, 1, 0],
      cdb.readBlock(0),
      [0xa8, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0],
    ]) {
      await setCommand(device, command);
      assert.equal(await device.read(new Uint8Array(512)), 512);
    }
  },

  async 'SIOC_SET_LONG_CMD takes 6 to 32 bytes'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    const set = (command: number[]) => device.ioctl(SIOC_SET_LONG_CMD, parms(command));
    for (const length of [5, 33]) await fails(set(zeros(length)), 'EINVAL');
    for (const length of [6, 7, 32]) await set([0xea, ...zeros(length - 1)]);
    await set(READ_CAPACITY_16);
    const reply = Buffer.alloc(32);
    assert.equal(await device.read(reply), 32);
    assert.equal(reply.readBigUInt64BE(), BigInt(bench.diskBlocks - 1));
  },

  async 'the parameters are copied'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    const parameters = parms([...cdb.inquiry]);
    const setting = device.ioctl(SIOC_SET_CMD, parameters);
    parameters.command.fill(0xff);
    parameters.cmd_type = 10;
    await setting;
    assert.equal(await device.read(new Uint8Array(36)), 36);
  },

  async 'a command runs with and without leave to disconnect'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    for (const cmd_mode of [0, 1]) {
      await device.ioctl(SIOC_SET_CMD, { ...parms(cdb.inquiry), cmd_mode });
      const reply = Buffer.alloc(36);
      await device.read(reply);
      assert.equal(reply.toString('latin1', 8, 16).trim(), device.inquiry.vendor);
    }
  },

  async 'read and write with no CDB stored are EINVAL'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    await fails(device.read(new Uint8Array(512)), 'EINVAL');
    await fails(device.write(new Uint8Array(512)), 'EINVAL');
  },

  async 'write sends data, and the stored CDB serves each later call'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    await setCommand(device, cdb.writeBlock(3));
    assert.equal(await device.write(pattern(512, 2)), 512);
    assert.equal(await device.write(pattern(512, 3)), 512);
    await setCommand(device, cdb.readBlock(3));
    const back = new Uint8Array(512);
    assert.equal(await device.read(back), 512);
    assertSameBytes(back, pattern(512, 3));
  },

  async 'read gives the bytes moved, and keeps within the view that it was given'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    await setCommand(device, cdb.inquiry);
    const whole = Buffer.alloc(300, 0xee);
    assert.equal(await device.read(whole.subarray(100, 200)), 36);
    assert.equal(whole.toString('latin1', 108, 116).trim(), device.inquiry.vendor);
    assertSameBytes(whole.subarray(0, 100), Buffer.alloc(100, 0xee));
    assertSameBytes(whole.subarray(200), Buffer.alloc(100, 0xee));
  },

  async 'reading for a known command that moves no data gives 0'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    await setCommand(device, cdb.testUnitReady);
    assert.equal(await device.read(new Uint8Array(255)), 0);
  },

  async 'a command is never retried'(bench) {
    const device = await bench.openInCommandMode(bench.attention.unit);
    await bench.attention.raise(device);
    await setCommand(device, cdb.testUnitReady);
    const [key] = await checkCondition(device.read(new Uint8Array(0)));
    assert.equal(key, 0x06);
    // A retry would have succeeded, as this does.
    assert.equal(await device.read(new Uint8Array(0)), 0);
  },

  async 'calls made at once run in order, past one that fails'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    const backs = [4, 5, 6, 7].map(() => new Uint8Array(512));
    await Promise.all(
      backs.flatMap((back, index) => [
        setCommand(device, cdb.writeBlock(9)),
        device.write(pattern(512, 4 + index)),
        setCommand(device, cdb.readPastTheEnd),
        checkCondition(device.read(new Uint8Array(512))),
        setCommand(device, cdb.readBlock(9)),
        device.read(back),
      ]),
    );
    for (const [index, back] of backs.entries()) assertSameBytes(back, pattern(512, 4 + index));
  },

  async 'SIOC_XSENSE gives the last sense, which a GOOD status leaves'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    await setCommand(device, cdb.readPastTheEnd);
    assert.deepEqual(await checkCondition(device.read(new Uint8Array(512))), [5, 0x21, 0]);
    assert.deepEqual(codes(await device.ioctl(SIOC_XSENSE)), [5, 0x21, 0]);

    await setCommand(device, cdb.inquiry);
    await device.read(new Uint8Array(36));
    assert.deepEqual(codes(await device.ioctl(SIOC_XSENSE)), [5, 0x21, 0]);

    await setCommand(device, [0x12, 1, 0x7e, 0, 36, 0]);
    await checkCondition(device.read(new Uint8Array(36)));
    assert.deepEqual(codes(await device.ioctl(SIOC_XSENSE)), [5, 0x24, 0]);
  },

  async 'SIOC_XSENSE is null while no command has had sense'(bench) {
    // The first open takes any unit attention from power-on.
    await (await bench.open(bench.disk)).close();
    const device = await bench.open(bench.disk);
    assert.equal(await device.ioctl(SIOC_XSENSE), null);
  },
};
