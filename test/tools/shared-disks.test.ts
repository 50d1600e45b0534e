import { cpSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import * as lib from '../../src/index.js';
import { decodeFullStatus } from '../../src/protocol/replies/reservations.js';
import { expectGranted } from '../support/grants.js';
import { bytes, hex, scratch } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

const key = 'a1';
const A1 = '0x00000000000000a1';

async function opened(name = 'emu:disk', options = {}) {
  const device = await lib.open(name, options);
  onTestFinished(() => device.close());
  return device;
}

/** A unit that accepts every change and makes none. Key b2 holds it. */
async function deaf(keys = '00000010 00000000000000a1 00000000000000b2') {
  const replies = [keys, '00000010 00000000000000b2 00000000 0005 0000'];
  const changes = [];
  const { device } = await scripted({
    94: ({ cdb }) => {
      if (cdb[1] === 2) return bytes('0008 01 01 0000 0000');
      return cdb[1] < 2 ? bytes(`00000001 ${replies[cdb[1]]}`) : checkCondition('05/24/00');
    },
    95: ({ cdb, data }) => void changes.push(bytes(hex(cdb) + hex(data))),
  });
  return { device, changes };
}

test('a reservation is taken and ended while the disk is open elsewhere', async () => {
  await opened();
  const disk = await opened();
  await lib.registerKey(disk, { key, persist: true });
  expect(await lib.registerKey(disk, { key })).toMatchObject({
    keys: [A1],
    persistsThroughPowerLoss: true,
  });
  const type = 'exclusive-access';
  expect((await lib.takeReservation(disk, { key, type })).reservation).toEqual({ key: A1, type });
  expect(await lib.releaseReservation(disk, { key })).toMatchObject({
    keys: [A1],
    reservation: null,
  });
  await expect(lib.registerKey(disk, { key: 2n })).rejects.toMatchObject({
    hint: expect.stringContaining('--replace'),
  });
  const widest = '0xffffffffffffffff';
  expect((await lib.registerKey(disk, { key: widest, replace: true })).keys).toEqual([widest]);
  await expect(lib.unregisterKey(disk, { key })).rejects.toThrow('RESERVATION CONFLICT');
  expect((await lib.unregisterKey(disk)).keys).toEqual([]);
  await expect(disk.send(lib.persistentClear({}, lib.reservationKeys()))).rejects.toThrow(
    'command mode',
  );
});

test('a change needs root, and a key that is one', async () => {
  const disk = await opened('emu:disk', { uid: 1000 });
  await expect(lib.registerKey(disk, { key })).rejects.toThrow('needs root');
  await expect(lib.registerKey(disk, { key: '0' })).rejects.toThrow('cannot be 0');
  await expect(lib.registerKey(disk, { key: 2n ** 64n })).rejects.toThrow('64-bit');
});

test.each([
  [lib.registerKey, { key: 'c3' }, 'c3 is not registered'],
  [lib.registerKey, { key, persist: false }, 'still outlast'],
  [lib.unregisterKey, { key }, 'a1 is still registered'],
  [lib.takeReservation, { key, type: 'write-exclusive' }, 'does not hold it'],
  [lib.releaseReservation, { key }, 'still reserved by 0x00000000000000b2'],
  [lib.preemptKey, { key, victim: 'b2' }, 'b2 is still registered'],
  [lib.clearReservations, { key }, 'a1 is still registered'],
])('change %# fails if the unit only says that it did it', async (call, options, why) => {
  await expect(call((await deaf()).device, options)).rejects.toThrow(why);
});

test('preempt keeps the type, and unregister the setting for a loss of power', async () => {
  const { device, changes } = await deaf();
  await lib.preemptKey(device, { key, victim: 'b2', abort: true }).catch(() => {});
  await lib.unregisterKey(device, { key }).catch(() => {});
  expect(changes).toEqual([
    bytes('5f 05 05 0000 00000018 00 00000000000000a1 00000000000000b2 00000000 00 000000'),
    bytes('5f 00 00 0000 00000018 00 00000000000000a1 0000000000000000 00000000 01 000000'),
  ]);
});

test('a list of keys that is cut short is not taken for the whole', async () => {
  const { device } = await deaf('00000010 00000000000000a1');
  await expect(lib.reservationStatus(device)).rejects.toThrow('only part');
});

test('clear and preempt ask first', () => {
  scsi('reservation register emu:disk --key a1');
  for (const words of ['clear', 'preempt --victim a1']) {
    const { status, stderr } = scsi(`reservation ${words} emu:disk --key a1`);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/other hosts.*\n.*Add --yes/)]);
  }
  expect(scsi('reservation status emu:disk --json').json).toMatchObject({
    keys: [A1],
    reservation: null,
  });
  const unfenced = scsi('reservation preempt emu:disk --key a1 --victim a1 --yes');
  expect(unfenced.stderr).toContain('nobody is fenced: emu:disk is not reserved');
});

