// smartctl and hdparm judge the emulated SATA disk; sg_ses and Linux's ses driver judge its shelf.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { addFault, attachUnit, clearFaults } from '../../src/index.js';
import { serve } from '../support/serve.js';
import { bootGuest, logIn } from './harness/index.js';

const folder = mkdtempSync(join(tmpdir(), 'scsi-served-sata-'));
let server: Awaited<ReturnType<typeof serve>>;
let guest: Awaited<ReturnType<typeof bootGuest>>;
let env: Record<string, string>;

beforeAll(async () => {
  vi.stubEnv('SCSI_EMU_HOME', folder);
  await attachUnit('shelf', { type: 'enclosure', slots: 6 });
  await attachUnit('sata', { type: 'sata-disk', enclosure: 'shelf', slot: 3 });
  server = await serve();
  guest = await bootGuest({ portal: server.port });
  env = await logIn(guest, { ATA: server.urls.sata, SHELF: server.urls.shelf });
});

afterAll(async () => {
  await guest?.stop();
  await server?.stop();
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true, force: true });
});

// The drive database takes long to load, and does not know this disk.
const SMARTCTL = 'smartctl -B /dev/null';

async function smartctl(flags) {
  const { stdout } = await guest.run(`${SMARTCTL} -j ${flags} $SG_ATA`, { env });
  return JSON.parse(stdout);
}

test('hdparm identifies it, and puts it in standby until a read', async () => {
  const text = await guest.check(
    `hdparm -I $BLK_ATA; hdparm -y $SG_ATA; hdparm -C $SG_ATA
    ${SMARTCTL} -n standby -i $SG_ATA || true
    dd if=$BLK_ATA of=/dev/null count=1 iflag=direct status=none; hdparm -C $SG_ATA`,
    { env },
  );
  expect(text).toMatch(/Model Number: +EMULATED SATA/);
  expect(text).toMatch(/LBA48 +user addressable sectors: +2097152/);
  expect(text).toMatch(/Checksum: correct.*is: +standby.*in STANDBY mode.*is: +active\/idle/s);
});

test('smartctl finds a sound disk, with no complaint', async () => {
  const report = await smartctl('-x');
  expect(report).toMatchObject({
    smartctl: { exit_status: 0 },
    device: { type: 'sat' },
    model_name: 'EMULATED SATA',
    wwn: { naa: 5 },
    user_capacity: { blocks: 2 ** 21 },
    rotation_rate: 7200,
    smart_status: { passed: true },
    temperature: { current: 35 },
    power_on_time: { hours: 1200 },
  });
  expect(report.smartctl.messages).toBeUndefined();
});

test('smartctl finds each fault in the attributes, logs and statistics', async () => {
  await addFault('emu:sata', { kind: 'attribute', attribute: 5, value: 8, raw: 1900 });
  await addFault('emu:sata', { kind: 'attribute', attribute: 199, raw: 7 });
  await addFault('emu:sata', { kind: 'bad-block', lba: 0x123456, blocks: 3 });
  await smartctl('-C -t short');
  const report = await smartctl('-x -l error -l selftest');
  expect(report.smart_status.passed).toBe(false);
  expect(report.ata_smart_attributes.table.filter((each) => each.when_failed)).toMatchObject([
    { id: 5, value: 8, thresh: 10, when_failed: 'now', raw: { value: 1900 } },
  ]);
  const errors = { count: 1, table: [{ completion_registers: { error: 0x40, lba: 0x123456 } }] };
  expect(report.ata_smart_error_log).toMatchObject({ summary: errors, extended: errors });
  const tests = { table: [{ type: { value: 0x81 }, status: { passed: false }, lba: 0x123456 }] };
  expect(report.ata_smart_self_test_log).toMatchObject({ standard: tests, extended: tests });
  const statistics = report.ata_device_statistics.pages.flatMap(({ table }) => table);
  expect(Object.fromEntries(statistics.map(({ name, value }) => [name, value]))).toEqual({
    'Lifetime Power-On Resets': 40,
    'Power-on Hours': 1200,
    'Number of Reallocated Logical Sectors': 1900,
    'Number of Realloc. Candidate Logical Sectors': 3,
    'Number of Reported Uncorrectable Errors': 1,
    'Current Temperature': 35,
    'Number of Interface CRC Errors': 7,
  });
  expect(report.sata_phy_event_counters.table[0]).toMatchObject({ id: 1, value: 7 });
});

test.each([
  ['fixed-sense', 'sat', false],
  ['only-12', 'sat,12', false],
  ['no-registers', 'sat', true],
] as const)('smartctl gets a verdict through a bridge with %s', async (kind, type, guesses) => {
  await clearFaults('emu:sata');
  await addFault('emu:sata', { kind });
  await addFault('emu:sata', { kind: 'attribute', attribute: 5 });
  const { stdout } = await guest.run(`${SMARTCTL} -d ${type} -H $SG_ATA`, { env });
  expect(stdout).toContain('self-assessment test result: FAILED!');
  expect(stdout.includes('based on an Attribute check'), stdout).toBe(guesses);
});

const IN_SYSFS = 'modprobe ses; cd /sys/class/enclosure/*';

test("sg_ses and Linux's ses driver read the shelf, and see each other's lights", async () => {
  await addFault('emu:shelf', { kind: 'failed-fan', sensor: 1 });
  const text = await guest.check(
    `${IN_SYSFS}
    sg_ses --dev-slot-num=3 --set=ident $SG_SHELF
    echo 1 > 'SLOT 05/fault'
    echo off > 'SLOT 02/power_status'
    for slot in SLOT*; do echo $(cd "$slot"; cat slot locate fault power_status status); done
    sg_ses --dev-slot-num=4 --get=fault $SG_SHELF
    sg_vpd --page=di_port --quiet $SG_ATA
    sg_ses --join $SG_SHELF`,
    { env },
  );
  const lines = text.split('\n');
  expect(lines.slice(0, 7)).toEqual([
    '0 0 0 on OK',
    '1 0 0 off unavailable',
    '2 0 0 on not installed',
    '3 1 0 on OK',
    '4 0 2 on not installed',
    '5 0 0 on not installed',
    '1',
  ]);
  const [address] = lines[7].match(/0x3[0-9a-f]{15}/);
  expect(text).toMatch(new RegExp(`SLOT 04.*SATA_device.*  SAS address: ${address}.*SLOT 05`, 's'));
  expect(text).toMatch(/FAN 0.*speed=5400 rpm.*FAN 1.*status: Critical.*Temperature=30 C/s);
});

test("scsi locate lights one slot for Linux to see, and leaves another's fault light on", async () => {
  await clearFaults('emu:shelf');
  const text = await guest.check(
    `${IN_SYSFS}
    echo 1 > 'SLOT 05/fault'
    scsi locate $SG_SHELF --slot 2 >&2
    echo $(cat 'SLOT 03/locate' 'SLOT 05/fault')
    scsi enclosure $SG_SHELF --json`,
    { env },
  );
  const [lights, ...json] = text.split('\n');
  expect(lights).toBe('1 2');
  const { slots } = JSON.parse(json.join('\n'));
  expect(slots[2]).toMatchObject({ slot: 2, name: 'SLOT 03', locate: true, fault: false });
  expect(slots[4]).toMatchObject({ slot: 4, name: 'SLOT 05', locate: false, fault: true });
});
