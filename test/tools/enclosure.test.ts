import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { listLinuxUnits } from '../../src/linux/inventory.js';
import { MalformedError } from '../../src/protocol/errors.js';
import { decodeEnclosure } from '../../src/protocol/ses/join.js';
import { linuxDisks } from '../../src/tools/enclosure/disks.js';
import { mergeControllers, speaksForShelf, withDisks } from '../../src/tools/enclosure/index.js';
import { locateSlot } from '../../src/tools/enclosure/locate.js';
import { health } from '../../src/tools/health/index.js';
import { bytes, hex, scratch } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';
import { SENSORS, SLOTS, saved, shelfPages } from '../support/ses-pages.js';
import { scsi } from '../support/warm.js';

const decoded = (options) => decodeEnclosure(saved(shelfPages(options)));

/** `onControl` may change the shelf before it looks at a control page. */
async function shelf(state = {}, onControl = () => {}) {
  state.slots = [...(state.slots ?? SLOTS)];
  const controls = [];
  const { device } = await scripted({
    18: inquiryData({ type: 13 }),
    28: ({ cdb }) => shelfPages(state)[cdb[2]],
    29: ({ data }) => {
      controls.push(hex(data));
      onControl(state, controls.length);
      if (data[7] !== (state.generation ?? 0)) return checkCondition('05/26/00');
      state.slots = state.slots.map((old, at) =>
        data[20 + at * 4] & 0x80 && !state.deaf
          ? old.slice(0, 2) + hex(data.subarray(21 + at * 4, 24 + at * 4))
          : old,
      );
      return {};
    },
  });
  return { device, controls };
}

test('a slot shows both its number and its name', () => {
  const input = hex(saved(shelfPages()));
  expect(scsi('decode enclosure', { input }).stdout).toMatch(/^0 \(SLOT 01\) +1 \(SLOT 02\)/m);
  expect(scsi('decode enclosure --json', { input }).json.slots[1]).toMatchObject({
    slot: 1,
    name: 'SLOT 02',
    status: 'ok',
    locate: false,
    fault: true,
    sas_address: '0x5000c50000001001',
  });
});

test('indexes that miss the slots give way to the order', () => {
  expect(decoded({ indexOf: (at) => [0, at] })).toEqual(decoded());
});

test('indexes that are one too high are noticed when the last slot is marked invalid', () => {
  const pages = shelfPages({ indexOf: (at) => [0, at + 2] });
  pages[10][8 + 2 * 36] |= 0x80;
  expect(decodeEnclosure(saved(pages))).toEqual(decoded());
});

test('pages that are cut, missing or of two generations are refused', () => {
  const pages = shelfPages();
  expect(() => decodeEnclosure(saved(pages).subarray(0, 90))).toThrow(/0x02 is cut short/);
  expect(() => decodeEnclosure(pages[1])).toThrow(/status page .* is missing/);
  expect(() => decodeEnclosure(saved({ ...pages, 2: shelfPages({ generation: 1 })[2] }))).toThrow(
    /generation/,
  );
  for (let at = 0; at < saved(pages).length; at++) {
    try {
      decodeEnclosure(saved(pages).fill(0xff, at, at + 1));
    } catch (error) {
      expect(error).toBeInstanceOf(MalformedError);
    }
  }
});

test("lighting a slot selects it alone, so another's fault light stays on", async () => {
  const state = {};
  const { device, controls } = await shelf(state);
  expect(await locateSlot(device, 0)).toMatchObject({ slot: 0, locate: true, fault: false });
  expect(controls).toEqual([
    hex(bytes(`02000034 00000000 ${'00'.repeat(12)} 80000200 ${'00'.repeat(32)}`)),
  ]);
  expect(decoded(state).slots[1].fault).toBe(true);
});

test('a slot keeps its other requests, and no status bit becomes one', async () => {
  const { device, controls } = await shelf({ slots: ['51a0f1ff'] });
  await locateSlot(device, 0, { fault: true, off: true });
  expect(controls[0].slice(60, 71)).toBe('c0 a0 40 1c');
});

test('if the generation changes before the control page arrives, the shelf is read again', async () => {
  const { device, controls } = await shelf({}, (state) =>
    Object.assign(state, { generation: 1, firstSlot: 1 }),
  );
  expect(await locateSlot(device, 1)).toMatchObject({ slotName: 'SLOT 01', locate: true });
  expect(controls.map((each) => each.slice(21, 23))).toEqual(['00', '01']);
  const restless = await shelf({}, (state, generation) => Object.assign(state, { generation }));
  await expect(locateSlot(restless.device, 0)).rejects.toMatchObject({ code: 'EBUSY' });
});

