import fc from 'fast-check';
import { expect, test } from 'vitest';
import { modesReport } from '../../commands/setup/modes-text.js';
import { toJson } from '../../src/cli/json.js';
import { MalformedError } from '../../src/protocol/errors.js';
import { modeLayouts } from '../../src/protocol/pages/modes/catalog.js';
import { decodeModeReplies, MAX_MODE_BYTES } from '../../src/protocol/pages/modes/index.js';
import { bytes } from '../support/index.js';

const caching = '88 0a 04 00 ffff 0000 0000 0000';
const six = `17 00 10 08 00000100 00000200 ${caching}`;
const ten = `001a 00 10 0000 0008 00000100 00000200 ${caching}`;
const phys = `5901 0064 0006 0002 ${'0000 0000 1009 0800 5000c50012345678'.padEnd(100, '0').repeat(2)}`;

const outline = (text, options?) =>
  decodeModeReplies(bytes(text), options).map(({ form = 'bare', pages }) =>
    [form, ...pages.map(({ name = '?', truncated }) => (truncated ? `${name}…` : name))].join(' '),
  );

test.each([
  [six, ['6 caching']],
  [ten, ['10 caching']],
  [`0f 00 00 00 ${caching}`, ['6 caching']],
  [`0022 0000 0100 0010 0000000100000000 00000000 00001000 ${caching}`, ['10 caching']],
  [`${ten} ${six} ${ten}`, ['10 caching', '6 caching', '10 caching']],
  [`${six} 0000 0000 0000 0000 00`, ['6 caching']],
  [`${ten} ffff ffff ffff ffff ff`, ['10 caching']],
  [`01 0a c0 08 0000 0000 0800 0000 ${caching} 3002 abcd`, ['bare error-recovery caching ?']],
  [six.slice(0, -10), ['6 caching…']],
  [ten.slice(0, -10), ['10 caching…']],
  [caching.slice(0, -10), ['bare caching…']],
  ['03 00 00 00', ['6']],
])('%s is %j', (text, expected) => expect(outline(text)).toEqual(expected));

test('the type of device decides what a number means', () => {
  const page = '0d 06 00 05 003c 004b';
  expect(outline(page)).toEqual(['bare old-power']);
  expect(outline(page, { deviceType: 1 })).toEqual(['bare ?']);
  const [{ pages }] = decodeModeReplies(bytes(`${page} 0e0e 0400 0000 004b 01ff 0280 0000 0000`), {
    deviceType: 5,
  });
  const values = pages.flatMap(({ fields }) => fields.map(({ name, current }) => [name, current]));
  expect(Object.fromEntries(values)).toMatchObject({
    ITM: 5,
    S_PER_M: 60,
    F_PER_S: 75,
    IMMED: 1,
    SOTC: 0,
    LBPS: 75,
    P0_CH: 1,
    P0_VOL: 255,
    P1_CH: 2,
    P1_VOL: 128,
  });
});

test('a field that did not arrive whole is absent', () => {
  const [{ pages }] = decodeModeReplies(bytes('17 00 00 00 08 12 04 00 ff'), { form: 6 });
  expect(pages[0].fields.at(-1).name).toBe('WRP');
});

test('an unknown page is shown in hex', () => {
  const text = modesReport(decodeModeReplies(bytes('07 00 00 00 30 02 ab cd'))).text();
  expect(text).toMatch(/Unknown page \[0x30\]\n +000000 +30 02 ab cd/);
});

test('nonsense and too much are refused', () => {
  for (const data of [bytes(''), bytes('ffff ffff ffff ffff')]) {
    expect(() => decodeModeReplies(data)).toThrow(MalformedError);
  }
  expect(() => decodeModeReplies(new Uint8Array(MAX_MODE_BYTES + 1))).toThrow('262144 bytes');
});

test('a name stands for one field', () => {
  const names = modeLayouts
    .filter(({ title }) => title !== 'Port')
    .flatMap(({ fields, records }) =>
      [...fields, ...(records?.fields ?? [])].map(([name]) => name),
    );
  expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
});

test('no cut, padded or corrupt reply crashes', () => {
  const damaged = fc
    .tuple(
      fc.constantFrom(six, ten, caching, phys, `${ten} ${six}`).map(bytes),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 }),
      fc.nat(120),
      fc.uint8Array(),
    )
    .map(([data, changes, cut, padding]) => {
      for (const [at, byte] of changes) data[at % data.length] = byte;
      return Uint8Array.of(...data.subarray(0, cut), ...padding);
    });
  const options = fc.record({
    form: fc.constantFrom(undefined, 6, 10),
    deviceType: fc.constantFrom(undefined, 0, 5, 8),
  });
  fc.assert(
    fc.property(fc.oneof(damaged, fc.uint8Array({ maxLength: 300 })), options, (data, given) => {
      try {
        const report = modesReport(decodeModeReplies(data, given));
        expect(report.text()).not.toMatch(/undefined|NaN/);
        const { pages } = JSON.parse(toJson(report.json));
        expect(pages.map((page) => page.bytes).join('').length / 2).toBeLessThanOrEqual(
          data.length,
        );
      } catch (error) {
        if (!(error instanceof MalformedError)) throw error;
      }
    }),
    { seed: 6, numRuns: 400 },
  );
});
