import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../support/serve.js';

const LEAST_PASSES = 165;
const TIMEOUT_MS = 600_000;

/** The names of the tests, by verdict. The suite itself calls a test that it skipped passed. */
function tally(log) {
  const names = { passed: [], skipped: [], failed: [] };
  const headings = /^Suite: (\S+)|^ {2}Test: (\S+)|^Run Summary:/gm;
  const marks = [...log.matchAll(headings)];
  let suite = '';
  marks.forEach((mark, index) => {
    suite = mark[1] ?? suite;
    if (mark[2])
      names[verdictOf(log.slice(mark.index, marks[index + 1]?.index))].push(`${suite}.${mark[2]}`);
  });
  return names;
}

/** What is printed after the verdict belongs to the next test's setup. */
function verdictOf(text) {
  const verdict = /(?<=^|\.\.\.)(?:passed|FAILED)/m.exec(text);
  if (verdict?.[0] !== 'passed') return 'failed';
  return text.slice(0, verdict.index).includes('[SKIPPED]') ? 'skipped' : 'passed';
}

test('a skipped test is no pass, and one that never ended is a failure', () => {
  const log = [
    'Suite: A',
    '  Test: One ...passed    [SKIPPED] in the teardown',
    '  Test: Two ...    [SKIPPED] not implemented',
    'passed',
    'Suite: B',
    '  Test: Three ...FAILED',
    '  Test: Four ...',
  ].join('\n');
  expect(tally(log)).toEqual({
    passed: ['A.One'],
    skipped: ['A.Two'],
    failed: ['B.Three', 'B.Four'],
  });
});

test("the served disk passes libiscsi's SCSI suite", { timeout: TIMEOUT_MS }, async () => {
  const server = await serve();
  onTestFinished(async () => void (await server.stop()));
  // One file for both streams keeps each notice beside its test.
  const path = join(process.env.SCSI_EMU_HOME, 'conformance.log');
  const output = openSync(path, 'w');
  const suite = spawn('iscsi-test-cu', ['-d', '-v', '-t', 'SCSI', server.urls.disk], {
    stdio: ['ignore', output, output],
    timeout: TIMEOUT_MS,
  });
  closeSync(output);
  const [status] = await once(suite, 'close');

  const { passed, failed } = tally(readFileSync(path, 'utf8'));
  expect(failed).toEqual([]);
  expect(passed.length).toBeGreaterThanOrEqual(LEAST_PASSES);
  expect(status).toBe(0);
});
