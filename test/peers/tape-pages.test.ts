import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeLogPages } from '../../src/protocol/pages/logs/index.js';
import { decodeAttributeReport, decodeAttributes } from '../../src/protocol/replies/attributes.js';
import { bytes, hex, scratch } from '../support/index.js';
import { count, logPage, parameter } from '../support/log-pages.js';
import { cartridgeMemory } from '../support/tape-replies.js';

function peer(program, flag, data, ...more) {
  writeFileSync(scratch('reply.hex'), `${hex(data).replace(/(.{47}) /g, '$1\n')}\n`);
  return execFileSync(program, [`${flag}=${scratch('reply.hex')}`, ...more], { encoding: 'utf8' });
}
const sgLogs = (page) => peer('sg_logs', '--inhex', page, '--pdt=1');
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);

/** The value after each label, by our name for the field. */
const valuesIn = (printed, labels) =>
  Object.fromEntries(
    Object.entries(labels).map(([name, label]) => [
      name,
      printed.match(new RegExp(`${label}[^:\\n]*: (.*?)( [GM]B)? *$`, 'im'))?.[1],
    ]),
  );
const asText = (fields, scale = (_name) => 1n) =>
  Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [
      name,
      String(typeof value === 'bigint' ? value / scale(name) : value),
    ]),
  );

const cartridge = {
  loads: 'Thread count',
  dataSetsWritten: 'data sets written',
  writeRetries: 'write retries',
  unrecoveredWriteErrors: 'Total unrecovered write',
  suspendedWrites: 'Total suspended writes',
  fatalSuspendedWrites: 'fatal suspended writes',
  dataSetsRead: 'data sets read',
  readRetries: 'read retries',
  unrecoveredReadErrors: 'Total unrecovered read',
  suspendedReads: 'Total suspended reads',
  fatalSuspendedReads: 'fatal suspended reads',
};
const counts = (codes, size = (_code) => 4) =>
  codes.map((code) => count(code, 100 + code, size(code)));
const GIGA = 10n ** 9n;

test.each([
  [
    0x0c,
    [...range(0, 3).map((code) => count(code, (code + 1) * 1e9, 8)), ...counts(range(4, 8))],
    {
      fromHost: 'received with WRITE',
      toTape: 'written to media',
      fromTape: 'read from media',
      toHost: 'transferred by READ',
      megabytesToEndOfData: 'BOP to EOD',
      megabytesToEarlyWarning: 'BOP to EW',
      megabytesAfterEarlyWarning: 'EW to EOP',
      megabytesToPosition: 'BOP to current',
      megabytesOfBuffer: 'object buffer',
    },
  ],
  [
    0x14,
    counts(range(0, 15)),
    {
      loads: 'media loads',
      cleanings: 'cleaning operations',
      powerOnHours: 'power on hours',
      motionHours: 'Lifetime media motion',
      metersOfTape: 'metres',
      motionHoursAtIncompatibleTape: 'incompatible',
      powerOnHoursAtTemperatureAlert: 'temperature',
      powerOnHoursAtPowerAlert: 'consumption',
      motionHoursSinceCleaning: 'since last successful',
      motionHoursSinceSecondLastCleaning: 'since 2nd',
      motionHoursSinceThirdLastCleaning: 'since 3rd',
      powerOnHoursAtForcedReset: 'emergency eject',
      powerCycles: 'power cycles',
      loadsSinceReset: 'parameter reset',
      hardWriteErrors: 'Hard write',
      hardReadErrors: 'Hard read',
    },
  ],
  [
    0x17,
    [
      ...counts([...range(1, 0x13), 0x16, 0x17]),
      ...range(0x40, 0x45).map((code) => parameter(code, [...Buffer.from(`T${code}`)], 1)),
      ...counts([0x100, 0x101]),
    ],
    {
      ...cartridge,
      lastLoadUnrecoveredWriteErrors: 'mount unrecovered write',
      lastLoadUnrecoveredReadErrors: 'mount unrecovered read',
      lastLoadMegabytesWritten: 'mount megabytes written',
      lastLoadMegabytesRead: 'mount megabytes read',
      lifetimeMegabytesWritten: 'Lifetime megabytes written',
      lifetimeMegabytesRead: 'Lifetime megabytes read',
      writeRatioPercent: 'write compression',
      readRatioPercent: 'read compression',
      capacityMegabytes: 'Total native',
      usedMegabytes: 'used native',
      serial: 'serial',
      lot: 'lot identifier',
      barcode: 'barcode',
      manufacturer: 'manufacturer',
      licenseCode: 'license',
      personality: 'personality',
      loadsForWriting: 'write mounts',
      passesOfBeginning: 'Beginning',
    },
  ],
  [
    0x1b,
    counts(range(0, 9)),
    {
      readRatioPercent: 'Read compression',
      writeRatioPercent: 'Write compression',
      megabytesToHost: 'Megabytes transferred to',
      moreBytesToHost: ' Bytes transferred to',
      megabytesFromTape: 'Megabytes read',
      moreBytesFromTape: ' Bytes read',
      megabytesFromHost: 'Megabytes transferred from',
      moreBytesFromHost: ' Bytes transferred from',
      megabytesToTape: 'Megabytes written',
      moreBytesToTape: ' Bytes written',
    },
  ],
  [0x30, counts(range(1, 11), (code) => ({ 1: 4, 2: 8, 3: 4, 7: 8, 8: 4 })[code] ?? 2), cartridge],
  [
    0x31,
    counts(range(1, 4)),
    {
      mainRemaining: 'Main partition remaining',
      alternateRemaining: 'Alternate partition remaining',
      mainCapacity: 'Main partition maximum',
      alternateCapacity: 'Alternate partition maximum',
    },
  ],
])("sg_logs reads a tape's page %i as we do", (code, parameters, labels) => {
  const page = logPage(code, 0, ...parameters);
  const ours = asText(decodeLogPages(page, 1)[0].fields, (name) =>
    /^(from|to)[A-Z]/.test(name) ? GIGA : 1n,
  );
  expect(ours).toEqual(valuesIn(sgLogs(page), labels));
});

