import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addFault, attachUnit, driveReport } from '../../src/index.js';
import { examine } from '../../src/tools/report/index.js';
import { expectGranted } from '../support/grants.js';
import { scratch } from '../support/index.js';
import { fixture, recordsOf, saved } from '../support/records.js';
import { scsi } from '../support/warm.js';

const report = (records, names = ['emu:disk']) =>
  driveReport(names, { records: records.map(saved) });

test('each record goes to the drive that has its serial number', async () => {
  await attachUnit('sata', { type: 'sata-disk' });
  const [{ scan }, { erasure }] = [await recordsOf('emu:disk'), await recordsOf('emu:sata')];
  const { drives, html } = await report([{ devices: [erasure, scan] }], ['emu:disk', 'emu:sata']);
  expect(drives).toMatchObject([
    { serial: scan.serial, scans: 1, erasures: 0, verdict: 'good' },
    { serial: erasure.serial, scans: 0, erasures: 1, verdict: 'good' },
  ]);
  const [, disk, sata] = html.split('<section>');
  expect(disk).toMatch(/No bad blocks in a scan of the whole drive.*Erasure<td>No record/);
  expect(sata).toMatch(/Surface<td>No record.*Erased by/);
});

test.each([
  [
    'is for serial number OTHER, but emu:disk has',
    ({ erasure }) => ({ ...erasure, serial: 'OTHER' }),
  ],
  ['is for serial number', ({ scan }) => ({ ...scan, serial: scan.serial.slice(1) })],
  ['has no serial number', ({ scan }) => ({ ...scan, serial: undefined })],
  ['is of an unknown version', ({ scan }) => ({ ...scan, version: 2 })],
  ['has a wrong or missing verified', ({ erasure }) => ({ ...erasure, verified: 'yes' })],
  ['holds a failure (busy) that has no serial number', () => ({ error: { message: 'busy' } })],
  [
    'is for serial numbers A, B, but emu:disk has',
    ({ scan }) => ({ devices: ['A', 'B'].map((serial) => ({ ...scan, serial })) }),
  ],
  ['is the record of neither', ({ scan }) => ({ serial: scan.serial, dry_run: true })],
  ['lists no drive', () => ({ devices: [] })],
  ['is not JSON', () => ''],
])('a file that %s is refused', async (cause, make) => {
  await expect(report([make(await recordsOf('emu:disk'))])).rejects.toThrow(cause);
});

test("a failed erase is on its drive's sheet, and the other drive keeps its proof", async () => {
  for (const name of ['bad', 'fine']) await attachUnit(name, { type: 'disk', size: 2 ** 20 });
  await addFault('emu:bad', { kind: 'failing-sanitize' });
  const { json: box } = scsi('erase emu:bad emu:fine --yes --json');
  expect(Object.keys(box.devices[0])).toEqual(
    Object.keys(fixture('erase-failed-v1.json').devices[0]),
  );
  const page = scratch('box.html');
  const { status, stdout } = scsi(['report', 'emu:fine', 'emu:bad', '-i', saved(box), '-o', page]);
  expect(status).toBe(36);
  expect(stdout).toContain('emu:bad: failing; no surface scan, 1 erasure (1 failed)');
  const [, fine, bad] = readFileSync(page, 'utf8').split('<section>');
  expect(fine).toContain('Erased by');
  expect(bad).toMatch(/Not erased: the erase failed.*Failure<td>[^<]*sanitize/is);
});

test('a failed erase goes by its serial number, not by the name that the device had', async () => {
  const [failed] = fixture('erase-failed-v1.json').devices;
  const { erasure } = await recordsOf('emu:disk');
  const ours = { ...failed, device: 'emu:other', serial: erasure.serial };
  expect((await report([ours])).drives).toMatchObject([{ verdict: 'failing', failedErasures: 1 }]);
  const theirs = { ...failed, device: 'emu:disk', serial: 'OTHER' };
  const { drives } = await report([{ devices: [theirs, erasure] }]);
  expect(drives).toMatchObject([{ verdict: 'good', erasures: 1, failedErasures: 0 }]);
});

