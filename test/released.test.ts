// What a release recorded and granted still works. scripts/record-release.js made the fixtures with
// that release's build; they are never edited. A verb that sends one more query passes this by
// wrapping it in `ifAvailable`, from src/tools/tolerate.ts.

import * as fs from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { jobs, loadVerb } from '../commands/program.js';
import { main } from '../src/cli/main.js';
import { matchesDevice } from '../src/gate/match.js';
import { parsePolicy } from '../src/gate/policy-file.js';
import { open } from '../src/open.js';
import { grants } from '../src/tools/grants/index.js';
import { gated } from './support/grants.js';
import { root, scratch } from './support/index.js';

const folder = join(root, 'test/fixtures/released-0.1.0');
const read = (name) => String(gunzipSync(fs.readFileSync(join(folder, name))));
const policy = parsePolicy(read('policy.gz'));
const units = fs
  .readdirSync(folder)
  .filter((file) => file.endsWith('.json.gz'))
  .map((file) => ({ name: file.split('.')[0], ...JSON.parse(read(file)) }));

/** Where the release was wrong or missed something: each mends what it gave, by unit and line. */
const corrected = {
  // Its `health` did not ask for TapeAlert, but its snapshot holds the page.
  'tape: health UNIT': (released, { inSnapshot }) => {
    if (!inSnapshot) return;
    released.status = 36;
    released.json.verdict = 'failing';
  },
  // It overlooked the temperature in the exceptions page.
  'zoned: health UNIT': ({ json }) => {
    json.checks.find(({ name }) => name === 'temperature').evidence =
      '32 °C, and no limit is reported';
  },
};

/** The release's emulated optical drives kept no logs, so these failed on them. */
const gainedLogs = ['mo', 'worm'].flatMap((unit) =>
  ['logs', 'health'].map((verb) => `emu:${unit}: ${verb} UNIT`),
);

// The command runs in this process, so that a grant can stand between it and the unit.
const running = vi.hoisted(() => ({ stdout: '', gate: undefined }));
vi.mock('../src/driver/driver.js', async (original) => {
  const driver = await original();
  const attach = (name, transport) => driver.attach(name, running.gate?.(transport) ?? transport);
  return { ...driver, attach };
});
vi.mock('../src/cli/streams.js', () => ({ ignoreStreamErrors() {}, writeDirectly: (all) => all }));
vi.mock('../src/cli/stdout.js', async (original) => ({
  ...(await original()),
  writeOut: async (data) => {
    running.stdout += data;
  },
}));
vi.mock('../src/cli/interrupts.js', () => ({
  answerSignalsInJson: () => undefined,
  interruption: () => new AbortController().signal,
}));

beforeEach(() => {
  fs.writeFileSync(scratch('in'), Buffer.alloc(1024, 'A'));
  const quiet = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  return () => quiet.mockRestore();
});

async function run(line, device, rules?) {
  const args = line
    .split(' ')
    .map((word) => word.replace('UNIT', device).replace('WORK', scratch()));
  Object.assign(running, { stdout: '', gate: rules && ((inner) => gated(inner, rules, [])) });
  await main([...args, '--json'], {
    version: '',
    jobs,
    loadVerb,
  });
  const status = process.exitCode;
  process.exitCode = 0;
  running.gate = undefined;
  const text = running.stdout.replaceAll(device, 'UNIT').replaceAll(scratch(), 'WORK');
  return { status, json: JSON.parse(text) };
}

function replayOf({ recording }) {
  fs.writeFileSync(scratch('recording'), recording);
  return `replay:${scratch('recording')}`;
}

/** The released rules of each grant on this unit. A grant for one unit holds for its model. */
async function rulesOn(name) {
  await using device = await open(name);
  const { deviceType: type, removable, vendor, product } = device.inquiry;
  const own = policy.filter(({ device }) =>
    matchesDevice(
      { ...device, serial: undefined, wwn: undefined },
      { type, removable, vendor, product },
    ),
  );
  return (grant) => grant && own.filter(({ tool }) => tool === grant);
}