test('a missing slot, or a light that stays off, is an error', async () => {
  const { device, controls } = await shelf({ deaf: true });
  await expect(locateSlot(device, 3)).rejects.toThrow('has no slot numbered 3');
  expect(controls).toEqual([]);
  await expect(locateSlot(device, 0)).rejects.toThrow('slot 0 (SLOT 01) is still off');
});

test.each([
  ['good', {}, '2 ok'],
  ['warning', { slots: SLOTS }, 'slot 1 (SLOT 02): fault light on'],
  ['warning', { conditions: 4 }, 'says noncritical, but no element reports a fault'],
  ['warning', { conditions: 2 }, 'says critical, but no element reports a fault'],
  ['warning', { conditions: 1 }, 'says unrecoverable, but no element reports a fault'],
  ['failing', { conditions: 2, sensors: SENSORS.with(0, '02000040') }, 'Fan: critical'],
  ['failing', { sensors: SENSORS.with(0, '02000040') }, 'Fan: critical, failed, 0 rpm'],
  ['failing', { sensors: SENSORS.with(2, '01000002') }, 'PSU: AC failed'],
  ['unknown', { sensors: SENSORS.with(2, '06000000') }, 'PSU: unknown'],
])('health is %s for %j', async (verdict, state, evidence) => {
  const found = await health((await shelf({ slots: ['01000000', '01000000'], ...state })).device);
  expect(found).toMatchObject({ verdict, measurements: { temperatureCelsius: 49 } });
  expect(found.checks.map((check) => check.evidence).join()).toContain(evidence);
});

test('two controllers are one shelf, which knows both ports of each disk', () => {
  const controller = (device, port, more) => ({
    device,
    ok: true,
    value: { device, paths: [device], ...decoded({ port }), ...more },
  });
  const merged = mergeControllers([
    controller('a', 1),
    controller('b', 2),
    controller('c', 3, { shelf: '0x1' }),
  ]);
  expect(merged.map(({ value }) => value.paths)).toEqual([['a', 'b'], ['c']]);
  expect(merged[0].value.slots[0].sasAddresses).toEqual([
    '0x5000c50000000001',
    '0x5000c50000000002',
  ]);
});

test("a SATA disk is matched by the kernel's SAS address, not by its WWN", () => {
  const put = (path, data) => {
    mkdirSync(dirname(scratch(path)), { recursive: true });
    writeFileSync(scratch(path), data);
  };
  const end = 'sys/devices/host0/port-0:0/expander-0:0/port-0:0:1/end_device-0:0:1';
  const unit = `${end}/target0:0:1/0:0:1:0`;
  put(`${end}/sas_device/end_device-0:0:1/sas_address`, '0x5000c50000001001\n');
  // Its WWN is the address in another slot.
  put(`${unit}/vpd_pg83`, bytes('0083000c 01030008 5000c50000000001'));
  put(`${unit}/scsi_generic/sg1/dev`, '21:1');
  put('sys/shelf/id', '0x500a000000000000\n');
  put('sys/shelf/SLOT 02/slot', '1\n');
  symlinkSync(scratch('sys/shelf/SLOT 02'), scratch(unit, 'enclosure_device:SLOT 02'));
  mkdirSync(scratch('sys/bus/scsi/devices'), { recursive: true });
  symlinkSync(scratch(unit), scratch('sys/bus/scsi/devices/0:0:1:0'));
  const units = listLinuxUnits(scratch('sys'), scratch('proc'));
  put('sys/shelf/SLOT 02/slot', '255\n');
  expect(listLinuxUnits(scratch('sys'), scratch('proc'))[0].place).toBeUndefined();
  expect(withDisks(decoded(), linuxDisks(units)).slots.map(({ device }) => device)).toEqual([
    undefined,
    '/dev/sg1',
    undefined,
  ]);
  expect(units[0].place).toEqual({ shelf: '0x500a000000000000', slot: 1, slotName: 'SLOT 02' });
});

test.each([
  ['0d 00 05 02 1f 00 00', '/none/end_device-0:1/0:0:1:0', true],
  ['03 00 05 02 1f 00 40', '/none/end_device-0:1/0:0:1:0', true],
  ['00 00 05 02 1f 00 00', '/none/end_device-0:1/0:0:1:0', false],
  ['00 00 05 02 1f 00 40', '/none/usb1/1-1/1-1:1.0/host0/0:0:0:0', false],
])('INQUIRY %s at %s speaks for a shelf: %s', (inquiry, folder, expected) => {
  expect(speaksForShelf({ inquiry: bytes(inquiry), folder })).toBe(expected);
});
