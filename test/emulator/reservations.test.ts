import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { holdUnit } from '../../src/emulator/machine/machine.js';
import { memoryImage } from '../../src/emulator/media/memory-image.js';
import { diskUnit } from '../../src/emulator/targets/disk/disk.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import { Refusal } from '../../src/emulator/targets/unit.js';
import * as c from '../../src/protocol/commands/index.js';
import { reservationKeys } from '../../src/protocol/reservation.js';
import { bytes, hex, root, scsi } from '../support/index.js';
import { inHome } from './support.js';

const GOOD = '';
const CONFLICT = 'RESERVATION CONFLICT';
const [RESET, CLEARED, RELEASED, PREEMPTED] = ['06 29 00', '06 2a 03', '06 2a 04', '06 2a 05'];
const NAMES = ['iqn.a,i,0x000000000001', 'iqn.b,i,0x000000000002', 'host'];
const read = c.read10({ blocks: 1 });
const write = c.write10({ blocks: 1 }, new Uint8Array(512));

/** GOOD, another status by name, or the sense in hex. */
function outcome(run) {
  try {
    run();
    return GOOD;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return error.sense ? hex([error.sense.key, error.sense.asc, error.sense.ascq]) : error.message;
  }
}

function initiator(unit, name) {
  const send = ({ cdb, data }) => outcome(() => unit.execute(cdb, name)?.receive?.(data));
  const out = (build, key, serviceActionKey = 0, type = 0, flags = {}) =>
    send(build({ type }, reservationKeys({ key, serviceActionKey, ...flags })));
  const get = (build) => build.declaration.decode(unit.execute(build().cdb, name));
  const ready = () => send(c.testUnitReady());
  ready();
  return {
    name,
    send,
    out,
    get,
    ready,
    register: (key) => out(c.persistentRegisterAndIgnore, 0, key),
    reserve: (key, type) => out(c.persistentReserve, key, 0, type),
    keys: () => get(c.persistentReadKeys).keys.map(Number),
    held: () => get(c.persistentReadReservation).reservation,
    access: () => (send(read) ? '' : 'r') + (send(write) ? '' : 'w'),
  };
}

/** Three initiators, registered with these keys. */
function disk(...keys) {
  const identity = { vendor: 'V', product: 'P', revision: '1', serial: '1' };
  const unit = diskUnit({ identity, store: memoryStore(), luns: () => [0] }, memoryImage(512, 64));
  const all = NAMES.map((name) => initiator(unit, name));
  for (const [at, key] of keys.entries()) expect(all[at].register(key)).toBe(GOOD);
  return { unit, all, a: all[0], b: all[1], host: all[2] };
}

describe.each([
  [6, c.reserve6(), c.release6()],
  [10, c.reserve10(), c.release10()],
])('RESERVE(%i)', (_, reserve, release) => {
  test('shuts out others until its holder releases it', () => {
    const { a, b } = disk();
    expect([a.send(reserve), a.send(reserve), b.send(reserve)]).toEqual([GOOD, GOOD, CONFLICT]);
    expect(b.send(release)).toBe(GOOD);
    expect([a.access(), b.access(), b.ready()]).toEqual(['rw', '', CONFLICT]);
    a.send(release);
    expect(b.access()).toBe('rw');
  });

  test('ends with a reset, and with its holder alone', () => {
    const { unit, a, b } = disk();
    a.send(reserve);
    unit.disconnect(b.name);
    expect([b.ready(), b.ready()]).toEqual([RESET, CONFLICT]);
    unit.disconnect(a.name);
    expect(b.send(reserve)).toBe(GOOD);
    unit.reset();
    expect([a.ready(), a.ready()]).toEqual([RESET, GOOD]);
  });

  test('and persistent reservations exclude each other', () => {
    const { a, b } = disk();
    a.send(reserve);
    expect([a.register(1), a.send(c.persistentReadKeys())]).toEqual([CONFLICT, CONFLICT]);
    a.send(release);
    a.register(1);
    expect([a.send(reserve), b.send(release)]).toEqual([CONFLICT, CONFLICT]);
    a.reserve(1, 1);
    expect([a.send(reserve), b.access()]).toEqual([GOOD, 'r']);
    expect([a.send(release), b.access()]).toEqual([GOOD, 'r']);
  });
});

