// A fixed seed and number of runs. For a longer search, set SCSI_FUZZ_RUNS.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { commandFrame, holdFrame, openFrame } from '../../src/gate/frames.js';
import { buildSanitized, fixture, run, sanitizerEnv } from '../gate/support.js';
import { bytes, scratch } from '../support/index.js';

const policy = readFileSync(fixture, 'latin1');
const [header, ...lines] = policy.split('\n');
// As many ranges as may be, each ending at the last bit, so that small slips cross a limit.
const atLimits = `${lines[1]}${' range=40:8:0:1'.repeat(16)}`;
const command = (direction, length, cdb) =>
  commandFrame({ cdb: bytes(cdb), direction, data: new Uint8Array(length), timeoutMs: 30_000 });

test.each([
  {
    name: 'policy',
    parts: ['policy.c', 'match.c'],
    seeds: [
      policy,
      ...[...lines, atLimits].map((line) => `${header}\n${line}\n`),
      `${header}\n`.padEnd(4115, '#'),
    ],
    longest: 4200,
    usualRuns: 30_000,
  },
  {
    name: 'request',
    parts: ['frame.c'],
    seeds: [
      openFrame({ kind: 'block', number: '11:0' }),
      holdFrame('exclusive'),
      command('none', 0, '1b 00 00 00 02 00'),
      command('in', 2 ** 20, '28 00 00 00 00 00 00 08 00 00'),
      command('out', 4, '7f'.repeat(32)),
    ],
    longest: 44,
    usualRuns: 300_000,
  },
])('libFuzzer finds no fault in the $name parser', async (target) => {
  const { name, parts, seeds, longest, usualRuns } = target;
  const runs = process.env.SCSI_FUZZ_RUNS ?? usualRuns;
  await buildSanitized(scratch('fuzzer'), `fuzz-${name}.c`, parts, ['-fsanitize=fuzzer']);
  mkdirSync(scratch('corpus'));
  for (const [index, seed] of seeds.entries()) writeFileSync(scratch('corpus', `${index}`), seed);
  const options = ['-seed=1988', `-runs=${runs}`, `-max_len=${longest}`, '-timeout=60', 'corpus'];
  const { stderr } = await run(scratch('fuzzer'), options, { cwd: scratch(), env: sanitizerEnv });
  expect(stderr).toContain(`Done ${runs} runs`);
  // It reached code that the seeds did not, so the instrumentation works.
  expect(stderr).toMatch(/\bNEW\b/);
});
