import { describe, expect, onTestFinished, test } from 'vitest';
import {
  createMachine,
  defineCommand,
  handle,
  refuse,
  SIOC_CMD_MODE,
  SIOC_SET_LONG_CMD,
  uint,
} from '../../src/index.js';
import { bytes, hex } from '../support/index.js';

/** A machine of disks `a` and `b`, both open, and the events since then. */
async function rig(options = {}) {
  const events = [];
  const machine = createMachine({ ...options, trace: (event) => events.push(event) });
  const [a, b] = await Promise.all(
    ['a', 'b'].map((name) => {
      machine.attach(name, { type: 'disk' });
      return machine.open(name);
    }),
  );
  onTestFinished(() => expect(machine.busState()).toMatchObject({ free: true, channelsHeld: 0 }));
  events.length = 0;
  const of = (type) => events.filter((event) => event.type === type);
  return { machine, a, b, events, of, messages: () => of('message').map(({ name }) => name) };
}

async function store(device, cdb, { cmd_mode = 1, clock_ticks = 250 } = {}) {
  if (!device.inCommandMode) await device.ioctl(SIOC_CMD_MODE, 1);
  const command = bytes(cdb);
  await device.ioctl(SIOC_SET_LONG_CMD, {
    cmd_type: command.length,
    cmd_mode,
    clock_ticks,
    command,
  });
}

const READ_ONE = '28 00 00 00 10 00 00 00 01 00';
const READ_64K = '28 00 00 00 10 00 00 00 80 00';

test("a 64 KiB WRITE is chapter 7's transaction, phase for phase", async () => {
  const { a, events } = await rig();
  await a.write(new Uint8Array(65_536), 2 ** 20);
  let [phase, state] = [];
  const rows = events.flatMap((event) => {
    if (event.type === 'state') state = event.state;
    if (event.type === 'message') return `${phase} ${event.name} (${state})`;
    if (event.type !== 'phase') return [];
    phase = event.phase;
    return phase.startsWith('MESSAGE') ? [] : `${phase}${event.atn ? ' with ATN' : ''}`;
  });
  const messageIn = (name) => `MESSAGE IN ${name} (phase_mesg_in)`;
  const away = [
    messageIn('DISCONNECT'),
    'BUS FREE',
    'ARBITRATION',
    'RESELECTION',
    messageIn('IDENTIFY'),
  ];
  expect(rows).toEqual([
    ...[
      'ARBITRATION',
      'SELECTION with ATN',
      'MESSAGE OUT IDENTIFY (phase_mesg_out)',
      'COMMAND',
      ...away,
    ],
    ...['DATA OUT', messageIn('SAVE DATA POINTER'), ...away, messageIn('RESTORE POINTERS')],
    ...['DATA OUT', messageIn('SAVE DATA POINTER'), ...away],
    ...['STATUS', messageIn('COMMAND COMPLETE'), 'BUS FREE'],
  ]);
});

test('with cmd_mode 0 there is no ATN and no disconnect', async () => {
  const { a, of } = await rig();
  await store(a, READ_64K, { cmd_mode: 0 });
  expect(await a.read(new Uint8Array(65_536))).toBe(65_536);
  expect(of('phase').map(({ phase, atn }) => phase + (atn ? '!' : ''))).toEqual([
    'ARBITRATION',
    'SELECTION',
    'COMMAND',
    'DATA IN',
    'STATUS',
    'MESSAGE IN',
    'BUS FREE',
  ]);
});

test('two targets overlap, and a selection that loses the bus leaves ATN for a NO OPERATION', async () => {
  const { a, b, events, of } = await rig();
  const readOn = async (device) => {
    for (let at = 0; at < 4; at++) await device.read(new Uint8Array(4096), at * 4096);
  };
  await Promise.all([readOn(a), readOn(b)]);
  const glitch = events.findIndex(({ name }) => name === 'NO OPERATION');
  const { target } = events[glitch];
  const before = events.slice(0, glitch);
  expect(before.filter(({ type }) => type === 'phase').slice(-2)).toMatchObject([
    { phase: 'RESELECTION', target },
    { phase: 'MESSAGE OUT', target, atn: true },
  ]);
  expect(before.filter(({ type }) => type === 'state').slice(-4)).toMatchObject([
    { state: 'select', target: 1 - target },
    { state: 'initial', target: 1 - target },
    { state: 'reselect', target },
    { state: 'phase_mesg_out', target },
  ]);
  expect(of('status').map(({ status }) => status)).toEqual(Array(8).fill(0));
});

test.each([
  [0, 512, 2, 'dma32', 1],
  [2, 512, 2, 'dma16', 1],
  [0, 510, 2, 'dma16', 1],
  [1, 512, 2, 'fast-handshake', undefined],
  [0, 511, 2, 'fast-handshake', undefined],
  [0, 512, 0, 'fast-handshake', undefined],
  [4, 65_536, 1, 'dma32', 17],
])(
  'a buffer at %i of %i bytes, with %i channels free, goes by %s',
  async (address, length, dmaChannels, method, elements) => {
    const { a, of } = await rig({ dmaChannels });
    await store(a, length > 512 ? READ_64K : READ_ONE);
    expect(await a.read(new Uint8Array(address + length).subarray(address))).toBe(length);
    expect(of('transfer').slice(0, 2)).toMatchObject([
      { phase: 'COMMAND', method: 'fast-handshake' },
      { method, elements },
    ]);
  },
);

