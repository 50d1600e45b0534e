import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchesRequest } from '../../../src/gate/match.js';
import { formatPolicy, parsePolicy } from '../../../src/gate/policy-file.js';
import { stricter } from '../../../src/protocol/effect.js';
import { classify } from '../../../src/protocol/standards/index.js';
import { loadToolFile, toolFileRules } from '../../../src/tools/tool-file/index.js';
import { fillSteps } from '../../../src/tools/tool-file/plan.js';
import { bytes, hex } from '../../support/index.js';
import { example, tool } from './support.js';

const range = (min, max) => Array.from({ length: max - min + 1 }, (_, index) => min + index);
const small = fc.nat(7);
const parameter = fc.oneof(
  fc.constant({ declared: { type: 'boolean' }, values: [false, true], numbers: [0, 1] }),
  fc.tuple(small, small).map((ends) => {
    const [min, max] = ends.sort();
    const numbers = range(min, max);
    return { declared: { type: 'integer', min, max }, values: numbers, numbers };
  }),
  fc.uniqueArray(small, { minLength: 1, maxLength: 4 }).map((numbers) => ({
    declared: { type: 'choice', choices: Object.fromEntries(numbers.map((n) => [`w${n}`, n])) },
    values: numbers.map((n) => `w${n}`),
    numbers,
  })),
);

test('the rules allow what the file can send, and nothing else', () => {
  // Three fields of 3 bits: two in the CDB, which may cross a byte's edge, and one in the data.
  const offsets = fc.tuple(fc.nat(12), fc.nat(12), fc.nat(13));
  const property = fc.property(parameter, parameter, offsets, fc.nat(2), (a, b, at, order) => {
    const places = [8 + at[0], 24 + at[1], at[2]];
    const names = ['aab', 'aba', 'baa'][order];
    const fields = places.map((offset, index) => ({
      byte: offset >> 3,
      bit: 7 - (offset & 7),
      width: 3,
      parameter: names[index],
    }));
    const data = { out: '00 00 5a', fields: fields.slice(2) };
    const file = tool({
      parameters: { a: a.declared, b: b.declared },
      steps: [{ cdb: 'c0 00 00 00 00 81', effect: 'query', fields: fields.slice(0, 2), data }],
    });
    const rules = parsePolicy(
      formatPolicy(toolFileRules(file).map((rule) => ({ ...rule, who: { gid: 24 } }))),
    );
    // CDB and data as one number of 72 bits, worked out apart from the code under test.
    const whole = (numbers) =>
      numbers.reduce(
        (sum, number, index) =>
          sum | (BigInt(number) << BigInt((index < 2 ? 69 : 21) - places[index])),
        0xc0000000008100005an,
      );
    const allowed = (value) => {
      const all = bytes(value.toString(16).padStart(18, '0'));
      const attempt = { cdb: all.slice(0, 6), direction: 'out', data: all.slice(6) };
      return rules.some((rule) => matchesRequest(rule, attempt));
    };

    const meant = new Set();
    for (const [i, x] of a.numbers.entries()) {
      for (const [j, y] of b.numbers.entries()) {
        const value = whole([...names].map((name) => (name === 'a' ? x : y)));
        const [filled] = fillSteps(file, { a: a.values[i], b: b.values[j] });
        expect(Buffer.concat([filled.cdb, filled.data]).toString('hex')).toBe(value.toString(16));
        meant.add(value);
      }
    }
    const [one] = meant;
    const tried = [
      ...range(0, 511).map((n) => whole([n >> 6, (n >> 3) & 7, n & 7])),
      ...range(0, 71).map((bit) => one ^ (1n << BigInt(bit))),
    ];
    expect(tried.filter((value) => allowed(value) !== meant.has(value))).toEqual([]);
    expect(rules.every(({ effect }) => effect === 'control')).toBe(true);
  });
  fc.assert(property, { seed: 1988, numRuns: 100 });
});

test('no value makes a CDB stricter in the standards than its step and its rules are', () => {
  const seen = new Set();
  const commands = fc.constantFrom(
    ['1b 00 00 00 00 00', 4],
    ['1d 00 00 00 00 00', 1],
    ['48 00 00 00 00 00 00 00 00 00', 1],
    ['85 06 20 00 00 00 00 00 00 00 00 00 00 00 00 00', 14],
  );
  const types = fc.subarray([0, 5, 7], { minLength: 1 });
  const property = fc.property(commands, types, fc.nat(240), fc.nat(15), (step, on, min, span) => {
    const [cdb, byte] = step;
    const file = tool({
      devices: on.map((type) => ({ type })),
      parameters: { n: { type: 'integer', min, max: min + span } },
      steps: [{ cdb, effect: 'query', fields: [{ byte, parameter: 'n' }] }],
    });
    const effects = [file.effect, ...toolFileRules(file).map(({ effect }) => effect)];
    for (const n of range(min, min + span)) {
      const [filled] = fillSteps(file, { n });
      for (const type of on) {
        const standard = classify(filled.cdb, type).effect;
        seen.add(standard);
        for (const effect of effects)
          expect(stricter(effect, standard), hex(filled.cdb)).toBe(effect);
      }
    }
  });
  fc.assert(property, { seed: 1988, numRuns: 300 });
  expect(seen.size).toBe(4);
});

test('a rule binds the device, the direction and the length', async () => {
  const [pause] = toolFileRules(await loadToolFile(example('hitachi-play')));
  expect(pause.device).toEqual({ type: 5, removable: true, vendor: 'HITACHI' });
  const cdb = bytes('e1 00 00 00 00 00 00 00 00 00 00 00');
  const allows = (direction, length) =>
    matchesRequest(pause, { cdb, direction, data: new Uint8Array(length) });
  expect([allows('in', 3), allows('in', 4), allows('out', 3)]).toEqual([true, false, false]);
});

test('what the gate cannot check exactly is not granted', () => {
  const step = { cdb: 'c0 00 00 00 00 00', effect: 'control' };
  const long = tool({ steps: [{ ...step, data: { out: '00'.repeat(513) } }] });
  expect(() => toolFileRules(long)).toThrow('at most 512 bytes');
  const twice = tool({
    parameters: { n: { type: 'integer', max: 2000 } },
    steps: [{ ...step, fields: [1, 3].map((byte) => ({ byte, width: 16, parameter: 'n' })) }],
  });
  expect(() => toolFileRules(twice)).toThrow('over 1024 rules');
});
