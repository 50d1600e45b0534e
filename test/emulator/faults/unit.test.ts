import { expect, test, vi } from 'vitest';
import { diskUnit } from '../../../src/emulator/targets/disk/disk.js';
import { Faults, withFaults } from '../../../src/emulator/targets/faults/index.js';
import { memoryStore } from '../../../src/emulator/targets/state.js';
import { Refusal } from '../../../src/emulator/targets/unit.js';
import { bytes, hex } from '../../support/index.js';

const READY = '00 00 00 00 00 00';
const INQUIRY = '12 00 00 00 24 00';
const SENSE = '03 00 00 00 12 00';
const read = (lba, blocks) => hex([0x28, 0, 0, 0, 0, lba, 0, 0, blocks, 0]);
const write = (lba, blocks) => hex([0x2a, 0, 0, 0, 0, lba, 0, 0, blocks, 0]);

/** A disk of 16 blocks of 2 bytes. `ask` answers with the data in hex, or the status. */
function rig(...armed) {
  const image = new Uint8Array(32);
  const medium = {
    blocks: 16,
    blockSize: 2,
    read: (lba, data) => data.set(image.subarray(lba * 2, lba * 2 + data.length)),
    write: (lba, data) => image.set(data, lba * 2),
    flush() {},
  };
  const store = memoryStore();
  const identity = { vendor: 'V', product: 'P', revision: '1', serial: '1' };
  const faults = new Faults(store);
  const unit = withFaults(diskUnit({ identity, store, luns: () => [0] }, medium), faults, store);
  const ask = (cdb, out?, initiator = 'host') => {
    try {
      const reply = unit.execute(bytes(cdb), initiator);
      if (reply instanceof Uint8Array) return hex(reply);
      reply?.receive(out.subarray(0, reply.wants));
      return '';
    } catch (error) {
      if (error instanceof Refusal) return error.status;
      throw error;
    }
  };
  ask(READY);
  for (const fault of armed) faults.add(fault);
  return { ask, faults, image, unit };
}

test('a refused write does not run, and times run down', () => {
  const { ask, faults, image } = rig({ kind: 'busy', times: 2 });
  expect(ask(write(0, 1), bytes('01 02'))).toBe(0x08);
  expect(faults.list()).toEqual([{ kind: 'busy', times: 1 }]);
  expect(ask(write(0, 1), bytes('01 02'))).toBe(0x08);
  expect([faults.armed, image[0]]).toEqual([false, 0]);
  expect(ask(write(0, 1), bytes('01 02'))).toBe('');
  expect(image[0]).toBe(1);
});

test('a chosen sense is held for the next command of its own initiator only', () => {
  const { ask } = rig({ kind: 'sense', sense: { key: 4, asc: 0x44, ascq: 1 } });
  expect(ask(READY)).toBe(2);
  expect(ask(SENSE, undefined, 'other')).toMatch(/^70 00 06/);
  expect(ask(SENSE)).toBe('70 00 04 00 00 00 00 0a 00 00 00 00 44 01 00 00 00 00');
  expect(ask(SENSE)).toMatch(/^70 00 00/);
  ask(READY);
  expect(ask('03 01 00 00 04 00')).toBe('72 04 44 01');
  ask(READY);
  expect(ask(INQUIRY)).toHaveLength(36 * 3 - 1);
  expect(ask(SENSE)).toMatch(/^70 00 00/);
});

test('INQUIRY is struck when named, and a reset drops the sense but not the fault', () => {
  const { ask, unit } = rig({ kind: 'sense', opcode: 0x12, sense: { key: 4, asc: 0, ascq: 0 } });
  expect([ask(READY), ask(INQUIRY)]).toEqual(['', 2]);
  unit.reset();
  expect(ask(SENSE)).toMatch(/^70 00 06/);
  expect(ask(INQUIRY)).toBe(2);
});

test('bad blocks report the first that a transfer touches', () => {
  const { ask, image } = rig(
    { kind: 'bad-block', lba: 9 },
    { kind: 'bad-block', lba: 4, blocks: 2 },
  );
  expect([ask(read(3, 1)), ask(read(6, 1)), ask(read(4, 0))]).toEqual(['00 00', '00 00', '']);
  expect(ask(read(0, 16))).toBe(2);
  expect(ask(SENSE)).toBe('f0 00 03 00 00 00 04 0a 00 00 00 00 11 00 00 00 00 00');
  expect(ask(write(5, 2), bytes('01 01 01 01'))).toBe(2);
  expect(ask(SENSE)).toBe('f0 00 03 00 00 00 05 0a 00 00 00 00 0c 00 00 00 00 00');
  expect(image).toEqual(new Uint8Array(32));
  ask(read(9, 100));
  expect(ask(SENSE)).toMatch(/^70 00 05/);
});