test('a partial sector is padded with zeros', async () => {
  const { a, of } = await rig();
  await a.write(new Uint8Array(512).fill(9), 0);
  await store(a, '0a 00 00 00 01 00');
  expect(await a.write(Uint8Array.of(1, 2, 3))).toBe(3);
  expect(of('transfer').at(-1)).toMatchObject({ method: 'padding', count: 509 });
  await store(a, '08 00 00 00 01 00');
  const block = new Uint8Array(512);
  await a.read(block);
  expect(hex(block)).toBe(`01 02 03${' 00'.repeat(509)}`);
});

test('a CDB that is shorter than its opcode says is aborted, not completed with zeros', async () => {
  const { a, messages } = await rig();
  await store(a, '35 00 00 00 00 00');
  await expect(a.read(new Uint8Array())).rejects.toThrow('more than the 6 bytes of the CDB');
  expect(messages()).toEqual(['IDENTIFY', 'ABORT']);
});

describe('clock_ticks', () => {
  test.each([1, 0])(
    'ends a hung command in virtual time, without a reset (cmd_mode %i)',
    async (cmd_mode) => {
      const { machine, a, of, messages } = await rig();
      machine.faults('a').add({ kind: 'never-reselect', times: 1 });
      await store(a, READ_ONE, { cmd_mode, clock_ticks: 180_000 });
      await expect(a.read(new Uint8Array(512))).rejects.toMatchObject({ code: 'ETIMEDOUT' });
      expect(machine.busState().time / 1e9).toBeCloseTo(3600, 0);
      expect(messages().at(-1)).toBe('ABORT');
      expect(of('phase').map(({ phase }) => phase)).not.toContain('RESET');
      expect(await a.read(new Uint8Array(512))).toBe(512);
    },
  );

  test.each([
    [50, 'select_nodev', 'ENXIO'],
    [5, 'select_TO', 'ETIMEDOUT'],
  ])('of %i and no answer to selection end in %s', async (clock_ticks, state, code) => {
    const { machine, a, of } = await rig();
    machine.faults('a').add({ kind: 'no-selection' });
    await store(a, READ_ONE, { clock_ticks });
    await expect(a.read(new Uint8Array(512))).rejects.toMatchObject({ code });
    expect(of('state').at(-1).state).toBe(state);
  });
});

test.each([
  [[{ kind: 'sync-offer' }], ['SYNCHRONOUS DATA TRANSFER REQUEST', 'MESSAGE REJECT'], 512],
  [[{ kind: 'parity', phase: 'message-in' }], ['MESSAGE PARITY ERROR', 'DISCONNECT'], 512],
  [[{ kind: 'parity', phase: 'data-in' }], ['INITIATOR DETECTED ERROR', 'COMMAND COMPLETE'], 'EIO'],
  [
    [{ kind: 'never-reselect' }, { kind: 'ignore-abort' }],
    ['ABORT', 'MESSAGE REJECT', 'BUS DEVICE RESET'],
    'ETIMEDOUT',
  ],
])('%j is met with %j', async (faults, expected, result) => {
  const { machine, a, messages } = await rig();
  for (const fault of faults) machine.faults('a').add({ ...fault, times: 1 });
  await store(a, READ_ONE);
  expect(await a.read(new Uint8Array(512)).catch(({ code }) => code)).toBe(result);
  expect(messages().join()).toContain(expected.join());
});

describe("a user's own target", () => {
  const wake = defineCommand({
    name: 'WAKE',
    opcode: 0xea,
    length: 7,
    effect: 'control',
    fields: { level: uint(6) },
  });
  const attach = async (answer) => {
    const machine = createMachine();
    machine.attach('drive', {
      type: 'cdrom',
      vendor: 'ACME',
      id: 3,
      lun: 2,
      handlers: [handle(wake, answer)],
    });
    const device = await machine.open('emu:3:2');
    await device.ioctl(SIOC_CMD_MODE, 1);
    return device;
  };

  test('gets all seven bytes of its CDB, and can refuse', async () => {
    const levels = [];
    const device = await attach(({ level }) =>
      level > 1 ? refuse(5, 0x24) : void levels.push(level),
    );
    await device.send(wake({ level: 1 }), { disconnect: false });
    await expect(device.send(wake({ level: 2 }))).rejects.toMatchObject({
      sense: { key: 5, asc: 0x24 },
    });
    expect([device.inquiry.vendor, levels]).toEqual(['ACME', [1]]);
  });

  test('that throws gives its error to the caller', async () => {
    const device = await attach(() => expect.fail('wrong level'));
    await expect(device.send(wake())).rejects.toThrow('wrong level');
  });

  test('in command mode keeps the other LUNs of its ID out of it', async () => {
    const machine = createMachine();
    for (const lun of [0, 1]) machine.attach(`lun${lun}`, { type: 'disk', id: 0, lun });
    const [first, second] = [await machine.open('lun0'), await machine.open('lun1')];
    await first.ioctl(SIOC_CMD_MODE, 1);
    await expect(second.ioctl(SIOC_CMD_MODE, 1)).rejects.toMatchObject({ code: 'EBUSY' });
  });
});
