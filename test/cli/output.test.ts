import { expect, test } from 'vitest';
import inquiryVerb from '../../commands/ask/inquiry.js';
import { exitStatus } from '../../src/cli/exit-status.js';
import { toJson } from '../../src/cli/json.js';
import { MalformedError, TimeoutError, TransportError, testUnitReady } from '../../src/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

test('numbers above 2^53 are bare and exact', () => {
  expect(toJson({ lastLba: 2n ** 53n + 1n })).toBe('{\n  "last_lba": 9007199254740993\n}');
});

test('control characters from a device reach neither the JSON nor the terminal raw', async () => {
  const vendor = 'A\x01\xff"\x1b\x9b\x7f';
  const { device } = await scripted({ 18: inquiryData({ vendor }) });
  const report = await inquiryVerb.run({ device: ['unit'] }, { open: async () => device });
  expect(JSON.parse(toJson(report.json)).vendor).toBe(vendor);
  expect(report.text()).toContain('A\\x01\xff"\\x1b\\x9b\\x7f');
  expect(toJson(report.json).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

test.each([
  [checkCondition('02/3a/00'), 2],
  [checkCondition('03/11/00'), 3],
  [checkCondition('04/44/00'), 3],
  [checkCondition('05/24/00'), 5],
  [checkCondition('06/29/00'), 6],
  [checkCondition('07/27/00'), 7],
  [checkCondition('05/20/00'), 9],
  [checkCondition('0b/47/00'), 11],
  [checkCondition('0e/1d/00'), 14],
  [checkCondition('05/21/00'), 22],
  [{ status: 0x18 }, 24],
  [{ status: 0x08 }, 26],
  [new TimeoutError(''), 33],
  [new TransportError(''), 35],
  [new MalformedError(''), 97],
  [{ status: 2 }, 99],
])('failure %# exits as in sg3_utils', async (failure, status) => {
  const { device } = await scripted({ 0: [{}, failure] });
  expect(await device.send(testUnitReady()).catch(exitStatus)).toBe(status);
});
