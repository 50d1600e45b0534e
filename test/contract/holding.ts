import assert from 'node:assert/strict';
import { inquiry, SIOC_CMD_MODE, SIOC_XSENSE, testUnitReady } from '../../src/index.js';
import {
  assertSameBytes,
  type Cases,
  cdb,
  checkCondition,
  fails,
  pattern,
  setCommand,
} from './rig.js';

/** Opening, locking and closing. */
export const holding: Cases = {
  async 'open learns what the unit is and how large'(bench) {
    const device = await bench.open(bench.disk);
    assert.equal(device.inquiry.deviceType, 0);
    assert.equal(device.capacity.blocks, BigInt(bench.diskBlocks));
    assert.equal(device.capacity.blockSize, 512);
  },

  async 'an empty drive opens'(bench) {
    const device = await bench.open(await bench.emptyDrive());
    assert.equal(device.inquiry.deviceType, 5);
    const [key, asc] = await checkCondition(device.send(testUnitReady()));
    assert.deepEqual([key, asc], [0x02, 0x3a]);
  },

  async 'no unit is ENXIO'(bench) {
    await fails(bench.open(bench.absent), 'ENXIO');
  },

  async 'a unit in command mode does not open until it has left it'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    await fails(bench.open(bench.disk), 'EBUSY');
    await device.ioctl(SIOC_CMD_MODE, 0);
    await bench.open(bench.disk);
  },

  async 'entering command mode twice is EBUSY, and keeps it'(bench) {
    const device = await bench.openInCommandMode(bench.disk);
    await fails(device.ioctl(SIOC_CMD_MODE, 1), 'EBUSY');
    await setCommand(device, cdb.inquiry);
    assert.equal(await device.read(new Uint8Array(36)), 36);
  },

  async 'another handle keeps a unit out of command mode until it closes'(bench) {
    const device = await bench.open(bench.disk);
    const other = await bench.open(bench.disk);
    await fails(device.ioctl(SIOC_CMD_MODE, 1), 'EBUSY');
    assert.equal((await device.send(inquiry())).deviceType, 0);
    // The refused handle still counts as an opener.
    await fails(other.ioctl(SIOC_CMD_MODE, 1), 'EBUSY');
    await other.close();
    await device.ioctl(SIOC_CMD_MODE, 1);
  },

  async 'another process keeps a unit out of command mode until it is killed'(bench) {
    const other = await bench.holdElsewhere(bench.disk, false);
    const device = await bench.open(bench.disk);
    await fails(device.ioctl(SIOC_CMD_MODE, 1), 'EBUSY');
    await other.kill();
    await device.ioctl(SIOC_CMD_MODE, 1);
  },

  async 'command mode holds between processes, and kill -9 releases it'(bench) {
    const other = await bench.holdElsewhere(bench.disk, true);
    await fails(bench.open(bench.disk), 'EBUSY');
    await other.kill();
    await bench.openInCommandMode(bench.disk);
  },

  async 'command mode on one unit leaves another free'(bench) {
    await bench.openInCommandMode(bench.disk);
    await bench.openInCommandMode(bench.attention.unit);
  },

  async 'leaving command mode without holding it is EPERM'(bench) {
    const device = await bench.open(bench.disk);
    await fails(device.ioctl(SIOC_CMD_MODE, 0), 'EPERM');
    await device.ioctl(SIOC_CMD_MODE, 1);
    await device.ioctl(SIOC_CMD_MODE, 0);
    await fails(device.ioctl(SIOC_CMD_MODE, 0), 'EPERM');
  },

  async 'close releases command mode'(bench) {
    await (await bench.openInCommandMode(bench.disk)).close();
    await bench.openInCommandMode(bench.disk);
  },

  async 'await using closes, also on a throw'(bench) {
    await assert.rejects(async () => {
      await using device = await bench.open(bench.disk);
      await device.ioctl(SIOC_CMD_MODE, 1);
      throw new Error('leaving early');
    }, /leaving early/);
    await bench.openInCommandMode(bench.disk);
  },

  async 'close waits for the calls in flight'(bench) {
    const device = await bench.open(bench.disk);
    const data = pattern(1 << 21, 1);
    let written = 0;
    const writing = device.write(data, 0).then((count) => {
      written = count;
    });
    await device.close();
    assert.equal(written, data.length);
    await writing;
    const back = new Uint8Array(data.length);
    await (await bench.open(bench.disk)).read(back, 0);
    assertSameBytes(back, data);
  },

  async 'a second close does nothing, and any other call is EBADF'(bench) {
    const device = await bench.open(bench.disk);
    await device.close();
    await device.close();
    await fails(device.read(new Uint8Array(512), 0), 'EBADF');
    await fails(device.write(new Uint8Array(512), 0), 'EBADF');
    await fails(device.send(inquiry()), 'EBADF');
    await fails(device.ioctl(SIOC_CMD_MODE, 1), 'EBADF');
    await fails(device.ioctl(SIOC_XSENSE), 'EBADF');
    await fails(setCommand(device, cdb.inquiry), 'EBADF');
  },
};