test.each([
  ['inquiry', {}, 'RESERVE 1 3'],
  ['requestSense', {}, 'RESERVE 1 3'],
  ['reportLuns', {}, 'RESERVE 1 3'],
  ['logSense', {}, 'RESERVE 1 3'],
  ['readCapacity10', {}, 'RESERVE 1 3'],
  ['readCapacity16', {}, 'RESERVE 1 3'],
  ['startStopUnit', { start: true }, 'RESERVE 1 3'],
  ['preventAllow', {}, 'RESERVE 1 3'],
  ['testUnitReady', {}, '1 3'],
  ['persistentReadKeys', {}, '1 3'],
  ['modeSense6', { page: 0x3f }, '1'],
  ['reportOpcodes', {}, '1'],
  ['read6', {}, '1'],
  ['read16', {}, '1'],
  ['readDefectData10', {}, '1'],
  ['startStopUnit', {}, ''],
  ['synchronizeCache10', {}, ''],
  ['formatUnit', {}, ''],
  ['modeSelect6', {}, ''],
  ['sendDiagnostic', {}, ''],
])('%s %j gets past the reservations "%s"', (name, fields, expected) => {
  const passed = ['RESERVE', 1, 3].filter((type) => {
    const { a, b } = disk();
    expect(type === 'RESERVE' ? a.send(c.reserve6()) : a.register(1) + a.reserve(1, type)).toBe(
      GOOD,
    );
    return b.send({ ...c }[name](fields)) !== CONFLICT;
  });
  expect(passed.join(' ')).toBe(expected);
});

test.each([
  ['REPORT TARGET PORT GROUPS', 'a3 0a 00000000 00000100 0000', '1 3'],
  ['REPORT TIMESTAMP', 'a3 0f 00000000 00000100 0000', '1 3'],
  ['READ MEDIA SERIAL NUMBER', 'ab 01 00000000 00000100 0000', '1 3'],
  ['SECURITY PROTOCOL IN', 'a2 00 00000000 00000100 0000', '1'],
  ['REMOVE ELEMENT AND TRUNCATE', '9e 18 0000000000000000 00000001 0000', ''],
])('%s (%s) gets past the persistent types "%s"', (_, cdb, expected) => {
  const passed = [1, 3].filter((type) => {
    const { a, b } = disk();
    expect(a.register(1) + a.reserve(1, type)).toBe(GOOD);
    return b.send({ cdb: bytes(cdb) }) !== CONFLICT;
  });
  expect(passed.join(' ')).toBe(expected);
});

describe.each([
  [1, 'r', 'r', 1n, GOOD],
  [3, '', '', 1n, GOOD],
  [5, 'rw', 'r', 1n, RELEASED],
  [6, 'rw', '', 1n, RELEASED],
  [7, 'rw', 'r', 0n, RELEASED],
  [8, 'rw', '', 0n, RELEASED],
])('type %i', (type, registrant, stranger, key, notice) => {
  test('admits whom it should, through a reset and a logout', () => {
    const { unit, all, a, b } = disk(1, 2);
    expect(a.reserve(1, type)).toBe(GOOD);
    unit.reset();
    unit.disconnect(a.name);
    expect(all.map((each) => each.send(write))).toEqual([RESET, RESET, RESET]);
    expect(all.map((each) => each.access())).toEqual(['rw', registrant, stranger]);
    expect(b.get(c.persistentReadReservation)).toEqual({
      generation: 2,
      reservation: { key, scope: 0, type },
    });
    expect(b.reserve(2, type)).toBe(key ? CONFLICT : GOOD);
    expect(a.reserve(1, type === 1 ? 3 : 1)).toBe(CONFLICT);
  });

  test('is released by its own type', () => {
    const { all, a } = disk(1, 2);
    a.reserve(1, type);
    expect(a.out(c.persistentRelease, 1, 0, type === 1 ? 3 : 1)).toBe('05 26 04');
    expect(a.out(c.persistentRelease, 1, 0, type)).toBe(GOOD);
    expect(all.map((each) => each.ready())).toEqual([GOOD, notice, GOOD]);
    expect([a.held(), a.keys()]).toEqual([null, [1, 2]]);
  });

  test('goes with its last holder', () => {
    const { a, b } = disk(1, 2);
    a.reserve(1, type);
    a.register(0);
    expect(b.ready()).toBe(key ? notice : GOOD);
    expect(b.held()?.type).toBe(key ? undefined : type);
    b.register(0);
    expect(b.held()).toBeNull();
  });
});

test('registering needs the old key, and only what succeeds counts as a generation', () => {
  const { a, b } = disk();
  expect(a.out(c.persistentRegister, 9, 1)).toBe(CONFLICT);
  expect(a.out(c.persistentRegister, 0, 1)).toBe(GOOD);
  expect([a.reserve(2, 1), b.reserve(0, 1), a.reserve(1, 1)]).toEqual([CONFLICT, CONFLICT, GOOD]);
  expect(a.out(c.persistentRegister, 0, 2)).toBe(CONFLICT);
  expect(a.out(c.persistentRegister, 1, 2)).toBe(GOOD);
  expect(b.get(c.persistentReadKeys)).toEqual({ generation: 2, count: 1, keys: [2n] });
  expect(b.held().key).toBe(2n);
});

