import { expect, test } from 'vitest';
import { decodeErrorLog, decodeSelfTestLog } from '../../src/protocol/ata/logs.js';
import { decodeSmartData } from '../../src/protocol/ata/smart.js';
import { decodePhyEvents, decodeStatistics } from '../../src/protocol/ata/statistics.js';
import { ataFindings } from '../../src/tools/health/ata/rules.js';
import { decodeSmart } from '../../src/tools/health/ata/saved.js';
import { healthMetrics } from '../../src/tools/health/metrics.js';
import { attribute, identify, sector, smartSectors } from '../support/smart.js';

const sound = attribute(3, { threshold: 21, preFailure: true });
const saved = (attributes, { status = 0, ...disk } = {}) =>
  Buffer.concat([identify(disk), ...smartSectors([sound, ...attributes], status)]);
const judged = (attributes, disk?) => decodeSmart(saved(attributes, disk));
const traits = { model: 'ACME', sectors: 1_000_000, solidState: false };

test.each([
  ['other data above a count', 5, 0x0123_0000_0000, 'good', { reallocatedSectors: 0 }],
  ['reallocated sectors', 5, 0x0123_0000_0007, 'warning', { reallocatedSectors: 7 }],
  ['a pending sector', 197, 1, 'warning', { pendingSectors: 1 }],
  ['more pending sectors than the disk has', 197, 0x4321_0000_0002, 'good', {}],
  ['an uncorrectable sector', 198, 1, 'warning', {}],
  ['more uncorrectable sectors than the disk has', 198, 0x4321_0000_0002, 'good', {}],
  ['a huge error rate', 1, 0x0fff_ffff, 'good', {}],
  ['other data above the hours', 9, 0x1234_0000_0100, 'good', { powerOnHours: 256 }],
  ['too many hours', 9, 200_000, 'good', {}],
  ['extremes above the temperature', 194, 0x0037_0012_0021, 'good', { temperatureCelsius: 33 }],
  ['tenths of a degree', 194, 360, 'good', {}],
  ['only an airflow temperature', 190, 0x2a10_001f, 'good', { temperatureCelsius: 31 }],
  ['a bad cable', 199, 12, 'good', { linkErrors: 12 }],
])('raw values: %s', (_, id, raw, verdict, measurements) => {
  const found = judged([attribute(id, { raw })]);
  expect([found.verdict, found.measurements]).toEqual([verdict, measurements]);
});

test.each([
  [{ preFailure: true, value: 30, threshold: 30 }, 'failing'],
  [{ preFailure: true, value: 31, threshold: 30 }, 'good'],
  [{ preFailure: true, worst: 30, threshold: 30 }, 'warning'],
  [{ preFailure: true, value: 0, threshold: 0 }, 'good'],
  [{ preFailure: true, threshold: 0xfe }, 'good'],
  [{ value: 1, threshold: 20 }, 'warning'],
  [{ worst: 40, threshold: 45 }, 'good'],
])('an attribute with %o is %s', (fields, verdict) => {
  expect(judged([attribute(10, fields)]).verdict).toBe(verdict);
});

test('minutes are not taken for hours, and 188 is three counts', () => {
  const found = judged([attribute(9, { raw: 6000 }), attribute(188, { raw: 0x0001_0001_0001 })], {
    model: 'Maxtor 1',
  });
  expect(found.measurements).toEqual({});
  expect(found.attributes[2].counts).toEqual([1, 1, 1]);
});

test("an SSD's wear comes from its score, and a hard disk has none", () => {
  const worn = [attribute(233, { value: 5 })];
  expect(judged(worn, { rotation: 1 })).toMatchObject({
    verdict: 'warning',
    measurements: { percentUsed: 95 },
  });
  expect(judged(worn).measurements).toEqual({});
});

test('a running self-test is no fault, and a failed one is', () => {
  expect([0xf7, 0x73].map((status) => judged([], { status }).verdict)).toEqual(['good', 'failing']);
});

test('zeros, missing thresholds and a wrong checksum are never good', () => {
  expect(decodeSmart(saved([]).fill(0, 512)).verdict).toBe('unknown');
  expect(decodeSmart(saved([]).fill(0, 1024)).verdict).toBe('unknown');
  expect(decodeSmart(saved([]).fill(1, 1000, 1001)).verdict).toBe('unknown');
  expect(() => decodeSmart(saved([]).subarray(1))).toThrow(/1536 bytes.*not 1535/);
});

test('each attribute has one sample of each metric', () => {
  const found = judged([attribute(5, { raw: 7 }), attribute(5, { raw: 7 })]);
  const text = healthMetrics({ name: 'd', inquiry: {} }, found);
  expect(text.match(/^scsi_smart_attribute_raw.*id="5".*/gm)).toEqual([
    'scsi_smart_attribute_raw{device="d",id="5",name="reallocated sectors"} 7',
  ]);
});

test('a self-test log wraps, and a short pass does not clear an extended failure', () => {
  const log = sector({ 2: '01 00 0b00', 482: '02 79 0a00 00 78563412', 508: '01' });
  const selfTests = decodeSelfTestLog(log, false);
  expect(ataFindings(traits, { selfTests })['self-test']).toEqual({
    verdict: 'warning',
    evidence: 'an earlier extended self-test failed in its read part, at LBA 305419896',
  });
  expect(() => decodeSelfTestLog(sector({ 508: '16' }), false)).toThrow('entry 22 of 21');
});

test('the extended self-test log spans pages, with 48-bit addresses', () => {
  const pages = [
    sector({ 2: '1400', 472: '01 00 0100' }),
    sector({ 4: '02 70 0200 00 000000000001' }),
  ];
  expect(decodeSelfTestLog(Buffer.concat(pages), true).entries).toEqual([
    { code: 2, status: 0x70, hours: 2, firstFailureLba: 1n << 40n },
    { code: 1, status: 0, hours: 1 },
  ]);
});

test.each([
  [false, { 1: '01', 63: '40', 90: '0900', 452: '0100' }, 'warning'],
  [true, { 2: '0100', 95: '40', 126: '0900', 500: '0100' }, 'warning'],
  [true, { 2: '0100', 95: '84', 126: '0900', 500: '0100' }, 'unknown'],
])('only unreadable data in an error log warns: extended %s, %o', (extended, parts, verdict) => {
  const errors = decodeErrorLog(sector(parts), extended);
  expect(errors).toMatchObject({ count: 1, entries: [{ hours: 9 }] });
  expect(ataFindings(traits, { errors })['error-events'].verdict).toBe(verdict);
});

test('statistics count only if valid, and outrank attributes', () => {
  const page = (now) => sector({ 2: '05', 8: now, 88: '3c000000000000c0' });
  expect(decodeStatistics(page('fb000000000000c0')).temperatureCelsius).toBe(-5);
  expect(decodeStatistics(page('2000000000000080'))).toEqual({ temperatureLimitCelsius: 60 });
  const smart = decodeSmartData(...smartSectors([attribute(194, { raw: 30 })]));
  const statistics = decodeStatistics(page('41000000000000c0'));
  expect(ataFindings(traits, { smart, statistics }).temperature).toMatchObject({
    verdict: 'warning',
    evidence: '65 °C, limit 60 °C',
  });
});

test('phy counters have their own sizes, and CRC errors point to the cable', () => {
  const phyEvents = decodePhyEvents(sector({ 4: '0a20 09000000 0110 0300' }));
  expect(Object.fromEntries(phyEvents)).toEqual({ 10: 9, 1: 3 });
  expect(ataFindings(traits, { phyEvents }).link.evidence).toMatch(/^3 CRC errors.*cable/);
});
