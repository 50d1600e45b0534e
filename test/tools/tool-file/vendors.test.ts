// Vendors' jobs as tool files, each on an emulated unit that has the vendor's command.
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import {
  createMachine,
  defineCommand,
  handle,
  loadToolFile,
  runToolFile,
  uint,
} from '../../../src/index.js';

const load = (name) =>
  loadToolFile(fileURLToPath(new URL(`vendors/${name}.yaml`, import.meta.url)));
const vendor = (keys) => defineCommand({ name: 'VENDOR', effect: 'control', fields: {}, ...keys });

function unit(options, handler) {
  const machine = createMachine();
  machine.attach('unit', { ...options, overrides: [handler] });
  return machine.open('unit');
}

test("a Plextor's EEPROM is saved block by block", async () => {
  const fields = { form: uint(1), block: uint(7), size: uint(8, 2) };
  const read = vendor({ opcode: 0xf1, length: 12, fields, dataIn: ({ size }) => size });
  const drive = await unit(
    { type: 'cdrom', vendor: 'PLEXTOR', product: 'DVDR   PX-716A' },
    handle(read, ({ block }) => new Uint8Array(256).fill(block + 1)),
  );
  const pieces = [];
  const output = (piece) => void pieces.push(Buffer.from(piece));
  await runToolFile(drive, await load('plextor-eeprom'), {}, { output });
  expect(Buffer.concat(pieces)).toEqual(
    Buffer.concat([1, 2, 3, 4].map((n) => Buffer.alloc(256, n))),
  );
});

test('a JMicron bridge is asked only about the port that has a disk', async () => {
  const fields = { direction: uint(1), size: uint(3, 2), address: uint(6, 2), action: uint(11) };
  const asked = [];
  const bridge = await unit(
    { type: 'disk' },
    handle(vendor({ opcode: 0xdf, length: 12, fields, dataIn: ({ size }) => size }), (cdb) => {
      asked.push(cdb.address);
      return new Uint8Array(cdb.size).fill(cdb.address === 0x720f ? 0x40 : 0x50);
    }),
  );
  const { reply } = await runToolFile(bridge, await load('jmicron-registers'), {});
  expect(reply).toEqual({ first: false, second: true, second_status: 0x50 });
  expect(asked).toEqual([0x720f, 0x9000]);
});

test("a Huawei stick gets 16 bytes under a 6-byte command's opcode", async () => {
  const got = [];
  const stick = await unit(
    { type: 'cdrom', vendor: 'HUAWEI' },
    handle(vendor({ opcode: 0x11, length: 16, fields: { mode: uint(1, 5) } }), ({ mode }) => {
      got.push(mode);
    }),
  );
  await runToolFile(stick, await load('huawei-switch'), {});
  expect(got).toEqual([0x0620000001]);
});