test('a release by another registrant does nothing; a clear takes everything', () => {
  const { all, a, b } = disk(1, 2);
  a.reserve(1, 3);
  expect([b.out(c.persistentRelease, 2, 0, 3), b.access()]).toEqual([GOOD, '']);
  expect([b.out(c.persistentClear, 1), b.out(c.persistentClear, 2)]).toEqual([CONFLICT, GOOD]);
  expect(all.map((each) => each.ready())).toEqual([CLEARED, GOOD, GOOD]);
  expect([a.held(), a.keys()]).toEqual([null, []]);
});

test.each([
  // The type held by key 1; key 2 preempts this key with this type; what is left; who is told.
  [0, 1, 3, [2, 3], undefined, [PREEMPTED, GOOD, GOOD]],
  [1, 1, 1, [2, 3], [2n, 1], [PREEMPTED, GOOD, GOOD]],
  [1, 1, 3, [2, 3], [2n, 3], [PREEMPTED, GOOD, RELEASED]],
  [1, 3, 3, [1, 2], [1n, 1], [GOOD, GOOD, PREEMPTED]],
  [7, 1, 3, [2, 3], [0n, 7], [PREEMPTED, GOOD, GOOD]],
  [7, 0, 3, [2], [2n, 3], [PREEMPTED, GOOD, PREEMPTED]],
])(
  'with type %i held, preempting key %i with type %i',
  (before, target, type, keys, held, told) => {
    const { all, a, b } = disk(1, 2, 3);
    if (before) a.reserve(1, before);
    expect(b.out(c.persistentPreempt, 2, target, type)).toBe(GOOD);
    expect(all.map((each) => each.ready())).toEqual(told);
    expect(b.keys()).toEqual(keys);
    const { generation, reservation } = b.get(c.persistentReadReservation);
    expect([generation, reservation ? [reservation.key, reservation.type] : undefined]).toEqual([
      4,
      held,
    ]);
  },
);

test('a holder changes its type by preempting itself', () => {
  const { a } = disk(1);
  a.reserve(1, 1);
  expect(a.out(c.persistentPreempt, 1, 1, 6)).toBe(GOOD);
  expect([a.keys(), a.held().type]).toEqual([[1], 6]);
});

test.each([
  ['persistentPreempt', GOOD],
  ['persistentPreemptAndAbort', 'TASK ABORTED'],
])('after %s, a write that awaited its data ends with "%s"', (name, expected) => {
  const { unit, a, b } = disk(1, 2);
  a.reserve(1, 5);
  const [lost, kept] = [a, b].map((each) => unit.execute(write.cdb, each.name));
  b.out({ ...c }[name], 2, 1, 5);
  expect(outcome(() => lost.receive(new Uint8Array(512).fill(7)))).toBe(expected);
  expect(unit.execute(read.cdb, b.name)[0]).toBe(expected ? 0 : 7);
  expect(outcome(() => kept.receive(write.data))).toBe(GOOD);
  expect([a.send(write), a.ready(), a.ready()]).toEqual([CONFLICT, PREEMPTED, GOOD]);
  expect([a.register(1), a.access()]).toEqual([GOOD, 'rw']);
});

test('bad requests are refused and change nothing', () => {
  const { a, b } = disk(1, 2);
  a.reserve(1, 1);
  const before = a.get(c.persistentReadFullStatus);
  const list = reservationKeys({ key: 2 });
  expect([
    b.reserve(2, 2),
    b.send(c.persistentReserve({ scope: 1, type: 1 }, list)),
    b.out(c.persistentPreempt, 2, 1, 9),
    b.send({ cdb: bytes('5f 07 00 0000 00000018 00') }),
    b.send({ cdb: bytes('5e 04 0000000000 0008 00') }),
    b.send(c.reserve10({ thirdParty: true })),
  ]).toEqual(Array(6).fill('05 24 00'));
  expect(b.out(c.persistentPreempt, 2, 0, 1)).toBe('05 26 00');
  expect(b.out(c.persistentPreempt, 2, 9, 1)).toBe(CONFLICT);
  expect(b.send(c.persistentRegister({}, list.with(20, 8)))).toBe('05 26 00');
  for (const parameterListLength of [0, 23, 25]) {
    expect(b.send(c.persistentRegister({ parameterListLength }, list))).toBe('05 1a 00');
  }
  expect(a.get(c.persistentReadFullStatus)).toEqual(before);
});

test('there is room for 128 registrations', () => {
  const { unit, a } = disk();
  for (let key = 1; key <= 128; key++) initiator(unit, `iqn.${key}`).register(key);
  expect([a.register(1), a.keys().length]).toEqual(['05 55 04', 128]);
});

