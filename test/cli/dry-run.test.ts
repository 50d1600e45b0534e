import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../support/index.js';
import { runVerbs } from '../support/query-verbs.js';

const run = (lines) => runVerbs(lines.map((line) => line.split(' ')));

// TEST UNIT READY, REQUEST SENSE, READ BLOCK LIMITS, INQUIRY, MODE SENSE, READ CAPACITY, READ
// POSITION, PERSISTENT RESERVE IN, READ ATTRIBUTE and MAINTENANCE IN.
const QUERY = /^(00|03|05|12|1a|5a|25|9e|34|5e|8c|a3)$/;
const opcodesIn = (file) =>
  [...readFileSync(file, 'utf8').matchAll(/^cdb +(\w\w)/gm)].map(([, opcode]) => opcode);

test('a dry run sends only queries, even with --yes, and leaves the tape where it was', () => {
  const [data, image] = [scratch('data'), scratch('image.tap')];
  writeFileSync(data, 'x'.repeat(2048));
  const setup = run([
    'emu attach tape --type tape',
    'emu attach array --type disk --size 1m --alua',
    `tape write emu:tape --append -i ${data}`,
    `tape image emu:tape -o ${image}`,
    'tape rewind emu:tape',
    'reservation register emu:array --key a1',
  ]);
  for (const { status, output } of setup) expect(status, output).toBe(0);

  const cases = [
    [`tape write emu:tape -i ${data} --force`],
    [`tape write emu:tape -i ${data} --append`],
    [`tape image emu:tape -i ${image}`],
    ['tape erase emu:tape', '19 01 00 00 00 00'],
    ['tape weof emu:tape 2 --force', '10 00 00 00 02 00'],
    ['reservation preempt emu:array --key a1 --victim a1', '5f 04 01 00 00 00 00 00 18 00'],
    ['reservation clear emu:array --key a1', '5f 03 00 00 00 00 00 00 18 00'],
    ['paths emu:array --set 1=standby', 'a4 0a 00 00 00 00 00 00 00 08 00 00'],
    ['paths emu:array --set 2=active-optimized', 'a4 0a 00 00 00 00 00 00 00 08 00 00'],
    [`write emu:disk -i ${data}`],
    ['modes emu:disk --set WCE=0'],
    ['exercise emu:disk --write'],
    ['raw emu:disk 04 0 0 0 0 0'],
    ['send read-capacity-10 emu:disk'],
    ['run examples/tools/hitachi-eject.yaml emu:legacy-cdrom'],
  ];
  const results = run(
    cases.map(([line], at) => `${line} --dry-run --yes --json --record ${scratch(`sent${at}`)}`),
  );
  for (const [at, [line, cdb]] of cases.entries()) {
    const { status, stdout, output } = results[at];
    expect(status, output).toBe(0);
    const json = JSON.parse(stdout);
    expect(json.dry_run, line).toBe(true);
    expect(
      json.would_send?.map((each) => each.cdb),
      line,
    ).toEqual(cdb && [cdb]);
    const sent = opcodesIn(scratch(`sent${at}`));
    expect(sent, line).toContain('12');
    expect
      .soft(
        sent.filter((opcode) => !QUERY.test(opcode)),
        line,
      )
      .toEqual([]);
  }

  // Without --force, the check for data that follows reads a block and goes back.
  const [before, refused, after, ...others] = run([
    'tape status emu:tape',
    `tape weof emu:tape --dry-run --record ${scratch('looked')}`,
    'tape status emu:tape',
    'reservation clear emu:array --key b2 --dry-run',
    'paths emu:array --dry-run',
    `tape image emu:tape -o ${scratch('other.tap')} --dry-run`,
  ]);
  expect(refused.stderr).toContain('data follows');
  expect(opcodesIn(scratch('looked')).filter((each) => !QUERY.test(each))).toEqual(['08', '01']);
  expect(after.stdout).toBe(before.stdout);
  expect(others.map(({ status, stderr }) => [status, stderr])).toEqual([
    [1, expect.stringMatching(/nobody has registered 0x0*b2/)],
    [1, expect.stringContaining('--dry-run goes with --set')],
    [1, expect.stringContaining('--dry-run goes with -i')],
  ]);
}, 60_000);
