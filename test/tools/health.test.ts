import { describe, expect, test } from 'vitest';
import { abortSelfTest, health, healthMetrics, selfTest, selfTestStatus } from '../../src/index.js';
import { fakeClock } from '../emulator/support.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

const refused = checkCondition('05/20/00');
const parameter = (code, value) => [0, code, 3, bytes(value).length, ...bytes(value)];
const page = (code, body) => Uint8Array.of(code, 0, body.length >> 8, body.length & 0xff, ...body);
const results = (...flags) =>
  flags.flatMap((each, at) => parameter(at + 1, `${each} 00 0001 0000000000000007 00000000`));
const SOUND = { 47: parameter(0, '0000 20') };

/** A unit with these log pages: each a body, or another answer. */
function unit(pages, more = {}) {
  const log = ({ cdb }) => {
    const code = cdb[2] & 0x3f;
    const body = code === 0 ? [0, ...Object.keys(pages).map(Number)] : pages[code];
    return Array.isArray(body) ? page(code, body) : (body ?? checkCondition('05/24/00'));
  };
  return scripted({ 77: log, 55: refused, 183: refused, 3: bytes('70 00 00'), ...more });
}

describe('health', () => {
  test.each([
    ['good', 'prediction', 'good', /no failure/, {}],
    ['failing', 'prediction', 'failing', /threshold/, { 47: parameter(0, '5d00') }],
    ['warning', 'prediction', 'warning', /false/i, { 47: parameter(0, '5dff') }],
    ['warning', 'prediction', 'warning', /temperature/, { 47: parameter(0, '0b01') }],
    ['unknown', 'prediction', 'unknown', /not reported/, { 47: [] }],
    ['failing', 'self-test', 'failing', /LBA 7/, { 16: results('2f', '21', '27') }],
    ['warning', 'self-test', 'warning', /earlier/, { 16: results('20', '47') }],
    ['good', 'self-test', 'good', /passed/, { 16: results('40', '47') }],
    ['warning', 'read-errors', 'warning', /2 uncorrected/, { 3: parameter(6, '0002') }],
    ['warning', 'write-errors', 'warning', /1 uncorrected/, { 2: parameter(6, '01') }],
    ['good', 'verify-errors', 'good', /0 uncorrected/, { 5: parameter(6, '00') }],
    ['good', 'read-errors', 'unknown', /not reported/, { 3: parameter(3, '09') }],
    [
      'warning',
      'temperature',
      'warning',
      /70/,
      { 13: [...parameter(0, '0046'), ...parameter(1, '003c')] },
    ],
    ['good', 'temperature', 'unknown', /no limit/, { 13: parameter(0, '0046') }],
    ['good', 'temperature', 'unknown', /not reported/, { 13: parameter(0, '00ff') }],
    ['warning', 'wear', 'warning', /90%/, { 17: parameter(1, '0000005a') }],
    [
      'warning',
      'cycles',
      'warning',
      /3 of 2/,
      { 14: [...parameter(3, '00000002'), ...parameter(4, '00000003')] },
    ],
    [
      'warning',
      'medium-scan',
      'warning',
      /1 not/,
      { 21: parameter(1, `00000001 131100 ${'00'.repeat(13)}`) },
    ],
    ['unknown', 'read-errors', 'unknown', /Hardware/, { 3: checkCondition('04/44/00') }],
    ['unknown', 'read-errors', 'unknown', /cut short/, { 3: bytes('03000020 0006030100') }],
    ['warning', 'defects', 'warning', /^3 /, {}, { 183: bytes('000c0000 00000018') }],
    ['warning', 'defects', 'warning', /^2 /, {}, { 55: bytes('00080008') }],
    ['good', 'defects', 'unknown', /not reported/, {}, { 183: bytes('00040000 00000000') }],
    ['failing', 'ready', 'failing', /Hardware/, {}, { 0: [{}, checkCondition('04/44/00')] }],
  ])('is %s when %s is %s: %s', async (overall, name, verdict, evidence, pages, more = {}) => {
    const found = await health((await unit({ ...SOUND, ...pages }, more)).device);
    expect(found.checks).toContainEqual({
      name,
      verdict,
      evidence: expect.stringMatching(evidence),
    });
    expect(found.verdict).toBe(overall);
  });

  test('a device that reports nothing is unknown, and has no sample of its verdict', async () => {
    const { device } = await unit({}, { 77: refused, 18: inquiryData({ vendor: 'a"\\\n\x1bb' }) });
    const found = await health(device);
    expect(found.verdict).toBe('unknown');
    expect(healthMetrics(device, found).match(/^[^#\n].*/gm)).toEqual([
      'scsi_device_info{device="fake",vendor="a\\"\\\\\\n\ufffdb",product="THING",revision="1.0"} 1',
      'scsi_health_check_status{device="fake",check="ready"} 0',
    ]);
  });

  test('metrics keep every digit', async () => {
    const { device } = await unit({ 3: parameter(6, 'ffffffffffffffff') });
    expect(healthMetrics(device, await health(device))).toContain(
      'counter\nscsi_uncorrected_errors_total{device="fake",operation="read"} 18446744073709551615\n',
    );
  });

  test('is covered by its grant', () => expectGranted('health', 'emu:disk', health));
});

describe('self-test', () => {
  test.each([
    ['short', '1d 20 00 00 00 00'],
    ['extended', '1d 40 00 00 00 00'],
    ['default', '1d 04 00 00 00 00'],
  ])('%s sends %s', async (kind, cdb) => {
    const { device, sent } = await unit({});
    await selfTest(device, { kind, pollMs: 0 });
    expect(sent.filter((each) => each.startsWith('1d'))).toEqual([cdb]);
  });

  test("an earlier test's result is not taken for this one's", async () => {
    const { device } = await unit({ 16: results('20') });
    expect((await selfTest(device, { pollMs: 0 })).state).toBe('unknown');
  });

  test('a device that takes a moment to log the test is waited for', async () => {
    const pages = { 16: results('20') };
    const later = ['', '2f', '25'];
    const sense = () => {
      const next = later.shift();
      if (next) pages[16] = results(next, '20');
      return bytes('70 00 00');
    };
    const { device } = await unit(pages, { 3: sense });
    expect(await selfTest(device, { pollMs: 0 })).toMatchObject({
      state: 'failed',
      firstFailureLba: 7n,
    });
  });

  test('reports progress, aborts, and is covered by its grant', async () => {
    const pass = fakeClock();
    await expectGranted('self-test', 'emu:disk', async (device) => {
      const parts = [];
      const onProgress = (part) => {
        parts.push(part);
        pass(1);
      };
      expect((await selfTest(device, { pollMs: 0, onProgress })).state).toBe('passed');
      expect(parts).toEqual([0, 0.5]);
      expect((await selfTest(device, { kind: 'default' })).state).toBe('passed');
      await selfTest(device, { kind: 'extended', wait: false });
      expect([await abortSelfTest(device), await abortSelfTest(device)]).toEqual([true, false]);
      expect((await selfTestStatus(device)).state).toBe('aborted');
    });
  });

  test('is not covered by the grant of health', async () => {
    expect((await underGrant('health', 'emu:disk', selfTest)).denied).toEqual([
      '1d 20 00 00 00 00',
    ]);
  });
});
