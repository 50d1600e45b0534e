import assert from 'node:assert/strict';
import { read10, SIOC_CMD_MODE } from '../../src/index.js';
import { assertSameBytes, type Cases, fails, pattern } from './rig.js';

export const blockIo: Cases = {
  async 'block I/O goes to the byte position given'(bench) {
    const device = await bench.open(bench.disk);
    const data = pattern(1536, 10);
    assert.equal(await device.write(data, 100 * 512), 1536);
    assertSameBytes(await device.send(read10({ lba: 100, blocks: 3 })), data);
    const back = new Uint8Array(512);
    assert.equal(await device.read(back, 101 * 512), 512);
    assertSameBytes(back, data.subarray(512, 1024));
  },

  async 'block I/O must be aligned to blocks'(bench) {
    const device = await bench.open(bench.disk);
    await fails(device.read(new Uint8Array(512), 100), 'EINVAL');
    await fails(device.write(new Uint8Array(512), 100), 'EINVAL');
    await fails(device.write(new Uint8Array(100), 0), 'EINVAL');
    await fails(device.read(new Uint8Array(512), -512), 'EINVAL');
  },

  async 'block I/O is cut back at the end of the volume'(bench) {
    const device = await bench.open(bench.disk);
    const end = bench.diskBlocks * 512;
    const data = pattern(2048, 11);
    assert.equal(await device.write(data, end - 1024), 1024);
    const back = new Uint8Array(2048);
    assert.equal(await device.read(back, end - 1024), 1024);
    assertSameBytes(back.subarray(0, 1024), data.subarray(0, 1024));
    assert.equal(await device.read(back, end), 0);
  },

  async 'block I/O is split to the limit of the transport'(bench) {
    const device = await bench.open(bench.disk);
    const data = pattern((9 << 20) + 512, 12);
    assert.equal(await device.write(data, 512), data.length);
    const back = new Uint8Array(data.length);
    assert.equal(await device.read(back, 512), data.length);
    assertSameBytes(back, data);
  },

  async 'more block calls at once than a queue holds each get their own data'(bench) {
    const device = await bench.open(bench.disk);
    const pieces = Array.from({ length: 40 }, (_, index) => pattern(4096, 20 + index));
    await Promise.all(pieces.map((piece, index) => device.write(piece, index * 4096)));
    const backs = pieces.map(() => new Uint8Array(4096));
    await Promise.all(backs.map((back, index) => device.read(back, index * 4096)));
    assertSameBytes(Buffer.concat(backs), Buffer.concat(pieces));
  },

  async 'a handle goes from block I/O to command mode and back'(bench) {
    const device = await bench.open(bench.disk);
    await device.write(pattern(512, 13), 0);
    await device.ioctl(SIOC_CMD_MODE, 1);
    await device.ioctl(SIOC_CMD_MODE, 0);
    await device.write(pattern(512, 14), 512);
    const back = new Uint8Array(1024);
    await device.read(back, 0);
    assertSameBytes(back, Buffer.concat([pattern(512, 13), pattern(512, 14)]));
  },
};

/** For rigs whose `attention.unit` has blocks to read. */
export const blockRetry: Cases = {
  async 'block I/O is retried after a unit attention'(bench) {
    const device = await bench.openInCommandMode(bench.attention.unit);
    await bench.attention.raise(device);
    await device.ioctl(SIOC_CMD_MODE, 0);
    assert.equal(await device.read(new Uint8Array(2048), 0), 2048);
  },
};
