import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatPolicy, formatRule, parsePolicy, revisePolicy } from '../../src/gate/policy-file.js';
import { bytes } from '../support/index.js';
import { rule } from './arbitraries.js';
import { fixture } from './support.js';

const text = readFileSync(fixture, 'latin1');
const [eject, peek, setLevel, wipe] = parsePolicy(text);

test('reads version 1', () => {
  expect(eject).toEqual({
    tool: 'eject',
    who: { gid: 24 },
    device: { type: 5, removable: true },
    effect: 'control',
    unmounted: false,
    direction: 'none',
    maxTransfer: 0,
    cdb: { value: bytes('1b0000000200'), mask: bytes('ffffffffffff'), ranges: [] },
  });
  expect(peek).toMatchObject({
    who: { uid: 1000 },
    device: { removable: false, vendor: 'ACME', product: 'Disk 1', wwn: '5000c50012345678' },
    unmounted: true,
    maxTransfer: 4096,
  });
  expect(peek.cdb.ranges).toEqual([
    { offset: 16, width: 32, min: 0n, max: 2047n },
    { offset: 56, width: 16, min: 1n, max: 8n },
  ]);
  expect(setLevel.device).toEqual({ serial: 'SN1' });
  expect(setLevel.cdb.ranges).toEqual([]);
  expect(setLevel.data).toEqual({
    value: bytes('0e020000'),
    mask: bytes('ffffff00'),
    ranges: [{ offset: 24, width: 8, min: 10n, max: 200n }],
  });
});

test('writes version 1', () => {
  expect(formatPolicy([eject, peek, setLevel, wipe])).toBe(text.replace(/^(#.*)?\n/gm, ''));
});

test('reads back whatever it writes', () => {
  fc.assert(
    fc.property(fc.array(rule, { maxLength: 3 }), (rules) => {
      expect(parsePolicy(formatPolicy(rules))).toEqual(rules);
    }),
  );
});

test('a revision keeps comments and the places of rules that stay, and can be repeated', () => {
  const added = { ...eject, who: { uid: 5 } };
  const revised = revisePolicy(text, [added, wipe, eject]);
  expect(revised).toBe(`${text.replace(/.*tool=(peek|set-level).*\n/g, '')}${formatRule(added)}\n`);
  expect(revisePolicy(revised, [eject, added, wipe])).toBe(revised);
});

test.each([
  ['policy 1', 'policy 2', 'line 1: it must be "scsi-gate-policy 1"'],
  [/\n/g, '\r\n', 'line 1: it holds a byte that is not printable ASCII'],
  [/\n$/, '', 'line 7: it has no end'],
  ['allow', 'deny', 'line 3: a rule must start with "allow"'],
  ['tool=eject', 'tool=../x', 'line 3: "../x" is not a tool\'s name'],
  [' gid=24', '', 'line 3: expected gid='],
  ['gid=24', 'gid=024', 'line 3: "024" is not a decimal number'],
  ['gid=24', 'gid=4294967295', 'line 3: gid= must be at most 4294967294'],
  ['=control', '=mild', 'line 3: effect= must be one of'],
  ['0200/ffffffffffff', '0200/ffffffff00ff', 'line 3: cdb= sets a bit outside its mask'],
  ['0200/', '020000/', 'line 3: cdb= needs a value and a mask of one length'],
  ['56:16:1:8', '72:16:1:8', 'line 5: range=72:16:1:8 does not fit'],
  ['56:16:1:8', '56:16:1:65536', 'line 5: range=56:16:1:65536 does not fit'],
  ['56:16:1:8', '56:16:1:8 type=0', 'line 5: "type=0" does not belong there'],
  ['dir=out', 'dir=in', 'line 6: data= needs dir=out'],
])('refuses %s changed to %j', (from, to, message) => {
  expect(() => parsePolicy(text.replace(from, to), 'FILE')).toThrow(`FILE, ${message}`);
});

test.each([
  { device: { serial: '' } },
  { device: { vendor: 'NINE LONG' } },
  { who: { uid: -1 } },
  { maxTransfer: 2 ** 31 },
])('will not write %j, which would void the whole policy', (change) => {
  expect(() => formatPolicy([{ ...eject, ...change }])).toThrow('the new policy, line 2');
});