test('a short transfer moves half of the blocks', () => {
  const { ask, image } = rig({ kind: 'short-transfer' });
  expect(ask(write(1, 3), bytes('01 02 03 04 05 06'))).toBe('');
  expect(ask(write(0, 1), bytes('07 08'))).toBe('');
  expect(hex(image.subarray(0, 8))).toBe('00 00 01 02 00 00 00 00');
  expect(ask(read(0, 4))).toBe('00 00 01 02');
  expect(ask(INQUIRY)).toHaveLength(36 * 3 - 1);
  expect(rig({ kind: 'short-transfer', opcode: 0x12 }).ask(INQUIRY)).toHaveLength(18 * 3 - 1);
});

test('corruption flips a bit of the named block, in a copy', () => {
  const { ask, image } = rig({ kind: 'corruption', lba: 2, times: 2 });
  expect(ask(read(1, 3))).toBe('00 00 02 00 00 00');
  const data = Buffer.from('f0f0f0f0', 'hex');
  ask(write(1, 2), data);
  expect(hex(data)).toBe('f0 f0 f0 f0');
  expect(hex(image.subarray(2, 6))).toBe('f0 f0 f1 f0');
});

test('a fault strikes in its own phase, or else in the default one', () => {
  const { faults } = rig({ kind: 'parity' }, { kind: 'bus-free', phase: 'status', opcode: 0 });
  const cdb = bytes(READY);
  expect(faults.strike('parity', { phase: 'command' })).toBeUndefined();
  expect(faults.strike('parity', { phase: 'status', isDefaultPhase: true })).toBeDefined();
  expect(
    faults.strike('bus-free', { cdb, phase: 'data-in', isDefaultPhase: true }),
  ).toBeUndefined();
  expect(faults.strike('bus-free', { phase: 'status' })).toBeUndefined();
  expect(faults.strike('bus-free', { cdb, phase: 'status' })).toBeDefined();
  expect(faults.clear('parity')).toBe(1);
  expect(faults.list().map(({ kind }) => kind)).toEqual(['bus-free']);
});

test('a sound unit costs one refresh a command, and keeps its own CDB lengths', () => {
  const store = memoryStore();
  const [refresh, update] = [vi.spyOn(store, 'refresh'), vi.spyOn(store, 'update')];
  const inner = { execute() {}, reset() {}, cdbLength: (opcode) => opcode - 0xe0 };
  const unit = withFaults(inner, new Faults(store), store);
  unit.execute(bytes(READY), 'host');
  expect([refresh.mock.calls.length, update.mock.calls.length]).toEqual([1, 0]);
  expect(unit.cdbLength(0xec)).toBe(12);
});

test.each([
  [null, /must be an object/],
  [{ kind: 'toString' }, /no kind of fault/],
  [{ kind: 'busy', time: 1 }, /time does not apply/],
  [{ kind: 'busy', times: 0 }, /times must be/],
  [{ kind: 'busy', rate: Number.NaN }, /rate must be/],
  [{ kind: 'busy', seed: 1 }, /without rate/],
  [{ kind: 'busy', blocks: 1 }, /without lba/],
  [{ kind: 'busy', opcode: 3 }, /never strikes REQUEST SENSE/],
  [{ kind: 'busy', opcode: 0x12, lba: 0 }, /only to commands that read or write blocks/],
  [{ kind: 'no-selection', lba: 0 }, /lba does not apply/],
  [{ kind: 'parity', phase: 'command', opcode: 0 }, /not yet known/],
  [{ kind: 'bad-block' }, /needs its lba/],
  [{ kind: 'sense', sense: { key: 16, asc: 0, ascq: 0 } }, /key from 0 to 15/],
])('%j is refused', (fault, message) => {
  const { faults } = rig();
  expect(() => faults.add(fault)).toThrow(message);
  expect(faults.armed).toBe(false);
});

test('the list has a limit', () => {
  const { faults } = rig(...Array(256).fill({ kind: 'busy' }));
  expect(() => faults.add({ kind: 'busy' })).toThrow(/at most 256/);
});
