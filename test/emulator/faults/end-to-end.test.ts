import { expect, onTestFinished, test } from 'vitest';
import { exitStatus } from '../../../src/cli/exit-status.js';
import { open, SIOC_CMD_MODE, SIOC_SET_CMD } from '../../../src/index.js';
import {
  addFault,
  clearFaults,
  driverMessages,
  listFaults,
} from '../../../src/tools/emulator/faults.js';

const DISK = 'emu:disk';
const AT = 8 * 512;
const OLD = Uint8Array.from({ length: 1024 }, (_, at) => at % 251);
const NEW = OLD.map((byte) => byte ^ 0xff);

/** An open disk with OLD in blocks 8 and 9, and then these faults. */
async function faulty(...faults) {
  const disk = await open(DISK);
  onTestFinished(() => disk.close());
  await disk.write(OLD, AT);
  await driverMessages({ clear: true });
  for (const fault of faults) await addFault(DISK, fault);
  return disk;
}

/** Reads or writes the two blocks in command mode, which never retries. */
async function once(disk, way, data, { mode = 1, ticks = 250 } = {}) {
  if (!disk.inCommandMode) await disk.ioctl(SIOC_CMD_MODE, 1);
  const command = [way === 'read' ? 0x28 : 0x2a, 0, 0, 0, 0, 8, 0, 0, 2, 0];
  await disk.ioctl(SIOC_SET_CMD, { cmd_type: 10, cmd_mode: mode, clock_ticks: ticks, command });
  return disk[way](data);
}

async function contents(disk) {
  const data = new Uint8Array(1024);
  await (disk.inCommandMode ? once(disk, 'read', data) : disk.read(data, AT));
  return data;
}

const logged = async () => (await driverMessages()).map(({ text }) => text).join('\n');
const statusOf = (call) => call.then(() => 0, exitStatus);

test.each([
  [{ kind: 'no-selection' }, 56, /did not answer selection/, OLD],
  [{ kind: 'never-reselect' }, 33, /cleared by ABORT/, OLD],
  [{ kind: 'slow-seek', delayMs: 5100 }, 33, /timed out after 5 s/, OLD],
  [{ kind: 'slow-seek', delayMs: 4900 }, 0, /^$/, NEW],
  [{ kind: 'sync-offer' }, 0, /^$/, NEW],
  [{ kind: 'parity' }, 11, /0B\/47\/00/, OLD],
  [{ kind: 'parity', phase: 'message-out' }, 35, /left the bus/, OLD],
  [{ kind: 'parity', phase: 'command' }, 11, /0B\/47\/00/, OLD],
  [{ kind: 'parity', phase: 'status' }, 11, /0B\/48\/00/, NEW],
  [{ kind: 'parity', phase: 'message-in' }, 0, /parity error in a message/, NEW],
  [{ kind: 'bus-free' }, 35, /left the bus/, OLD],
  [{ kind: 'bus-free', phase: 'status' }, 35, /left the bus/, NEW],
  [{ kind: 'busy' }, 26, /BUSY/, OLD],
  [{ kind: 'unit-attention' }, 6, /06\/29\/00/, OLD],
  [{ kind: 'sense', sense: { key: 7, asc: 0x27, ascq: 0 } }, 7, /07\/27\/00/, OLD],
  [{ kind: 'bad-block', lba: 9 }, 3, /03\/0C\/00/, OLD],
  [{ kind: 'short-transfer' }, 0, /^$/, Uint8Array.from(OLD).map((b, at) => (at < 512 ? ~b : b))],
  [{ kind: 'corruption', lba: 9 }, 0, /^$/, NEW.with(512, NEW[512] ^ 1)],
])('a write that meets %j has status %i', async (fault, status, line, left) => {
  const disk = await faulty({ ...fault, times: 1 });
  expect(await statusOf(once(disk, 'write', NEW))).toBe(status);
  expect(await logged()).toMatch(line);
  expect(await listFaults(DISK)).toEqual([]);
  expect(await contents(disk)).toEqual(left);
});

test.each([
  ['never-reselect', 33],
  ['parity', 11],
  ['bus-free', 35],
  ['busy', 26],
  ['unit-attention', 6],
  ['short-transfer', 35],
])('block I/O survives %s once, but not twice', async (kind, status) => {
  const disk = await faulty({ kind, times: 3 });
  expect(await statusOf(contents(disk))).toBe(status);
  expect(await listFaults(DISK)).toEqual([{ kind, times: 1 }]);
  expect(await contents(disk)).toEqual(OLD);
});

test('a bus reset fails the command, and leaves a unit attention', async () => {
  const disk = await faulty({ kind: 'bus-reset' });
  expect(await statusOf(once(disk, 'write', NEW))).toBe(35);
  expect(await logged()).toMatch(/the bus was reset/);
  expect(await clearFaults(DISK)).toBe(1);
  await expect(contents(disk)).rejects.toMatchObject({ sense: { key: 6, asc: 0x29 } });
  expect(await contents(disk)).toEqual(OLD);
});

test('a target that rejects ABORT is reset', async () => {
  const disk = await faulty({ kind: 'never-reselect', times: 1 }, { kind: 'ignore-abort' });
  expect(await statusOf(once(disk, 'write', NEW))).toBe(33);
  expect(await logged()).toMatch(/cleared by BUS DEVICE RESET/);
  await expect(contents(disk)).rejects.toMatchObject({ sense: { key: 6, asc: 0x29 } });
  expect(await contents(disk)).toEqual(OLD);
});
