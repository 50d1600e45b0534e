import { describe, expect, test } from 'vitest';
import { memoryImage } from '../../src/emulator/media/memory-image.js';
import { diskUnit } from '../../src/emulator/targets/disk/disk.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import { addFault, BusTap, checkDrive, createMachine, listFaults } from '../../src/index.js';
import { checks } from '../../src/tools/check/index.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes, hex, scratch } from '../support/index.js';
import { takeBusComplaints } from '../support/setup.js';
import { scsi } from '../support/warm.js';

const BLOCKS = 4096;

/** A sound disk, but for what `alter` makes of its replies to one opcode. */
function altered(opcode, alter) {
  const identity = { vendor: 'ACME', product: 'DISK', revision: '1', serial: '1' };
  const setup = { identity, store: memoryStore(), luns: () => [0] };
  const disk = diskUnit(setup, memoryImage(512, BLOCKS));
  const execute = (cdb, initiator) => {
    const reply = disk.execute(cdb, initiator);
    return cdb[0] === opcode ? (alter(Buffer.from(reply), cdb) ?? reply) : reply;
  };
  return { unit: { unit: { ...disk, execute } } };
}
const patched = (opcode, at, text) =>
  altered(opcode, (reply) =>
    reply.length > at ? reply.fill(bytes(text), at, at + bytes(text).length) : reply,
  );
const lacking = (opcode) =>
  altered(0xa3, (_, cdb) => (cdb[3] === opcode ? bytes('00 01 00 00') : undefined));
const faulty = (kind, options = {}) => ({ fault: { kind, ...options } });
const refusing = (opcode, key = 5, asc = 0x20) =>
  faulty('sense', { opcode, sense: { key, asc, ascq: 0 } });

async function run({ unit = { type: 'disk', blocks: BLOCKS }, fault, tapped = true } = {}) {
  const events = [];
  const machine = createMachine({ trace: (event) => events.push(event) });
  machine.attach('drive', unit);
  const tap = new BusTap();
  await using device = await machine.open('drive', tapped ? { trace: tap.listener } : {});
  if (fault) machine.faults('drive').add(fault);
  const report = await checkDrive(device, { tap });
  expect(machine.busState().free).toBe(true);
  const item = (id) => report.checks.find((each) => each.id === id);
  const ids = (result) =>
    report.checks.filter((each) => each.result === result).map(({ id }) => id);
  return { report, events, item, ids };
}

// The check, the defect, the evidence, and the other checks that the same defect must fail
// ('many' if it breaks whole commands).
const defects = [
  ['boot-type', { unit: { type: 'processor', handlers: [] } }, 'type 3, processor'],
  ['boot-retries', faulty('busy', { opcode: 0x12, times: 4 }), 'INQUIRY to the last: BUSY'],
  ['boot-retries', faulty('busy', { opcode: 0x28, times: 7 }), 'READ(10) to the last: BUSY'],
  [
    'boot-inquiry-type',
    altered(0x12, (reply) => (reply.length === 2 ? reply.subarray(0, 1) : reply)),
    'sent 00',
  ],
  ['boot-inquiry-name', patched(0x12, 8, '20'.repeat(8)), 'vendor ""'],
  ['boot-block-size', { unit: { type: 'disk', blockSize: 520 } }, '520 bytes'],
  ['boot-block-size', patched(0x25, 4, '00 00 00 10'), '16 bytes'],
  ['boot-sense', patched(0x03, 2, '09'), 'key 9'],
  ['boot-read', faulty('bad-block', { lba: 0 }), '03/11/00'],
  ['boot-read', faulty('short-transfer'), 'gave 0 of 512', ['driver-read']],
  ['boot-asynchronous', faulty('sync-only'), 'gave up', 'many'],
  ['boot-no-disconnect', faulty('always-disconnect'), 'sent DISCONNECT', ['boot-messages']],
  ['boot-parity', faulty('parity', { phase: 'message-in' }), '1 of '],
  ['boot-selection', faulty('slow-selection'), '5000.'],
  ['boot-selection', faulty('no-selection'), 'never answered', 'many'],
  ['boot-phase-time', faulty('slow-seek', { opcode: 0x28, delayMs: 15_100 }), 'was 151'],
  [
    'boot-messages',
    faulty('bus-free', { opcode: 0x28, phase: 'message-in' }),
    'no message',
    'many',
  ],
  ['boot-abort', faulty('ignore-abort'), 'MESSAGE REJECT', ['driver-abort']],
  ['driver-fixed-disk', patched(0x12, 1, '80'), 'removable'],
  ['driver-ready', refusing(0x00), '05/20/00'],
  ['driver-inquiry', altered(0x12, (reply) => reply.subarray(0, 32)), 'sent 32'],
  ['driver-sense', altered(0x03, () => bytes('00 00 00 00')), 'starting with 00', ['boot-sense']],
  ['driver-capacity', { unit: { type: 'disk', blocks: 2 ** 33 } }, 'too many blocks'],
  ['driver-read', patched(0x25, 0, '00 00 10 00'), '05/21/00'],
  ['driver-write', lacking(0x2a), 'lacks the command'],
  ['driver-format', lacking(0x04), 'lacks the command'],
  ['driver-mode-sense', refusing(0x1a), '05/20/00'],
  ['driver-identify', faulty('reject-identify'), 'MESSAGE REJECT'],
  ['driver-no-op', faulty('reject-no-op'), 'MESSAGE REJECT'],
  ['driver-abort', faulty('ignore-abort'), 'MESSAGE REJECT', ['boot-abort']],
  ['driver-patience', faulty('impatient'), 'left the bus'],
  ['driver-parity', faulty('ignore-parity'), 'a garbled CDB got'],
];

