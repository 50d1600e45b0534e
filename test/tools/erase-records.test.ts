import { expect, test } from 'vitest';
import { recordReport } from '../../commands/setup/erase-text.js';
import { heldLines } from '../../src/cli/held-text.js';
import { attach } from '../../src/driver/driver.js';
import { openEmulated } from '../../src/emulator/index.js';
import * as lib from '../../src/index.js';
import { askSerial } from '../../src/tools/inquiry/serial.js';
import { scratch } from '../support/index.js';
import { fixture, saved } from '../support/records.js';
import { scsi } from '../support/warm.js';

const size = 2 ** 20;
const shape = (value) =>
  typeof value !== 'object'
    ? typeof value
    : Array.isArray(value)
      ? value.slice(0, 1).map(shape)
      : Object.fromEntries(Object.entries(value).map(([key, each]) => [key, shape(each)]));

test('a disk behind a bridge gets records like the fixtures, which its report takes', async () => {
  await lib.attachUnit('sata', { type: 'sata-disk', size });
  await lib.addFault('emu:sata', { kind: 'usb-bridge' });
  const scan = scsi(['verify', 'emu:sata', '--json']).json;
  expect(scsi(['erase', 'emu:sata']).stderr).toContain(`on emu:sata (ATA ${scan.product} `);
  const erasure = scsi(['erase', 'emu:sata', '--yes', '--json']).json;
  expect(shape(scan)).toEqual(shape(fixture('verify-v1.json')));
  expect(shape(erasure)).toEqual(shape(fixture('erase-v1.json')));
  expect([scan.version, erasure.version]).toEqual([1, 1]);
  const records = ['-i', saved(scan), '-i', saved(erasure)];
  const report = scsi(['report', 'emu:sata', ...records, '-o', scratch('page.html'), '--json']);
  expect(report.json).toMatchObject({ scans: 1, erasures: 1 });
  await using disk = await lib.open('emu:sata');
  expect(erasure.serial).not.toBe(await askSerial(disk));
});

test('one run erases two LUNs of a device, and keeps another holder from a third', async () => {
  for (const [lun, name] of ['a', 'b', 'c'].entries())
    await lib.attachUnit(name, { type: 'disk', size, id: 6, lun });
  await using third = await lib.open('emu:c');
  const results = await lib.changeTogether(
    ['emu:a', 'emu:b'],
    (disk, ready) => lib.erase(disk, { method: 'overwrite', confirm: () => ready() }),
    {
      otherLuns: false,
      confirm: () => expect(third.ioctl(lib.SIOC_CMD_MODE, 1)).rejects.toThrow('shares its ID'),
    },
  );
  expect(results).toMatchObject([{ value: { verified: true } }, { value: { verified: true } }]);
  await third.ioctl(lib.SIOC_CMD_MODE, 1);
});

test('the question and the records name the disk, not its bridge or its neighbour', async () => {
  for (const name of ['sata', 'neighbour']) await lib.attachUnit(name, { type: 'sata-disk', size });
  await lib.addFault('emu:sata', { kind: 'usb-bridge' });
  const lines = [];
  const [{ value }] = await lib.changeTogether(
    ['emu:sata'],
    (disk, ready) => lib.erase(disk, { method: 'overwrite', confirm: () => ready() }),
    { confirm: (units) => void lines.push(...units.flatMap(heldLines)) },
  );
  await using disk = await lib.open('emu:sata');
  const { model, serial } = await disk.send(lib.ataIdentifyDevice16());
  expect(lines).toEqual([
    `emu:sata is ATA ${model} 1.0, serial number ${serial}, 2048 blocks of 512 bytes (1 MiB), behind EMULATED USB BRIDGE`,
    expect.stringContaining('shows no known'),
  ]);
  const names = { vendor: 'ATA', product: model, serial };
  expect([value, await lib.verifySurface(disk)]).toMatchObject([names, names]);
});

test('a SATA disk that refuses a format is pointed to erase', async () => {
  await lib.attachUnit('sata', { type: 'sata-disk', size });
  await using disk = await lib.open('emu:sata');
  await expect(lib.format(disk)).rejects.toMatchObject({
    hint: expect.stringContaining('`scsi erase emu:sata`'),
  });
});

test.each([
  ['hidden-area', 'overwrite', 'a protected area'],
  ['overlay', 'ata-security-enhanced', 'an overlay'],
])('a disk with a %s is erased by %s only when told to skip it', async (kind, method, cause) => {
  await lib.attachUnit('sata', { type: 'sata-disk', size });
  await lib.addFault('emu:sata', { kind, lba: 2000 });
  await using disk = await lib.open('emu:sata');
  await expect(lib.erase(disk, { method })).rejects.toThrow(`48 blocks are hidden by ${cause}`);
  expect(await lib.eraseStatus(disk)).toEqual({ state: 'idle' });
  const { text, exitStatus } = recordReport(await lib.erase(disk, { method, skipHidden: true }));
  expect([text(), exitStatus]).toEqual([expect.stringContaining('except for 48 hidden'), 0]);
});

test('a disk whose bridge shows only part of it is refused', async () => {
  await lib.attachUnit('sata', { type: 'sata-disk', size });
  const bridge = await openEmulated('emu:sata');
  const execute = bridge.execute.bind(bridge);
  bridge.execute = async (request) => {
    const outcome = await execute(request);
    const lastLbaAt = { 37: 2, 158: 6 }[request.cdb[0]];
    if (lastLbaAt) request.data.set([0x03, 0xff], lastLbaAt);
    return outcome;
  };
  await using disk = await attach('emu:sata', bridge);
  await expect(lib.erase(disk)).rejects.toThrow('1024 blocks are hidden by its bridge');
});
