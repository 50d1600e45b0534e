import fc from 'fast-check';
import { expect, test } from 'vitest';
import { logsReport } from '../../commands/test/logs-text.js';
import { toJson } from '../../src/cli/json.js';
import { logSense } from '../../src/protocol/commands/logs.js';
import { decodeLogPages } from '../../src/protocol/pages/logs/index.js';
import { bytes, hex } from '../support/index.js';
import { generatedPages, logPage, parameter } from '../support/log-pages.js';

const fieldsOf = (data) => decodeLogPages(data)[0].fields;
const only = (page, subpage, code, body) =>
  fieldsOf(logPage(page, subpage, parameter(code, bytes(body))));

test('LOG SENSE asks for cumulative values', () => {
  expect(hex(logSense({ page: 0x0d, subpage: 1, allocationLength: 0x123 }).cdb)).toBe(
    '4d 00 4d 01 00 00 00 01 23 00',
  );
});

test('a counter is exact at any length, and an empty one is no zero', () => {
  expect(only(3, 0, 5, '01 0000000000000001')).toEqual({ bytesProcessed: 2n ** 64n + 1n });
  expect(only(3, 0, 6, '')).toEqual({ otherParameters: [{ code: 6, bytes: bytes('') }] });
});

test.each([
  ['temperature', 0x0d, 0, 0, '00 ff', {}],
  [
    'sensor temperature',
    0x0d,
    1,
    2,
    '00 80 ff 80 80 80 11 22',
    { temperatureCelsius: [{ sensor: 2, lifetimeMaximum: -1 }] },
  ],
  [
    'humidity',
    0x0d,
    1,
    0x100,
    '00 ff 40 ff ff ff 11 22',
    { humidityPercent: [{ sensor: 0, lifetimeMaximum: 64 }] },
  ],
  ['date', 0x0e, 0, 2, '202020202020', {}],
  ['cycle count', 0x0e, 0, 3, 'ffffffff', {}],
  ['self-test', 0x10, 0, 1, '00'.repeat(16), { results: [] }],
  ['temperature of an exception', 0x2f, 0, 0, '5d 00 ff', { general: { asc: 0x5d, ascq: 0 } }],
])('a %s that is not available is absent', (_, page, subpage, code, body, fields) => {
  expect(only(page, subpage, code, body)).toEqual(fields);
});

test('a self-test that passed has no address or segment', () => {
  const [result] = only(0x10, 0, 1, '20 00 0005 ffffffffffffffff 00000000').results;
  expect(result).toMatchObject({
    codeText: 'background short',
    resultText: 'passed',
    powerOnHours: 5,
  });
  expect(Object.keys(result).filter((key) => /segment|Lba/.test(key))).toEqual([]);
});

test('codes come with their meanings', () => {
  expect(fieldsOf(generatedPages['background-scan'])).toMatchObject({
    scan: { status: 8, statusText: 'waiting for the interval timer' },
    results: [
      { reassignStatus: 2, vendorSpecific: 0xa1a2a3a4a5 },
      { reassignStatusText: 'recovered by rewriting' },
    ],
  });
  expect(fieldsOf(generatedPages.ports).ports[0].phys[0]).toMatchObject({
    attachedDeviceTypeText: 'expander',
    attachedReasonText: 'power on',
    reasonText: 'loss of dword synchronization',
    linkRateText: '12 Gb/s',
    sasAddress: '0x030405060708090a',
    events: [{ sourceText: 'invalid dwords' }, { source: 0x2b }, { source: 0x2c }],
  });
});

test('phys from before SAS-2 state no length; a long wait is in microseconds too', () => {
  const old = (id) => `00 ${id} 00 00 ${'00'.repeat(44)}`;
  const { phys } = only(0x18, 0, 1, `06 00 00 02 ${old('04')} ${old('05')}`).ports[0];
  expect(phys.map(({ identifier, events }) => [identifier, events])).toEqual([
    [4, undefined],
    [5, undefined],
  ]);
  const waiting = `06 00 00 01 0000003c ${'00'.repeat(46)} 0c01 0000002c 00008002 00000007`;
  expect(only(0x18, 0, 1, waiting).ports[0].phys[0].events).toMatchObject([
    { value: 35_000, threshold: 7 },
  ]);
});

test('what is unknown, repeated or cut is kept as bytes', () => {
  const [errors, vendor, cut] = decodeLogPages(
    bytes(
      '03 00 000f 0000 02 01 07  0000 02 01 08  8000 02 01 09   37 00 0002 aabb   06 00 0008 0000 02 04 0102',
    ),
  );
  expect(errors.fields).toEqual({
    correctedWithoutDelay: 7n,
    otherParameters: [
      { code: 0, bytes: bytes('08') },
      { code: 0x8000, bytes: bytes('09') },
    ],
  });
  expect(vendor).toEqual({ page: 0x37, subpage: 0, bytes: bytes('37 00 0002 aabb') });
  expect(cut.truncated).toBe(true);
  expect(cut.fields).toEqual({ otherParameters: [{ code: 0, bytes: bytes('0102') }] });
  expect(only(0x18, 0, 1, '01 00 00 00')).toEqual({
    otherParameters: [{ code: 1, bytes: bytes('01000000') }],
  });
});

test("a tape's page 0x11 is not read as wear", () => {
  expect(decodeLogPages(generatedPages['solid-state'], 1)[0].fields).toBeUndefined();
});

test('more than 4 MiB is refused', () => {
  expect(() => decodeLogPages(new Uint8Array(4 * 2 ** 20 + 1))).toThrow(/limit is 4 MiB/);
});

const somePage = fc.constantFrom(...Object.values(generatedPages));

test('padding changes nothing', () => {
  fc.assert(
    fc.property(somePage, fc.nat(600), (page, padding) => {
      expect(decodeLogPages(Uint8Array.from([...page, ...new Uint8Array(padding)]))).toEqual(
        decodeLogPages(page),
      );
    }),
  );
});

test('a cut or corrupt page decodes and prints, and loses no byte', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 8 });
  fc.assert(
    fc.property(somePage, edits, fc.nat(500), fc.uint8Array(), (page, changes, cut, tail) => {
      const data = Uint8Array.from([...page.subarray(0, cut + 1), ...tail]);
      for (const [at, value] of changes) data[at % data.length] = value;
      const pages = decodeLogPages(data);
      const kept = Buffer.concat(pages.map((each) => each.bytes));
      expect(hex(data)).toMatch(new RegExp(`^${hex(kept)}( 00)*$`));
      const report = logsReport(pages);
      expect(JSON.parse(toJson(report.json)).pages).toHaveLength(pages.length);
      expect(report.text()).not.toMatch(/undefined|NaN|\[object/);
    }),
    { numRuns: 500 },
  );
});
