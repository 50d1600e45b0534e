import { expect, test } from 'vitest';
import { guest } from './harness/index.js';

const answered = [
  ...['boot-type', 'boot-retries', 'boot-inquiry-type', 'boot-inquiry-name', 'boot-block-size'],
  ...['boot-sense', 'boot-read', 'driver-fixed-disk', 'driver-ready', 'driver-inquiry'],
  ...['driver-sense', 'driver-capacity', 'driver-read', 'driver-mode-sense'],
];

/** What sg_opcodes makes of one opcode, as the result that it should lead to. */
async function byTheirs(node, opcode) {
  const { status, stdout } = await guest.run(`sg_opcodes --opcode=${opcode} ${node}`);
  // sg3_utils' statuses for a refused command: illegal request, and invalid opcode.
  if (status === 5 || status === 9) return 'not-testable';
  expect(status).toBe(0);
  return /not supported/i.test(stdout) ? 'fail' : 'pass';
}

test.each(['$SG_DEBUG', '$SG_DISK'])('check on %s', async (node) => {
  const { status, json } = await guest.run(`scsi check ${node} --json`);
  const expected = {
    ...Object.fromEntries(json.checks.map(({ name }) => [name, 'not-testable'])),
    ...Object.fromEntries(answered.map((id) => [id, 'pass'])),
    'driver-write': await byTheirs(node, '0x2a'),
    'driver-format': await byTheirs(node, '0x04'),
  };
  const results = Object.fromEntries(json.checks.map(({ name, verdict }) => [name, verdict]));
  expect(results, JSON.stringify(json.checks, null, 1)).toEqual(expected);
  expect(json.checks.filter(({ evidence }) => /sight of the bus/.test(evidence))).toHaveLength(12);
  expect(status).toBe(Object.values(expected).includes('fail') ? 36 : 0);
});
