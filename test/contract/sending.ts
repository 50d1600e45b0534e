import assert from 'node:assert/strict';
import {
  defineCommand,
  inquiry,
  read10,
  readCapacity10,
  readCapacity16,
  SIOC_CMD_MODE,
  SIOC_XSENSE,
  startStopUnit,
  synchronizeCache10,
  write10,
} from '../../src/index.js';
import {
  assertSameBytes,
  type Cases,
  cdb,
  checkCondition,
  codes,
  fails,
  pattern,
  setCommand,
} from './rig.js';

const writeCalledAQuery = defineCommand({
  name: 'WRITE(6) OF BLOCK 0',
  opcode: 0x0a,
  length: 6,
  effect: 'query',
  constants: { 4: 1 },
  fields: {},
  dataOut: () => 512,
});

export const sending: Cases = {
  async 'a query needs only an open, beside other openers'(bench) {
    await bench.open(bench.disk);
    const device = await bench.open(bench.disk);
    assert.equal((await device.send(inquiry())).vendor, device.inquiry.vendor);
    assert.equal((await device.send(readCapacity10())).blocks, BigInt(bench.diskBlocks));
    assert.equal((await device.send(readCapacity16())).blocks, BigInt(bench.diskBlocks));
  },

  async 'maintenance needs no lock'(bench) {
    await bench.open(bench.disk);
    const device = await bench.open(bench.disk);
    await assert.doesNotReject(device.send(synchronizeCache10()));
  },

  async 'control and destructive commands need command mode'(bench) {
    const device = await bench.open(bench.disk);
    const block = () => device.send(read10({ lba: 7, blocks: 1 }));
    const write = write10({ lba: 7, blocks: 1 }, pattern(512, 70));
    await device.write(pattern(512, 71), 7 * 512);
    await fails(device.send(startStopUnit({ start: true })), 'EACCES');
    await fails(device.send(write), 'EACCES');
    assertSameBytes(await block(), pattern(512, 71));

    await device.ioctl(SIOC_CMD_MODE, 1);
    await device.send(startStopUnit({ start: true }));
    await device.send(write);
    assertSameBytes(await block(), pattern(512, 70));
  },

  async 'the standards overrule a declaration that is too lax'(bench) {
    const device = await bench.open(bench.disk);
    await fails(device.send(writeCalledAQuery({}, pattern(512, 72))), 'EACCES');
  },

  async 'a CHECK CONDITION is EIO with sense'(bench) {
    const device = await bench.open(bench.disk);
    const sent = device.send(read10({ lba: bench.diskBlocks, blocks: 1 }));
    assert.deepEqual(await checkCondition(sent), [5, 0x21, 0]);
    assert.deepEqual(codes(await device.ioctl(SIOC_XSENSE)), [5, 0x21, 0]);
  },
};

/** For a caller who may read and write the node, but is not root. */
export const unprivileged: Cases = {
  async 'queries work'(bench) {
    const device = await bench.open(bench.disk);
    assert.equal((await device.send(readCapacity10())).blocks, BigInt(bench.diskBlocks));
  },

  async 'block I/O works both ways'(bench) {
    const device = await bench.open(bench.disk);
    assert.equal(await device.write(pattern(1024, 73), 512), 1024);
    const back = new Uint8Array(1024);
    await device.read(back, 512);
    assertSameBytes(back, pattern(1024, 73));
  },

  async 'command mode is EPERM, before a busy unit is noticed'(bench) {
    const device = await bench.open(bench.disk);
    await fails(device.ioctl(SIOC_CMD_MODE, 1), 'EPERM');
    await bench.open(bench.disk);
    await fails(device.ioctl(SIOC_CMD_MODE, 1), 'EPERM');
    await fails(device.ioctl(SIOC_CMD_MODE, 0), 'EPERM');
    await fails(setCommand(device, cdb.inquiry), 'EACCES');
  },

  async 'maintenance is EPERM'(bench) {
    const device = await bench.open(bench.disk);
    await fails(device.send(synchronizeCache10()), 'EPERM');
  },

  async 'a destructive command is refused, however it is declared'(bench) {
    const device = await bench.open(bench.disk);
    await device.write(pattern(512, 74), 0);
    const refused = { code: /^(EPERM|EACCES)$/ };
    await assert.rejects(device.send(write10({ blocks: 1 }, pattern(512, 75))), refused);
    await assert.rejects(device.send(writeCalledAQuery({}, pattern(512, 75))), refused);
    assertSameBytes(await device.send(read10({ blocks: 1 })), pattern(512, 74));
  },
};