test.each([0, 1])('sg_logs agrees on whether to clean, given %i', (value) => {
  const page = logPage(0x0c, 0, count(0x100, value, 8));
  expect(decodeLogPages(page, 1)[0].fields.cleaningNeeded).toBe(
    /Cleaning action required/.test(sgLogs(page)),
  );
});

test('sg_logs finds the same standing alerts', () => {
  const page = bytes('12 00 00 0c 00 00 03 08 80 00 10 04 00 00 00 01');
  const theirs = Array.from(sgLogs(page).matchAll(/(\w\w)h: 1/g), ([, flag]) =>
    Number.parseInt(flag, 16),
  );
  expect(theirs).toHaveLength(4);
  expect(decodeLogPages(page, 1)[0].fields.flags.map(({ flag }) => flag)).toEqual(theirs);
});

test("sg_read_attr reads a cartridge's memory as we do", () => {
  const theirs = valuesIn(peer('sg_read_attr', '--in', cartridgeMemory), {
    remainingBytes: 'Remaining capacity',
    capacityBytes: 'Maximum capacity',
    loads: 'Load count',
    formatDensityCode: 'Format density',
    volumeIdentifier: 'Volume identifier',
    lastDrive: 'at last load',
    lifetimeBytesWritten: 'written in medium life',
    lifetimeBytesRead: 'read in medium life',
    lastLoadBytesWritten: 'written in current',
    lastLoadBytesRead: 'read in current',
    manufacturer: 'manufacturer',
    serial: 'Medium serial',
    lengthMeters: 'Medium length',
    densityCode: 'Medium density',
    manufactureDate: 'manufacture date',
    mediumType: 'Medium type',
    applicationVendor: 'Application vendor',
    applicationName: 'Application name',
    applicationVersion: 'Application version',
    label: 'text label',
    barcode: 'Barcode',
  });
  for (const name of ['formatDensityCode', 'densityCode', 'mediumType'])
    theirs[name] = String(Number(theirs[name]));
  expect(
    asText(decodeAttributes(cartridgeMemory), (name) => (/Bytes/.test(name) ? 1n << 20n : 1n)),
  ).toEqual(theirs);
});

test('the other replies of READ ATTRIBUTE are read as by sg_read_attr', () => {
  const list = bytes('00000004 0400 0806');
  for (const action of [1, 5]) {
    expect(peer('sg_read_attr', '--in', list, `--sa=${action}`)).toMatch(/manufacturer.*Barcode/s);
    expect(decodeAttributeReport(list, action)).toEqual({ attributeIds: [0x400, 0x806] });
  }
  const partitions = bytes('0002 01 02');
  expect(peer('sg_read_attr', '--in', partitions, '--sa=3')).toMatch(/First.*: 1\n.*Number.*: 2/);
  expect(decodeAttributeReport(partitions, 3)).toEqual({ numbers: [1, 2] });
});
