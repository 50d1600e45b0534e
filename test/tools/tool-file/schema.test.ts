import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { DeviceType, MalformedError } from '../../../src/index.js';
import { parseToolFile } from '../../../src/tools/tool-file/load.js';
import { reservedNames } from '../../../src/tools/tool-file/parameters.js';
import { root } from '../../support/index.js';
import { document, fixture } from './support.js';

const read = (path) => readFileSync(path, 'utf8');
const [valid, validV2] = [1, 2].map((version) =>
  new Ajv({ strictTypes: false }).compile(
    JSON.parse(read(join(root, `schema/tool-file-v${version}.json`))),
  ),
);
const fixtureV2 = fixture.replace('v1.yaml', 'v2.yaml');
const examples = join(root, 'examples/tools');

function loads(value) {
  try {
    return Boolean(parseToolFile('t.json', JSON.stringify(value)));
  } catch (error) {
    if (error instanceof MalformedError) return false;
    throw error;
  }
}
const verdicts = (value) => ({
  schema: (value.version === 2 ? validV2 : valid)(value),
  loader: loads(value),
});
const both = (verdict) => ({ schema: verdict, loader: verdict });

test('both accept the fixture, the examples and the file in the manual', () => {
  const texts = [
    read(fixture),
    read(fixtureV2),
    ...readdirSync(examples).map((name) => read(join(examples, name))),
    /```yaml\n(.*?)```/s.exec(read(join(root, 'docs/tool-files.md')))[1],
  ];
  for (const text of texts) expect(verdicts(parse(text)), text).toEqual(both(true));
});

/** Copies of a document, each with one of its nodes changed. */
function* changed(node, change) {
  yield* change(node);
  if (typeof node !== 'object') return;
  for (const [key, child] of Object.entries(node)) {
    for (const other of changed(child, change)) {
      yield Object.assign(structuredClone(node), { [key]: other });
    }
  }
}
const isMapping = (node) => typeof node === 'object' && !Array.isArray(node);

test('both refuse a strange key, or a value of the wrong shape, anywhere', () => {
  const spoil = (node) => (isMapping(node) ? [{ ...node, 'Not known': 1 }, 'x'] : [[[]], '']);
  const copies = [fixture, fixtureV2].flatMap((path) => [...changed(parse(read(path)), spoil)]);
  expect(copies.length).toBeGreaterThan(150);
  for (const copy of copies) expect(verdicts(copy), JSON.stringify(copy)).toEqual(both(false));
});

test('the schema refuses nothing that loads, when a key goes or a number changes', () => {
  const vary = (node) => {
    if (isMapping(node)) return Object.keys(node).map((key) => ({ ...node, [key]: undefined }));
    return typeof node === 'number' ? [-1, 0, 1.5, 7, 8, 32, 65, '0x10', '010'] : [];
  };
  const loaded = [...changed(parse(read(fixture)), vary)].filter(loads);
  expect(loaded.length).toBeGreaterThan(40);
  for (const copy of loaded.map((each) => JSON.stringify(each))) {
    expect(valid(JSON.parse(copy)), copy).toBe(true);
  }
});

const step = { cdb: 'c0 00 00 00 00 00', effect: 'control' };
const named = (name) => ({
  parameters: { [name]: { type: 'boolean' } },
  steps: [{ ...step, fields: [{ byte: 1, parameter: name }] }],
});

test.each([
  ['steps', 64, (n) => ({ steps: Array(n).fill(step) })],
  ['devices', 32, (n) => ({ devices: Array(n).fill({ type: 0 }) })],
  ['type', 31, (type) => ({ devices: [{ type }] })],
  ['name', 32, (n) => ({ name: 'a'.repeat(n) })],
  ['parameter name', 32, (n) => named('a'.repeat(n))],
  ['vendor', 8, (n) => ({ devices: [{ vendor: 'A'.repeat(n) }] })],
  ['product', 16, (n) => ({ devices: [{ product: 'A'.repeat(n) }] })],
  ['timeout', 86_400, (timeout) => ({ steps: [{ ...step, timeout }] })],
  ['wait', 3600, (wait) => ({ steps: [{ ...step, wait }] })],
  ['data', 2 ** 24, (n) => ({ steps: [{ ...step, data: { in: n } }] })],
  ['senses', 32, (n) => ({ steps: [{ ...step, tolerate: Array(n).fill('05') }] })],
])('both put the limit of %s at %i', (_, limit, keys) => {
  expect(verdicts(document({ steps: [step], ...keys(limit) }))).toEqual(both(true));
  expect(verdicts(document({ steps: [step], ...keys(limit + 1) }))).toEqual(both(false));
});

test('both know the same types and reserved names', () => {
  for (const type of Object.keys(DeviceType)) {
    expect(verdicts(document({ steps: [step], devices: [{ type }] })), type).toEqual(both(true));
  }
  for (const name of [...reservedNames, 'no-wait']) {
    expect(verdicts(document(named(name))), name).toEqual(both(false));
  }
});
