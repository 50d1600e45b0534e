import { expect, test } from 'vitest';
import * as lib from '../../src/index.js';
import { askSerial } from '../../src/tools/inquiry/serial.js';
import { scratch, scsi } from '../support/index.js';
import { fixture, saved } from '../support/records.js';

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
