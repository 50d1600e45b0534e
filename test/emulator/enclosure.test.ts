import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addFault, attachUnit, detachUnit, listUnits } from '../../src/index.js';
import { inHome, ready, repeat, TEST_UNIT_READY, text } from './support.js';

const page = (code) => `1c 01 ${code} 1000 00`;
const slice = (reply, at, length) => reply.slice(at * 3, (at + length) * 3 - 1);
const UNSELECTED = '00 00 00 00';

/** A shelf of three slots. `control` takes the overall element, then those of the slots. */
async function opened(name = 'shelf', options = { slots: 3 }) {
  await attachUnit(name, { type: 'enclosure', ...options });
  const { ask, close } = await ready(`emu:${name}`);
  const control = (elements, generation = '00') =>
    ask(
      '1d 10 00 003c 00',
      `02 00 0038 000000${generation} ${elements.join(' ')} ${repeat(UNSELECTED, 13 - elements.length)}`,
    );
  const slots = async () => slice(await ask(page('02')), 12, 12);
  return { ask, close, control, slots };
}

test('it lists its pages and its parts', async () => {
  const { ask, slots } = await opened();
  expect(await ask('12 00 00 0007 00')).toBe('0d 00 06 02 1f 00 40');
  expect(await ask(page('00'))).toBe('00 00 00 06 00 01 02 07 0a 0e');
  expect(await ask(page('05'))).toBe('05/24/00 @2.7');
  const configuration = await ask(page('01'));
  expect(slice(configuration, 8, 4)).toBe('11 00 04 24');
  expect(slice(configuration, 48, 16)).toBe('17 03 00 05 03 02 00 04 04 02 00 13 02 02 00 0e');
  expect(await ask(page('07'))).toContain(`00 00 00 07 ${text('SLOT 01')}`);
  expect(await slots()).toBe('01 00 00 00 01 00 00 00 05 00 00 00');
});

test("each slot gives the SAS address of its disk's port", async () => {
  const { ask } = await opened();
  await attachUnit('sata', { type: 'sata-disk', enclosure: 'emu:shelf' });
  const slots = await ask(page('0a'));
  const disks = { 'shelf-disk0': '10 00 00 08', 'shelf-disk1': '10 00 00 08', sata: '00 00 00 01' };
  for (const [slot, [name, kind]] of Object.entries(disks).entries()) {
    const descriptor = slice(slots, 8 + slot * 36, 36);
    expect(slice(descriptor, 0, 12)).toBe(`16 22 00 0${slot} 01 00 00 0${slot} ${kind}`);
    const disk = await ready(`emu:${name}`);
    expect(await disk.ask('12 01 83 00ff 00')).toContain(`61 93 00 08 ${slice(descriptor, 20, 8)}`);
  }
});

test('a control page changes only the selected slots, and both controllers see it', async () => {
  const first = await opened();
  const second = await opened('other', { enclosure: 'shelf' });
  expect(await first.control([UNSELECTED, '80 00 00 20'])).toBe('');
  expect(await second.control([UNSELECTED, UNSELECTED, '00 00 02 00', '80 00 02 00'])).toBe('');
  for (const { slots } of [first, second]) {
    expect(await slots()).toBe('01 00 00 20 01 00 00 00 05 00 02 00');
  }
  const [one, two] = [await first.ask(page('01')), await second.ask(page('01'))];
  expect([slice(one, 8, 1), slice(two, 8, 1)]).toEqual(['12', '22']);
  expect(slice(two, 12, 8)).toBe(slice(one, 12, 8));
  await first.control(['80 00 00 00', '80 00 02 00']);
  expect(await second.slots()).toBe('01 00 02 00 01 00 00 00 05 00 00 00');
});

test('a disk is gone while its slot is off', async () => {
  const { control, slots } = await opened();
  const disk = await ready('emu:shelf-disk0');
  await control([UNSELECTED, '80 00 00 10']);
  expect(await slots()).toMatch(/^07 00 00 10 01/);
  expect(await disk.ask(TEST_UNIT_READY)).toBe('05/25/00');
  await control([UNSELECTED, '80 00 00 00']);
  expect(await disk.ask(TEST_UNIT_READY)).toBe('');
});

test('a stale or malformed control page changes nothing', async () => {
  const { ask, control, slots } = await opened();
  await addFault('emu:shelf', { kind: 'new-generation', times: 1 });
  expect(await control([UNSELECTED, '80 00 02 00'])).toBe('05/26/00 @4');
  expect(await ask('1d 10 00 0008 00', '04 00 0004 00000001')).toBe('05/26/00 @0');
  expect(await ask('1d 10 00 0008 00', '02 00 0004 00000001')).toBe('05/26/00 @2');
  expect(await ask('1d 10 00 0008 00', '02 00 0038 00000001')).toBe('05/1a/00');
  expect(slice(await ask(page('02')), 4, 12)).toBe('00 00 00 01 00 00 00 00 01 00 00 00');
  expect(await control([UNSELECTED, '80 00 02 00'], '01')).toBe('');
  expect(await slots()).toMatch(/^01 00 02 00/);
});

test.each([
  ['failed-fan', 28, '01 02 1c 24 02 00 00 70'],
  ['hot-sensor', 40, '01 00 32 00 02 00 5f 0c'],
  ['failed-supply', 52, '01 00 00 20 02 00 00 71'],
] as const)('%s makes one element critical', async (kind, at, elements) => {
  const { ask } = await opened();
  expect(slice(await ask(page('02')), 1, 1)).toBe('00');
  await addFault('emu:shelf', { kind, sensor: 1 });
  const status = await ask(page('02'));
  expect([slice(status, 1, 1), slice(status, at, 8)]).toEqual(['02', elements]);
  await expect(addFault('emu:disk', { kind })).rejects.toThrow("only a shelf's");
});

test('a wrong place is refused, and a shelf leaves with its parts', async () => {
  const before = await listUnits();
  await attachUnit('shelf', { type: 'enclosure', slots: 2 });
  await attachUnit('other', { type: 'enclosure', enclosure: 'shelf' });
  for (const [options, cause] of [
    [{ type: 'disk', enclosure: 'shelf' }, 'no empty slot'],
    [{ type: 'disk', enclosure: 'shelf', slot: 1 }, 'emu:shelf-disk1 is in slot 1'],
    [{ type: 'disk', enclosure: 'shelf', slot: 2 }, 'are 0 to 1, not 2'],
    [{ type: 'disk', enclosure: 'cdrom' }, 'not an enclosure'],
    [{ type: 'disk', slot: 0 }, 'given an enclosure'],
    [{ type: 'mo', enclosure: 'shelf' }, 'not a mo'],
    [{ type: 'enclosure', enclosure: 'shelf' }, 'has a second controller'],
    [{ type: 'enclosure', slots: 256 }, 'from 1 to 255 slots'],
  ] as const) {
    await expect(attachUnit('new', options)).rejects.toThrow(cause);
  }
  await detachUnit('shelf');
  expect(await listUnits()).toEqual(before);
});

test('a stored shelf opens with its lights, its faults and its second controller', async () => {
  cpSync(new URL('../fixtures/machine-shelf-v2', import.meta.url), inHome(), { recursive: true });
  const { ask } = await ready('emu:other');
  expect(slice(await ask(page('02')), 12, 20)).toBe(
    '01 00 02 00 01 00 00 00 05 00 00 00 00 00 00 00 02 00 00 70',
  );
});
