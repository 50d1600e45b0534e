// Each file in test/fixtures/hardware is a snapshot of a unit that we did not make. See docs/tried.md.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parseRecording } from '../../src/recording/parse.js';
import { latin1 } from '../../src/tools/snapshot/name.js';
import { namesIn } from '../../src/tools/snapshot/names.js';
import { root, scratch } from '../support/index.js';
import { linesFor, queryVerbs, runVerbs } from '../support/query-verbs.js';

const folder = join(root, 'test/fixtures/hardware');
const EXPECTED = '.expected.json';
const snapshots = readdirSync(folder).filter(
  (name) => name !== 'README.md' && !name.endsWith(EXPECTED),
);
const faults = { 92: 'was not recorded', 97: 'met a malformed reply', 99: 'crashed' };

const withoutWording = (key, value) =>
  ['description', 'evidence', 'title'].includes(key) ? undefined : value;

function read(name) {
  const bytes = readFileSync(join(folder, name));
  return String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
}

/** A verb that does not apply to the unit ends with a usage error or the unit's refusal. */
function replay(text) {
  writeFileSync(scratch('snapshot'), text);
  const device = `replay:${scratch('snapshot')}`;
  const lines = linesFor(queryVerbs, device).map((line) => [...line, '--json']);
  const report = ['report', device, '-o', scratch('report.html'), '--force', '--json'];
  const results = runVerbs([...lines, report]);
  const outcome = ({ status, stdout }) => {
    const json = JSON.parse(stdout.replaceAll(device, 'UNIT'));
    // An error's wording is not the unit's doing.
    return json.error ? { status, code: json.error.code } : { status, json };
  };
  const { json, ...ending } = outcome(results.at(-1));
  return {
    ...Object.fromEntries(queryVerbs.map((verb, at) => [verb, outcome(results[at])])),
    // Its JSON has the time of day.
    report: { ...ending, json: json && {} },
  };
}

/** Expected results can accept a unit's own fault, and excuse what an older snapshot lacks. */
function faultsIn(results, expected = undefined) {
  return Object.entries(results).flatMap(([verb, { status, code, json }]) => {
    if (expected && (verb in expected || status === 92)) return [];
    if (JSON.stringify(json)?.includes('"truncated":true')) return `${verb} met a page cut short`;
    if (JSON.stringify(json)?.includes('could not be read'))
      return `${verb} could not read a reply`;
    // Status 99 is also that of an unknown verdict, and of what a unit lacks.
    if (json || (status === 99 && ['EIO', 'ENOTSUP'].includes(code))) return [];
    return faults[status] ? `${verb} ${faults[status]}` : [];
  });
}

/** The CDB of each reply that has something other than a stand-in where a name belongs. */
function unredacted(text) {
  const { exchanges } = parseRecording(text, 'the snapshot');
  const inquiry = exchanges.find(({ cdb }) => cdb[0] === 0x12 && cdb[1] === 0);
  const product = latin1(inquiry.data.subarray(16, 32)).trim();
  const standIns = {
    text: (own) => /^[ \0]*(X\d{0,4}|\w?0{6,}\w{0,4})*[ \0]*$/.test(latin1(own)),
    hex: (own) => /^.?0*.{0,4}$/.test(latin1(own)),
    binary: (own) => /^(.?0*.{0,4}|f*)$/.test(own.toString('hex')),
  };
  const isStandIn = ({ bytes, kind, swapped }) => {
    const orders = [Buffer.from(bytes)];
    if (swapped && bytes.length % 2 === 0) orders.push(Buffer.from(bytes).swap16());
    return !standIns[kind] || orders.some(standIns[kind]);
  };
  return exchanges
    .filter(({ cdb, data }) => !namesIn(cdb, data, product).every(isStandIn))
    .map(({ cdb }) => Buffer.from(cdb).toString('hex'));
}

describe.each(snapshots)('%s', (name) => {
  test('is redacted', () => {
    const text = read(name);
    expect(text, 'take it with --redact').toMatch(/^# A snapshot, redacted/m);
    expect(unredacted(text), 'take a snapshot of replay:FILE with --redact').toEqual([]);
  });

  test('answers every query verb, as expected', () => {
    const beside = join(folder, name + EXPECTED);
    const expected = existsSync(beside) ? JSON.parse(readFileSync(beside, 'utf8')) : undefined;
    const results = replay(read(name));
    expect(results.inquiry.status).toBe(0);
    expect(faultsIn(results, expected)).toEqual([]);
    if (expected) expect(results).toMatchObject(expected);
    else if (process.env.WRITE_EXPECTED) {
      const lines = Object.entries(results).map(
        ([verb, result]) => `"${verb}": ${JSON.stringify(result, withoutWording)}`,
      );
      writeFileSync(beside, `{\n${lines.join(',\n')}\n}\n`);
    }
  });
});

test('no expected results have lost their snapshot', () => {
  const owners = readdirSync(folder).flatMap((name) => name.split(EXPECTED).slice(0, -1));
  expect(owners.length).toBeGreaterThan(0);
  expect(snapshots).toEqual(expect.arrayContaining(owners));
});

describe('a spoilt snapshot is noticed', () => {
  const sound = read('linux-scsi_debug-zoned.scsi');

  test('with a serial number in it', () => {
    const named = sound.replace(/(data 14 80 00 ..) 58/, '$1 5a');
    expect(unredacted(named)).toEqual([expect.stringMatching(/^120180/)]);
  });

  test('with a reply cut short, and a query missing', () => {
    const damaged = sound
      .replace(/(cdb 95 .*\nin .*\ndata .*\n)(data .*\n)+/g, '$1')
      .replace(/cdb 5e (.+\n)+/g, '');
    expect(faultsIn(replay(damaged))).toEqual([
      'reservation status was not recorded',
      'zones --count 1023 met a malformed reply',
    ]);
  });
});
