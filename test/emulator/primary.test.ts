import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attach, ready, TEST_UNIT_READY, text } from './support.js';

const units = ['emu:disk', 'emu:cdrom', 'emu:legacy-cdrom'];
const NO_SENSE = '70 00 00 00 00 00 00 0a 00 00 00 00 00 00';

test('INQUIRY of emu:disk', async () => {
  const { ask } = await attach('emu:disk');
  const identity = text('EMULATEDDISK            1.0 ');
  expect(await ask('12 00 00 00 24 00')).toBe(`00 00 06 02 5b 09 00 02 ${identity}`);
  expect(await ask('12 00 00 00 00 00')).toBe('');
});

test.each([
  ['emu:cdrom', '05 80 05 02', 'EMULATEDCD-ROM          1.0 '],
  ['emu:legacy-cdrom', '05 80 01 01', 'HITACHI CDR-1650S       1.0 '],
])('INQUIRY of %s', async (name, head, identity) => {
  const { ask } = await attach(name);
  expect(await ask('12 00 00 00 ff 00')).toBe(`${head} 1f 00 00 00 ${text(identity)}`);
  expect(await ask('12 00 00 00 05 00')).toBe(`${head} 1f`);
  expect(await ask('12 00 00 00 00 00')).toBe('');
});

test.each([
  ['disk', '12 01 00 00 ff 00', '00 00 00 08 00 80 83 86 8a b0 b1 b2'],
  ['cdrom', '12 01 00 00 ff 00', '05 00 00 03 00 80 83'],
  ['disk', '12 01 80 00 04 00', '00 80 00 0a'],
  ['disk', '12 01 83 00 10 00', `00 83 00 32 02 01 00 22 ${text('EMULATED')}`],
  ['disk', '12 01 b0 00 10 00', '00 b0 00 3c 01 ff 00 00 00 00 40 00 00 00 00 00'],
  ['disk', '12 01 81 00 ff 00', '05/24/00 @2.7'],
  ['disk', '12 00 80 00 ff 00', '05/24/00 @2.7'],
  ['legacy-cdrom', '12 01 00 00 ff 00', '05/24/00 @1.0'],
  [
    'disk',
    'a0 00 00 00 00 00 00 00 01 00 00 00',
    '00 00 00 08 00 00 00 00 00 00 00 00 00 00 00 00',
  ],
  ['disk', 'a0 00 00 00 00 00 00 00 00 04 00 00', '00 00 00 08'],
  ['disk', 'a0 00 01 00 00 00 00 00 01 00 00 00', '00 00 00 00 00 00 00 00'],
  ['disk', 'a0 00 03 00 00 00 00 00 01 00 00 00', '05/24/00 @2.7'],
  ['disk', '03 00 00 00 0e 00', NO_SENSE],
  ['disk', '03 01 00 00 ff 00', '72 00 00 00 00 00 00 00'],
  ['disk', 'c7 00 00 00 00 00', '05/20/00'],
  ['disk', '00 00 00 10 00 00', '05/24/00 @3.4'],
  ['disk', '00 00 00 00 00 01', '05/24/00 @5.0'],
  ['disk', '00 00 00 00 00 c0', ''],
  ['disk', '00 20 00 00 00 00', '05/24/00 @1.5'],
  ['legacy-cdrom', '00 20 00 00 00 00', ''],
])('%s answers %s with %s', async (name, cdb, reply) => {
  expect(await (await ready(`emu:${name}`)).ask(cdb)).toBe(reply);
});

test.each(units)('%s reports power-on once, whoever opens it', async (name) => {
  const first = await attach(name);
  const second = await attach(name);
  await first.ask('12 00 00 00 24 00');
  expect(await first.ask(TEST_UNIT_READY)).toBe('06/29/00');
  expect(await second.ask(TEST_UNIT_READY)).toBe('');
  expect(await (await attach(name)).ask(TEST_UNIT_READY)).toBe('');
});

test('REPORT LUNS leaves a unit attention, and REQUEST SENSE takes it', async () => {
  const { ask } = await attach('emu:disk');
  expect(await ask('a0 00 00 00 00 00 00 00 00 04 00 00')).toBe('00 00 00 08');
  expect(await ask('03 00 00 00 0e 00')).toBe('70 00 06 00 00 00 00 0a 00 00 00 00 29 00');
  expect(await ask(TEST_UNIT_READY)).toBe('');
});

test('sense that the host has fetched is gone', async () => {
  const { ask } = await ready('emu:disk');
  await ask('c7 00 00 00 00 00');
  expect(await ask('03 00 00 00 0e 00')).toBe(NO_SENSE);
});

test('a reply longer than the buffer is cut', async () => {
  const { execute } = await ready('emu:cdrom');
  const data = new Uint8Array(2);
  expect(await execute('12 00 00 00 24 00', 'in', data)).toMatchObject({ status: 0, count: 2 });
  expect([...data]).toEqual([0x05, 0x80]);
});

test.each(units)('%s gives any CDB a status', async (name) => {
  const { execute } = await ready(name);
  const opcode = fc.constantFrom(
    ...Buffer.from('0003040812151a1b1e25283542434547484b4e555a889ea0a5a8e0e1e2e3e4e5', 'hex'),
  );
  const byte = fc.oneof({ arbitrary: fc.constant(0), weight: 6 }, fc.nat(3), fc.nat(255));
  const rest = fc.array(byte, { minLength: 15, maxLength: 15 });
  const property = fc.asyncProperty(opcode, rest, async (first, others) => {
    const direction = [0x04, 0x15, 0x55].includes(first) ? 'out' : 'in';
    const data = new Uint8Array(65536);
    const { status, sense } = await execute(Uint8Array.of(first, ...others), direction, data);
    expect([status, sense.length]).toEqual(status === 0 ? [0, 0] : [2, 18]);
  });
  await fc.assert(property, { numRuns: 500 });
});