test('capabilities and full status, byte for byte', () => {
  const { unit, a, host } = disk(1);
  const raw = (build) => unit.execute(build().cdb, a.name);
  expect(raw(c.persistentReportCapabilities)).toEqual(bytes('0008 15 b0 ea01 0000'));
  host.out(c.persistentRegister, 0, 3, 0, { allTargetPorts: true, persistThroughPowerLoss: true });
  a.reserve(1, 5);
  expect(raw(c.persistentReportCapabilities)[3]).toBe(0xb1);
  expect(raw(c.persistentReadFullStatus)).toEqual(
    bytes(`00000002 00000064
      0000000000000001 00000000 01 05 00000000 0001 0000001c 4500 0018 ${hex(Buffer.from(a.name))} 0000
      0000000000000003 00000000 02 00 00000000 0000 00000018 0100 0007 ${'00'.repeat(20)}`),
  );
  const { registrants } = a.get(c.persistentReadFullStatus);
  expect(registrants.map((each) => each.initiator)).toEqual([a.name, '7']);
});

test('whatever is sent, a reservation has a registered holder, who can write', () => {
  const actions = Object.values(c).filter(({ declaration }) => declaration.opcode === 0x5f);
  const step = fc.tuple(fc.nat(2), fc.nat(6), fc.nat(2), fc.constantFrom(1, 3, 5, 6, 7, 8));
  fc.assert(
    fc.property(fc.array(step, { minLength: 20, maxLength: 30 }), (steps) => {
      const { all, a } = disk(1, 2, 1);
      for (const [who, action, target, type] of steps) {
        all[who].out(actions[action], (who % 2) + 1, target, type);
        for (const each of all) while (each.ready());
        const holders = a.get(c.persistentReadFullStatus).registrants.filter((each) => each.holder);
        expect(holders.length > 0).toBe(a.held() !== null);
        for (const holder of holders) {
          expect((all.find(({ name }) => name === holder.initiator) ?? all[2]).access()).toBe('rw');
        }
      }
    }),
    { numRuns: 30 },
  );
});

describe('on a stored machine', () => {
  async function storedDisk() {
    const held = holdUnit(process.env.SCSI_EMU_HOME, 'emu:disk');
    const running = await held.start();
    onTestFinished(() => {
      running.close();
      held.release();
    });
    return running.unit;
  }
  const readStatus = () => scsi('read emu:disk --count 1').status;

  test('reservations hold against another process', async () => {
    const unit = await storedDisk();
    const a = initiator(unit, NAMES[0]);
    a.send(c.reserve6());
    expect(readStatus()).toBe(24);
    unit.disconnect(a.name);
    expect(readStatus()).toBe(0);
    expect([a.ready(), a.register(1), a.reserve(1, 3)]).toEqual([RESET, GOOD, GOOD]);
    expect(readStatus()).toBe(24);
    expect(scsi('emu reset emu:disk').status).toBe(0);
    expect(readStatus()).toBe(0);
  });

  test("a RESERVE ends with a server that is killed, but the host's outlives its process", async () => {
    const machine = pathToFileURL(join(root, 'dist/src/emulator/machine/machine.js'));
    const script = `
      import { holdUnit } from '${machine}';
      const { unit } = await holdUnit(process.env.SCSI_EMU_HOME, 'emu:disk').start();
      for (const opcode of [0x03, 0x16]) unit.execute(Uint8Array.of(opcode, 0, 0, 0, 0, 0), 'iqn.z');
      console.log('reserved');
      process.stdin.resume();`;
    const server = spawn(process.execPath, ['--input-type=module', '-e', script]);
    onTestFinished(() => void server.kill());
    await once(server.stdout, 'data');
    expect(readStatus()).toBe(24);
    server.kill('SIGKILL');
    await once(server, 'close');
    expect(readStatus()).toBe(0);
    expect(scsi('raw emu:disk 16 00 00 00 00 00').status).toBe(0);
    expect(initiator(await storedDisk(), NAMES[0]).access()).toBe('');
  });

  test("stored reservations load, but not a dead server's RESERVE", async () => {
    const unit = await storedDisk();
    cpSync(join(root, 'test/fixtures/reserved-v2'), inHome(), { recursive: true });
    const [a, b] = NAMES.map((name) => initiator(unit, name));
    expect([a.access(), b.access(), b.ready()]).toEqual(['rw', '', PREEMPTED]);
    expect(b.held().key).toBe(0xfedcba9876543210n);
    b.register(2);
    expect(b.get(c.persistentReadKeys).generation).toBe(0);
    const path = inHome('disk.state.json');
    writeFileSync(path, readFileSync(path, 'utf8').replace('fedcba98', ''));
    expect(() => a.ready()).toThrow(/persistent.registrations\[0\].key is missing or invalid/);
  });
});
