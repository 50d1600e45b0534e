import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../support/serve.js';

test.each([
  'Reserve6',
  'PrinReadKeys',
  'PrinServiceactionRange',
  'PrinReportCapabilities',
  'ProutRegister',
  'ProutReserve',
  'ProutClear',
  'ProutPreempt',
])("libiscsi's %s suite passes with nothing skipped", { timeout: 120_000 }, async (suite) => {
  const server = await serve();
  onTestFinished(() => server.stop());
  const args = ['-d', '-v', '-t', `SCSI.${suite}`, server.urls.disk];
  const { error, stdout } = spawnSync('iscsi-test-cu', args, {
    encoding: 'utf8',
    timeout: 100_000,
  });
  expect(error).toBeUndefined();
  const tests = stdout.split('Run Summary:')[0].split('\n  Test: ').slice(1);
  expect(tests).not.toEqual([]);
  // It counts a skipped test as passed. What follows a verdict is the clean-up.
  const unproven = tests.filter((text) => {
    const verdict = /(?:^|\.\.\.)(passed|FAILED)/m.exec(text);
    return verdict?.[1] !== 'passed' || text.slice(0, verdict.index).includes('[SKIPPED]');
  });
  expect(unproven).toEqual([]);
});