test('a path on standby takes no I/O until it is made active', async () => {
  scsi('emu attach array --type disk --size 1m --alua');
  expect(scsi('paths emu:array --set 1=standby').stderr).toContain('Add --yes');
  await expectGranted('paths', 'emu:array', lib.readPaths);
  await expectGranted('reservation-status', 'emu:array', lib.reservationStatus);
  const disk = await opened('emu:array');
  const { portGroups } = await lib.setPaths(disk, [{ portGroup: 1, state: 'standby' }]);
  expect(portGroups).toMatchObject([
    { portGroup: 1, state: 'standby', thisPath: true, preferred: true, relativePorts: [1] },
    { portGroup: 2, state: 'active-non-optimized', thisPath: false },
  ]);
  const ready = () => disk.send(lib.testUnitReady());
  await expect(ready()).rejects.toMatchObject({
    sense: { key: 2, asc: 4, ascq: 0x0b },
    hint: expect.stringContaining('scsi paths emu:array'),
  });
  await expect(lib.setPaths(disk, [{ portGroup: 3, state: 'standby' }])).rejects.toThrow(
    'no group 3',
  );
  await lib.setPaths(disk, [{ portGroup: 1, state: 'active-optimized' }]);
  await ready();
  await expect(lib.setPaths(await opened(), [])).rejects.toThrow('does not let a host');
});

test('a stored disk opens with the states of its groups, and `--set` may be repeated', () => {
  cpSync(new URL('../fixtures/machine-alua-v2', import.meta.url), scratch('machine'), {
    recursive: true,
  });
  writeFileSync(scratch('machine/array.img'), '');
  const states = (flags = '') =>
    scsi(`paths emu:array --json${flags}`).json.port_groups.map(({ state }) => state);
  expect(states()).toEqual(['standby', 'active-optimized']);
  expect(states(' --set 1=active-optimized --set 2=active-non-optimized')).toEqual([
    'active-optimized',
    'active-non-optimized',
  ]);
});

test('a state is waited for, and one that does not come is an error', async () => {
  const report = (state) => bytes(`0000000c ${state} 8f 0102 00 00 00 01 0000 0007`);
  let list: string;
  const { device } = await scripted({
    18: ({ cdb }) => (cdb[1] ? checkCondition('05/24/00') : inquiryData().fill(0x30, 5, 6)),
    163: ['00', '0f', '01'].map(report),
    164: ({ data }) => {
      list = hex(data);
    },
  });
  await expect(lib.setPaths(device, [{ portGroup: 258, state: 'standby' }])).rejects.toThrow(
    'group 258 is active-non-optimized, not standby',
  );
  expect(list).toBe('00 00 00 00 02 00 01 02');
});

test.each([
  ['SAS', '06000000 50014050000000f2 00000000'],
  ['Fibre Channel', '00000000 00000000 50014050000000f2'],
])('a %s initiator is named by its port', (_, id) => {
  const registrant = `00000000000000a1 00000000 0000 00000000 0001 00000018 ${id} ${'00'.repeat(8)}`;
  const { registrants } = decodeFullStatus(bytes(`00000001 00000030 ${registrant}`));
  expect(registrants[0].initiator).toBe('0x50014050000000f2');
});