test("other drives' records are left out, unless one may be of a named drive", async () => {
  await attachUnit('sata', { type: 'sata-disk' });
  const { erasure } = await recordsOf('emu:disk');
  const nameless = { device: 'emu:sata', error: { message: 'busy' } };
  const box = { devices: [{ ...erasure, serial: 'OTHER' }, erasure, nameless] };
  const notices = [];
  const options = { records: [saved(box)], onNotice: (text) => notices.push(text) };
  const { drives, html } = await driveReport(['emu:disk'], options);
  expect(drives).toMatchObject([{ verdict: 'good', erasures: 1 }]);
  expect(html).not.toMatch(/OTHER|busy/);
  expect(notices).toEqual([expect.stringMatching(/left out 2 records.*OTHER, unknown/)]);
  await expect(report([box], ['emu:disk', 'emu:sata'])).rejects.toMatchObject({
    message: expect.stringContaining('a failure of emu:sata (busy) that has no serial number'),
    hint: expect.stringContaining('or report without emu:sata'),
  });
});

test('the summary names the checks that spoil the health', async () => {
  await addFault('emu:disk', { kind: 'bad-block', lba: 10 });
  expect((await report([])).html).toContain('checks had an answer; see defects');
});

test('a record that fits two drives is refused', async () => {
  const { scan } = await recordsOf('emu:disk');
  await expect(report([scan], ['emu:disk', 'emu:disk'])).rejects.toThrow('and emu:disk share');
});

test.each([
  ['failing', 'Not erased', 'erasure', { verified: false }],
  ['warning', 'now larger', 'erasure', { blocks: 1000 }],
  ['failing', '2 bad blocks', 'scan', { bad_blocks: [{ lba: 5, count: 2 }] }],
  ['warning', '1 weak block in', 'scan', { weak_blocks: [{ lba: 5, count: 1 }] }],
  ['unknown', 'only part of the drive', 'scan', { count: 1000 }],
  ['warning', 'The drive warned<td>too hot', 'scan', { verdict: 'warning', warnings: ['too hot'] }],
  ['warning', 'The drive gave a warning', 'scan', { verdict: 'incomplete', warnings: ['too hot'] }],
  ['unknown', 'which stopped early', 'scan', { count: 9, verdict: 'incomplete', stopped: 'gone' }],
])('a healthy drive is %s with "%s"', async (verdict, text, kind, change) => {
  const { drives, html } = await report([{ ...(await recordsOf('emu:disk'))[kind], ...change }]);
  expect(drives[0].verdict).toBe(verdict);
  expect(html).toContain(text);
});

test('the command writes no page for a stranger, and exits 36 for a failed erasure', async () => {
  const { scan, erasure } = await recordsOf('emu:disk');
  const page = scratch('page.html');
  const run = (change) =>
    scsi([
      'report',
      '-i',
      saved(scan),
      '-i',
      saved({ ...erasure, ...change }),
      'emu:disk',
      '-o',
      page,
      '--json',
    ]);
  expect([run({ serial: 'OTHER' }).status, existsSync(page)]).toEqual([72, false]);
  const { status, json } = run({ verified: false });
  expect(status).toBe(36);
  expect(json).toMatchObject({ verdict: 'failing', scans: 1, erasures: 1, output: page });
  expect(run({}).json.error.code).toBe('EEXIST');
  expect(readFileSync(page, 'utf8')).toContain('Not erased');
});

test.each(['disk', 'sata-disk'])('the grant of report covers a %s', async (type) => {
  await attachUnit('unit', { type });
  await expectGranted('report', 'emu:unit', examine);
});

test('an erasure that left hidden blocks is a warning', async () => {
  const { erasure } = await recordsOf('emu:disk');
  const caveats = [{ area: 'hidden-area', blocks: 4384, detail: 'They are hidden.' }];
  const { drives, html } = await report([{ ...erasure, caveats }]);
  expect(drives[0].verdict).toBe('warning');
  expect(html).toContain('except for 4,384 hidden blocks');
});
