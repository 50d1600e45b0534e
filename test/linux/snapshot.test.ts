import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseRecording } from '../../src/recording/parse.js';
import { snapshot } from '../../src/tools/snapshot/index.js';
import { byVerb, linesFor, queryVerbs, runVerbs } from '../support/query-verbs.js';
import { runner } from '../support/warm.js';
import { guest } from './harness/index.js';

test('snapshots from the guest replay on the host, and lose their names when redacted', async () => {
  const [share, ...nodes] = (await guest.check('echo $SHARE $SG_DEBUG $SG_DISK $SG_CD')).split(' ');
  const lines = [
    ...nodes.flatMap((node) => linesFor(queryVerbs, node)),
    ...nodes.map((node, at) => ['snapshot', node, '-o', `${share}/snapshot-${at}`, '--force']),
  ];
  const { json: live } = await guest.run('node "$RUNNER" $PACKAGE/dist/scsi.cjs "$LINES_JSON"', {
    env: { RUNNER: runner, LINES_JSON: JSON.stringify(lines) },
  });
  for (const [at, node] of nodes.entries()) {
    const replay = `replay:${guest.shared(`snapshot-${at}`)}`;
    expect(live[at * queryVerbs.length].status).toBe(0);
    // A recorded failure of the adapter names the node that it happened on.
    const replayed = runVerbs(linesFor(queryVerbs, replay)).map(({ status, output }) => ({
      status,
      output: output.replaceAll(node, replay),
    }));
    expect(byVerb(queryVerbs, replayed, replay)).toEqual(
      byVerb(queryVerbs, live.slice(at * queryVerbs.length), node),
    );
  }

  const theirs = await guest.check(
    'sg_vpd -p di $SG_DEBUG; sg_vpd -p sp $SG_DEBUG; sg_modes -p 0x19,1 -H $SG_DEBUG',
  );
  const names = [...theirs.matchAll(/0x([0-9a-f]{16})/g)].map((match) => match[1] ?? '');
  expect(names.length).toBeGreaterThan(2);
  for (const [at, secrets] of [names, [Buffer.from('DISK0001').toString('hex')]].entries()) {
    const [plain, redacted] = [guest.shared(`snapshot-${at}`), guest.shared(`redacted-${at}`)];
    await snapshot(`replay:${plain}`, redacted, { redact: true, force: true });
    const found = (file) => {
      const { exchanges } = parseRecording(readFileSync(file, 'utf8'), file);
      const all = Buffer.concat(exchanges.map(({ data }) => data));
      const text = all.toString('latin1').toLowerCase();
      return secrets.filter((name) => all.includes(name, 'hex') || text.includes(name));
    };
    expect([found(plain), found(redacted)]).toEqual([secrets, []]);
    const statuses = (file) =>
      runVerbs(linesFor(['vpd', 'logs', 'modes'], `replay:${file}`)).map(({ status }) => status);
    expect(statuses(redacted)).toEqual(statuses(plain));
  }
});
