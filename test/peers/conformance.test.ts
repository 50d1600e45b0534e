import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bin } from '../support/index.js';
import { serve } from '../support/serve.js';

/**
 * All of `SCSI`, with Sanitize.Reset in sessions of its own. Given two URLs, the test before it never
 * releases its RESERVE, which would shut Reset out.
 */
const TESTS = 'SCSI.[!S]*,SCSI.S[!a]*,SCSI.Sanitize.*[!t],SCSI.Sanitize.Reset';
const TIMEOUT_MS = 900_000;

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

const disks = [
  { name: 'native', blockSize: 4096, passes: 198, failures: [] },
  // It asks for the status of a block inside a physical one, and wants that of the next. SBC forbids that.
  { name: 'emulating', blockSize: 512, passes: 202, failures: ['GetLBAStatus.UnmapSingle'] },
];

// Most of the time goes to the suite's sleeps, so the two disks share it.
test.concurrent.for(disks)(
  "libiscsi's SCSI suite, on $blockSize-byte blocks in 4096-byte physical ones",
  { timeout: TIMEOUT_MS },
  async ({ name, blockSize, passes, failures }, { expect, onTestFinished }) => {
    const home = mkdtempSync(join(tmpdir(), 'scsi-conformance-'));
    onTestFinished(() => rmSync(home, { recursive: true }));
    const env = { SCSI_EMU_HOME: home };
    const attach = `emu attach ${name} --type disk --size 64M --block-size ${blockSize} --physical-block-size 4096`;
    execFileSync(process.execPath, [bin, ...attach.split(' ')], {
      env: { ...process.env, ...env },
    });
    const server = await serve({ env });
    onTestFinished(async () => void (await server.stop()));
    // One file for both streams keeps each notice beside its test.
    const path = join(home, 'conformance.log');
    const output = openSync(path, 'w');
    const url = server.urls[name];
    const suite = spawn('iscsi-test-cu', ['-d', '-v', '--allow-sanitize', '-t', TESTS, url, url], {
      stdio: ['ignore', output, output],
      timeout: TIMEOUT_MS,
    });
    closeSync(output);
    await once(suite, 'close');

    const { passed, skipped, failed } = tally(readFileSync(path, 'utf8'));
    expect(failed).toEqual(failures);
    expect(new Set([...passed, ...skipped, ...failed]).size).toBe(215);
    expect(new Set(passed).size).toBeGreaterThanOrEqual(passes);
  },
);
