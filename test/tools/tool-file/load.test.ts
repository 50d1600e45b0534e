import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadToolFile } from '../../../src/index.js';
import { parseToolFile } from '../../../src/tools/tool-file/load.js';
import { fillSteps } from '../../../src/tools/tool-file/plan.js';
import { hex, scratch } from '../../support/index.js';
import { fixture, tool } from './support.js';

const text = readFileSync(fixture, 'utf8');
const saved = (content) => {
  writeFileSync(scratch('t.yaml'), content);
  return loadToolFile(scratch('t.yaml'));
};

test('version 1 keeps its meaning', async () => {
  const file = await loadToolFile(fixture);
  expect(file.devices).toEqual([
    { type: 0, removable: false, vendor: 'EMULATED' },
    { type: 14, product: 'THING' },
  ]);
  const steps = fillSteps(file, { length: 16 });
  expect(steps.map(({ cdb }) => hex(cdb))).toEqual([
    '12 00 00 00 10 00',
    '1b 00 00 00 01 00',
    '15 10 00 00 18 00',
    'ea 00 00 00 00 00 01',
  ]);
  expect(hex(steps[2].data)).toBe(`00 00 00 00 08 12 04${' 00'.repeat(17)}`);
  expect(file.steps[1]).toMatchObject({ timeoutMs: 90_000, waitMs: 1, effect: 'control' });
});

// Each mistake is on the line that its replacement ends on.
test.each([
  ['version: 1', 'version: 3', 'version must be 1 or 2'],
  ['timeout: 1.5m', 'timout: 1.5m', 'unknown key "timout"'],
  ['timeout: 1.5m', 'timeout: soon', 'must be a time'],
  ['wait: 1ms', 'wait: 1ms\n    wait: 2ms', 'given twice'],
  ['    wait: 1ms', '\twait: 1ms', 'not one YAML or JSON document'],
  ['wait: 1ms', 'wait: *other', 'aliases are not allowed'],
  ['wait: 1ms', 'wait: !!js/function f', 'tags are not allowed'],
  ['min: 8', 'min: 010', 'no leading zero'],
  ['default: 36', 'default: 37', 'from 8 to 36'],
  ['parameters:', 'parameters:\n  idle: { type: boolean }', 'no field uses'],
  ['  write-cache:', '  json:', 'already has a meaning'],
  ['1b 00 00 00 00 00', '1b 00 00 00 00', 'START STOP UNIT has 6'],
  ['1b 00 00 00 00 00', '1b 00 00 0g 00 00', 'not hex'],
  ['1b 00 00 00 00 00', 'c1 00 00 00 00 00', 'needs an effect'],
  ['byte: 3, width: 16', 'byte: 0, width: 16', 'the opcode'],
  ['byte: 3, width: 16', 'byte: 5, width: 16', 'ends in byte 6'],
  ['byte: 3, width: 16', 'byte: 3, bit: 3, width: 4', 'holds at most 15'],
  ['parameter: spindle', 'parameter: spindel', 'no parameter "spindel"'],
  ['{ byte: 4, value: 24 }', '{ byte: 1, value: 24 }', 'bits that are set'],
  ['value: 24 }', 'value: 24 }\n      - { byte: 4, bit: 0, value: 0 }', 'overlaps'],
  ['byte: 8, length: 8', 'byte: 30, length: 8', 'takes in 36 bytes'],
  ['05/20/00', '05-20', 'a sense in hex'],
])('%j as %j is reported by line', (before, after, reason) => {
  const line = (text.slice(0, text.indexOf(before)) + after).split('\n').length;
  const load = () => parseToolFile('t.yaml', text.replace(before, after));
  expect(load).toThrow(`t.yaml:${line}: `);
  expect(load).toThrow(reason);
});

test('a CDB must agree with its data for every value', () => {
  expect(() => parseToolFile('t', text.replace('max: 0x24', 'max: 37'))).toThrow(
    'when length is 37, INQUIRY returns 37 bytes, but the step takes in 36',
  );
  expect(() => parseToolFile('t', text.replace('value: 24', 'value: 20'))).toThrow(
    'takes 20 bytes',
  );
});

test.each([
  ['04 00 00 00 00 00', [{ type: 'disk' }], 'query', 'destructive'],
  ['48 00 00 00 00 00 00 00 00 00', [{ type: 'cdrom' }], 'query', 'control'],
  ['48 00 00 00 00 00 00 00 00 00', 'any', 'query', 'destructive'],
  ['ea 00 00 00 00 00 01', 'any', 'query', 'control'],
  ['00 00 00 00 00 00', 'any', 'destructive', 'destructive'],
  ['00 00 00 00 00 00', 'any', undefined, 'query'],
])('%s on %j, declared %s, is %s', (cdb, devices, effect, expected) => {
  expect(tool({ devices, steps: [{ cdb, effect }] }).effect).toBe(expected);
});

const crlf = text.replaceAll('\n', '\r\n');
test.each([
  ['a mark and CRLF', `\ufeff${crlf}`],
  ['CR alone', text.replaceAll('\n', '\r')],
  ['Ctrl-Z', `${crlf}\x1a`],
  ['UTF-16LE', Buffer.from(`\ufeff${crlf}`, 'utf16le')],
  ['UTF-16BE with no mark', Buffer.from(text, 'utf16le').swap16()],
])('a file saved with %s reads the same', async (_, content) => {
  expect((await saved(content)).text).toBe(text);
});

test('Latin-1 is read', async () => {
  const file = await saved(Buffer.from(text.replace('–', '-'), 'latin1'));
  expect(file.description).toContain('café');
});

test.each([
  [text.replace('version: 1', 'version:\u00a01'), 'Line 2 has a no-break space'],
  [`\`\`\`yaml\n${text}\`\`\`\n`, 'Remove the lines'],
])('damage from pasting is named (%#)', async (content, hint) => {
  await expect(saved(content)).rejects.toMatchObject({ hint: expect.stringContaining(hint) });
});

test('the limit is 128 KiB', async () => {
  const full = text + '#'.repeat(128 * 1024 - Buffer.byteLength(text));
  expect((await saved(full)).name).toBe('disk-tour');
  await expect(saved(`${full}#`)).rejects.toThrow('over the limit of 131072 bytes');
});

test.each([
  ['nothing', '', 'the file is empty'],
  ['binary data', Buffer.of(0x7f, 0x45, 0, 0, 1), 'is not text'],
  ['two documents', `${text}---\n${text}`, 'a second document'],
  ['deep nesting', '['.repeat(20_000), 'not one YAML or JSON document'],
])('a file of %s is refused', async (_, content, reason) => {
  await expect(saved(content)).rejects.toThrow(reason);
});