// The bus monitor, which shares no code with the checks, sees these two defects as well.
const complaints = { 'boot-no-disconnect': /without the privilege/, 'driver-parity': /bad parity/ };

describe('each check is seen to fail', () => {
  test.each(defects)('%s, case %#', async (id, defect, evidence, others = []) => {
    const { item, ids } = await run(defect);
    expect(item(id)).toMatchObject({ result: 'fail', evidence: expect.stringContaining(evidence) });
    if (complaints[id]) expect(takeBusComplaints().join()).toMatch(complaints[id]);
    if (others !== 'many') expect(ids('fail').sort()).toEqual([id, ...others].sort());
  });

  test('and none is without a case', () => {
    expect(new Set(defects.map(([id]) => id))).toEqual(new Set(checks.map(({ id }) => id)));
  });
});

test.each([
  ['a sound disk', {}],
  ['one at LUN 2', { unit: { type: 'disk', lun: 2 } }],
  ['one that offers synchronous transfer', faulty('sync-offer')],
  ['one that needs the last try of INQUIRY', faulty('busy', { opcode: 0x12, times: 3 })],
  ['one that needs the last try of READ', faulty('busy', { opcode: 0x28, times: 6 })],
  ['one that seeks for just under 15 s', faulty('slow-seek', { opcode: 0x28, delayMs: 14_900 })],
])('%s passes every check, and the reset is not tried', async (_, drive) => {
  const { ids } = await run(drive);
  expect(ids('pass')).toEqual(checks.map(({ id }) => id));
  expect(ids('not-testable')).toEqual(['boot-reset']);
});

test.each(['disk', 'mo', 'worm', 'cdrom', 'legacy-cdrom', 'changer'])(
  'it only reads: %s',
  async (type) => {
    const { events, ids } = await run({ unit: { type } });
    const sent = events.filter((event) => event.type === 'command');
    expect(sent.length).toBeGreaterThan(20);
    for (const { cdb } of sent) expect(hex(cdb)).toMatch(/^(00|03|12|1a|25|28|a3 0c) /);
    const seen = events.map((event) => event.phase ?? event.name);
    expect(seen).toContain('DATA IN');
    for (const harm of ['DATA OUT', 'RESET', 'BUS DEVICE RESET']) expect(seen).not.toContain(harm);
    expect(ids('fail')).toEqual(type === 'changer' ? ['boot-type'] : []);
  },
);

test('with no sight of the bus, its items are not testable and nothing is provoked', async () => {
  const { report, events, ids } = await run({ tapped: false, ...faulty('ignore-abort') });
  const blind = report.checks.filter(({ evidence }) => evidence === 'needs sight of the bus');
  expect(blind.map(({ result }) => result)).toEqual(Array(12).fill('not-testable'));
  expect(ids('fail')).toEqual([]);
  expect(events.filter(({ type }) => type === 'failure')).toEqual([]);
});

test.each([
  ['driver-write', refusing(0xa3), true, 'it would write'],
  ['boot-read', refusing(0x28, 2, 0x3a), true, '02/3A/00'],
  ['boot-read', { unit: { type: 'cdrom' } }, true, '05/64/00'],
  ['boot-read', { unit: { type: 'changer' } }, false, 'does not apply to the type changer'],
  ['driver-write', { unit: { type: 'cdrom' } }, false, 'does not apply to the type cdrom'],
  ['boot-no-disconnect', faulty('no-selection'), true, 'broke off'],
])('%s is not testable, case %#', async (id, drive, applies, evidence) => {
  expect((await run(drive)).item(id)).toMatchObject({
    result: 'not-testable',
    applies,
    evidence: expect.stringContaining(evidence),
  });
});

test('the grant covers it, and a denial is an error rather than a verdict', async () => {
  for (const unit of ['emu:disk', 'emu:cdrom', 'emu:worm', 'emu:changer'])
    await expectGranted('check', unit, checkDrive);
  expect((await underGrant('ready', 'emu:disk', checkDrive)).failure).toMatchObject({
    code: 'EPERM',
  });
});

describe('scsi check', () => {
  test('the default disk passes; a recording of it has no bus', () => {
    const file = scratch('disk.rec');
    const { status, json } = scsi(['check', 'emu:disk', '--json']);
    expect(status).toBe(0);
    expect(json).toMatchObject({ device: 'emu:disk', passed: 28, failed: 0, not_testable: 1 });
    expect(scsi(['check', 'emu:disk', '--record', file]).status).toBe(0);
    expect(scsi(['check', `replay:${file}`, '--json']).json).toMatchObject({
      passed: 16,
      not_testable: 13,
    });
  });

  test('a failed check exits 36, and the faults stay as they were', async () => {
    await addFault('emu:disk', { kind: 'ignore-parity' });
    const { status, stdout } = scsi('check emu:disk');
    expect(status).toBe(36);
    expect(stdout).toMatch(/^driver-parity +FAIL /m);
    expect(stdout).toContain('emu:disk: 27 passed, 1 failed, 1 not testable');
    expect(await listFaults('emu:disk')).toEqual([{ kind: 'ignore-parity' }]);
  });
});
