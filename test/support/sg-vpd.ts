// Where sg_vpd prints each of our fields.
import { expect } from 'vitest';

const spaced = (name) => name.replace(/[A-Z]/g, ' $&');
const flag = (name) => `\\b${name.replace(/[A-Z]/g, '_$&')}`;
const labels = {
  wsnz: 'WSNZ\\)',
  maximumPrefetchLength: 'Maximum prefetch (?:transfer )?length',
  piiSup: 'P_I_I_SUP',
  multiNexusMicrocodeDownload: 'nexus microcode download',
  extendedSelfTestMinutes: 'completion minutes',
  maximumSenseLength: 'sense data length',
  maximumInquiryChangeLogs: 'inquiry change logs',
  maximumModePageChangeLogs: 'mode page change logs',
  ...Object.fromEntries([...'4567DEF'].map((mode) => [`dmMd${mode}`, `DM_MD_${mode}`])),
  ...Object.fromEntries(
    ['stopped', 'standbyZ', 'standbyY', 'idleA', 'idleB', 'idleC'].map((state) => [
      `${state}RecoveryMs`,
      `${flag(state)} condition recovery time \\(ms\\)`,
    ]),
  ),
  rotationRate: 'rotation rate',
  depopulationSeconds: 'DEPOPULATION_TIME',
  lbpu: 'LBPU\\)',
  lbpws: 'LBPWS\\)',
  lbpws10: 'LBPWS10\\)',
  lbprz: 'LBPRZ\\)',
  ancSup: 'ANC_SUP\\)',
  dp: 'DP\\)',
};
/** It puts these in words, or leaves them out. */
const worded = { productType: 'Product type', formFactor: 'form factor' };
export const numericPages = [0x86, 0x8a, 0xb0, 0xb1, 0xb2];

/** Checks each number and flag of a page against sg_vpd's text, and gives how many there were. */
export function expectSameNumbers(fields, printed) {
  const theirs = printed
    .replace(/: true/g, ': 1')
    .replace(/: false/g, ': 0')
    .replace('Non-rotating', 'rotation rate 1 ')
    .replace('rate is not reported', 'rate 0');
  const ours = Object.entries(fields).filter(
    ([name, value]) =>
      !['string', 'object', 'undefined'].includes(typeof value) && !(name in worded),
  );
  const found = ours.map(([name]) => {
    const label = labels[name] ?? `(?:${flag(name)}|${spaced(name)})`;
    const digits = new RegExp(`${label}[:= ]+(-1|0x[0-9a-f]+|\\d+)`, 'i').exec(theirs)?.[1];
    return [name, digits && BigInt(digits === '-1' ? 0xffffffff : digits)];
  });
  expect(Object.fromEntries(ours.map(([name, value]) => [name, BigInt(value)])), printed).toEqual(
    Object.fromEntries(found),
  );
  return ours.length;
}