/** Today's result without what was added: keys, and named items of a list. Null takes any value. */
function cutTo(then, now) {
  if (then === null && now !== undefined) return null;
  if (typeof then !== 'object' || typeof now !== 'object' || !then || !now) return now;
  if (!Array.isArray(then))
    return Object.fromEntries(Object.keys(then).map((key) => [key, cutTo(then[key], now[key])]));
  if (!Array.isArray(now)) return now;
  const byName = then.length > 0 && now.length > then.length && then.every((item) => item?.name);
  const kept = byName ? now.filter(({ name }) => then.some((item) => item.name === name)) : now;
  return kept.map((item, at) => cutTo(then[at], item));
}

describe.each(units)('$name', ({ name, emulated, steps }) => {
  const recorded = steps.filter(({ recording }) => recording);
  const snapshot = recorded.find(({ grant }) => grant === 'snapshot');
  const expectReleased = (result, { line, status, json }, where = {}) => {
    const released = structuredClone({ status, json });
    corrected[`${name}: ${line}`]?.(released, where);
    expect.soft(cutTo(released, result), line).toEqual(released);
  };

  test.each(recorded.filter((step) => step !== snapshot))(
    '$line replays, also under its grant',
    async (step) => {
      const device = replayOf(step);
      expectReleased(await run(step.line, device), step);
      expectReleased(await run(step.line, device, (await rulesOn(device))(step.grant)), step);
    },
  );

  if (snapshot)
    test('its snapshot answers the queries, and so does a snapshot of that', async () => {
      const device = replayOf(snapshot);
      expect(await run(snapshot.line, device)).toMatchObject({ json: { complete: true } });
      const queries = recorded
        .slice(0, recorded.indexOf(snapshot))
        .filter(({ grant }) => !['check', 'format', 'geometry'].includes(grant));
      for (const source of [device, `replay:${scratch('snapshot')}`])
        for (const step of queries)
          expectReleased(await run(step.line, source), step, { inSnapshot: true });
    });

  if (emulated)
    test('every verb does its job on the emulator under its grant', async () => {
      const rulesOf = await rulesOn(emulated);
      for (const step of steps) {
        const { status, json } = await run(step.line, emulated, rulesOf(step.grant));
        const gained = gainedLogs.includes(`${emulated}: ${step.line}`);
        expect
          .soft([status, json.error?.code], `${step.line}: ${json.error?.message}`)
          .toEqual(gained ? [0, undefined] : [step.status, step.json?.error?.code]);
      }
    });
});

test('every released grant is used above, and can still be installed', () => {
  const released = new Set(policy.map(({ tool }) => tool));
  const used = units.flatMap(({ steps }) => steps.flatMap(({ grant }) => grant ?? []));
  expect(new Set(used)).toEqual(released);
  expect([...released].filter((tool) => !grants.has(tool))).toEqual([]);
});

test("a verb fails under another's grant", async () => {
  const rulesOf = await rulesOn('emu:disk');
  const { json } = await run('logs UNIT', 'emu:disk', rulesOf('inquiry'));
  expect(json.error.code).toBe('EPERM');
});

test('the 10-byte reads and writes that it sent a host-managed disk are still answered', async () => {
  const [{ recording }] = units.find(({ name }) => name === 'zoned').steps;
  const block = `data ${'5a '.repeat(4095)}5a\nstatus 00\n`;
  const transfers = `\ncdb 28 00 00 00 00 02 00 00 01 00\nin 4096\n${block}\ncdb 2a 00 00 00 00 03 00 00 01 00\nout 4096\n${block}`;
  fs.writeFileSync(scratch('old.scsi'), recording + transfers);
  running.gate = undefined;
  await using disk = await open(`replay:${scratch('old.scsi')}`);
  const data = Buffer.alloc(4096);
  await disk.read(data, 2 * 4096);
  expect(data).toEqual(Buffer.alloc(4096, 0x5a));
  expect(await disk.write(data, 3 * 4096)).toBe(4096);
  await expect(disk.read(data, 0)).rejects.toThrow('was not recorded');
});
