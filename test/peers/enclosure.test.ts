import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeEnclosure } from '../../src/protocol/ses/join.js';
import { hex, scratch } from '../support/index.js';
import { SENSORS, saved, shelfPages } from '../support/ses-pages.js';

const alarmWords = {
  'failure predicted': 'Predicted failure',
  'fault sensed': 'Fault sensed',
  failed: ' Fail',
  'too hot': 'OT failure|Overtmp fail',
  hot: 'OT warning|Temperature warn',
  'too cold': 'UT failure',
  cold: 'UT warning',
  'AC failed': 'AC fail',
  'DC failed': 'DC fail',
  'DC overvoltage': 'DC overvoltage',
  'DC undervoltage': 'DC undervoltage',
  'DC overcurrent': 'DC overcurrent',
  high: 'Warn Over',
  low: 'Warn Under',
  'too high': 'Crit Over',
  'too low': 'Crit Under',
};

function expectSameAsSgSes(options) {
  const data = saved(shelfPages(options));
  writeFileSync(scratch('shelf.hex'), `${hex(data).replace(/(.{47}) /g, '$1\n')}\n`);
  const words = ['--join', '--status', `--inhex=${scratch('shelf.hex')}`];
  const theirs = execFileSync('sg_ses', words, { encoding: 'utf8' })
    .split(/^(?=.*Element type:)/m)
    .filter((block) => /^.*\[\d+,\d+\] +Element type/.test(block));
  const { slots, sensors } = decodeEnclosure(data);
  expect(slots.length + sensors.length).toBe(theirs.length);
  for (const ours of [...slots, ...sensors]) {
    const block = theirs.find((each) => each.startsWith(`${ours.name} [`));
    const value = (pattern) => pattern.exec(block)?.[1];
    const number = (pattern) => value(pattern) && Number(value(pattern));
    const isSet = (flags) => new RegExp(`(${flags})=1`).test(block);
    expect(ours.status, block).toBe(
      value(/, status: (.*)/)
        .toLowerCase()
        .replace(' ', '-'),
    );
    expect(ours.alarms.toSorted(), block).toEqual(
      Object.keys(alarmWords)
        .filter((alarm) => isSet(alarmWords[alarm]))
        .sort(),
    );
    expect([ours.rpm, ours.temperatureCelsius, ours.volts], block).toEqual(
      [/speed=(\d+)/, /Temperature=(-?\d+)/, /Voltage: (\S+)/].map(number),
    );
    if (!slots.includes(ours)) continue;
    expect(ours, block).toMatchObject({
      locate: isSet('Ident'),
      fault: isSet('Fault sensed|Fault reqstd'),
      poweredOff: isSet('Device off'),
      sasAddress: value(/^ +SAS address: (0x\w{16})/m),
      slot: number(/slot number: (\d+)/) ?? slots.indexOf(ours),
    });
  }
}

test.each([
  ['as made', {}],
  ['with a fast fan', { sensors: SENSORS.with(0, '01112c07') }],
  ['numbered from 1', { firstSlot: 1 }],
  ['with descriptors out of order', { order: [2, 0, 1] }],
  ['whose indexes count the overall elements', { indexOf: (at) => [1, at + 3], order: [1, 2, 0] }],
  ['with no indexes', { indexOf: () => undefined }],
])('a shelf %s is joined as by sg_ses', (_, options) => expectSameAsSgSes(options));

test('each bit of a status means what it does to sg_ses', () => {
  for (let bit = 0; bit < 24; bit++) {
    const status = `${['01', '02', '03', '04', '41', '06', '07'][bit % 7]}${(1 << bit).toString(16).padStart(6, '0')}`;
    expectSameAsSgSes({ slots: [status, '01000000'], sensors: Array(4).fill(status) });
  }
});
