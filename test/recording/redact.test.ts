import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as api from '../../src/index.js';
import { parseRecording } from '../../src/recording/parse.js';
import { askEverything } from '../../src/tools/snapshot/queries.js';
import { redact } from '../../src/tools/snapshot/redact.js';
import { expectGranted } from '../support/grants.js';
import { bytes, scratch } from '../support/index.js';
import { linesFor, runVerbs } from '../support/query-verbs.js';

const ascii = (text, length = 0) => Buffer.from(text.padEnd(length), 'latin1').toString('hex');
const counted = (width, digits) =>
  bytes(digits)
    .length.toString(16)
    .padStart(2 * width, '0') + digits;
const zeros = (count) => '00'.repeat(count);
const WWN = '5000c500a1b2c3d4';
const SERIAL = 'ZA1B2C3D4E';
const HOST = 'backup.example.com';

function holds(data, name) {
  const forms = [
    Buffer.from(name),
    /^(0x)?[\da-f]{16}$/.test(name) && Buffer.from(name.slice(-16), 'hex'),
  ];
  const swapped = (from) =>
    Buffer.from(data.subarray(from, from + ((data.length - from) & ~1))).swap16();
  const views = data.length > 1 ? [Buffer.from(data), swapped(0), swapped(1)] : [];
  return forms.some((form) => form && views.some((view) => view.includes(form)));
}

const attribute = (id, value) => `00000000 ${id} 01 ${counted(2, value)}`;
const parameter = (page, code, value) => `${page}00 ${counted(2, `${code}01${counted(1, value)}`)}`;
const shelf = (page, body) => `${page}00 ${counted(2, `00000000 ${body}`)}`;
const registrant = (id) => `00000001 ${counted(4, `${zeros(20)} ${counted(4, id)}`)}`;
const element = (flags, rest) =>
  `${zeros(8)} 02${flags} ${counted(2, zeros(12) + rest).slice(0, 4)} 00 ${counted(3, zeros(12) + rest)}`;
const enclosure = (name, extra = '') => `110000 ${counted(1, name + zeros(28) + extra)}`;

// Each name is in one reply only, so that no other place can give it away.
test.each([
  [
    'a management address',
    '120185',
    `0085 ${counted(2, `0000${counted(2, ascii(`http://${HOST}/`))}`)}`,
    HOST,
  ],
  ["a tape drive's second serial number", '1201b1', `01b1 ${counted(2, ascii(SERIAL))}`, SERIAL],
  ["a library's serial number", '1201b3', `01b3 ${counted(2, ascii(SERIAL))}`, SERIAL],
  ['a constituent', '12018b', `008b ${counted(2, zeros(40) + WWN)}`, WWN],
  ["a vendor's VPD page", '1201c1', `00c1 ${counted(2, ascii(` ${SERIAL} `))}`, SERIAL],
  ['device statistics', '4d0054', parameter('14', '0041', ascii(SERIAL)), SERIAL],
  ['volume statistics', '4d0057', parameter('17', '0042', ascii('ABC123L8', 32)), 'ABC123'],
  ["a vendor's log", '4d0073', parameter('33', '0001', ascii(SERIAL)), SERIAL],
  ["a cartridge's host", '8c', attribute('0807', ascii('vault', 80)), 'vault'],
  ["a cartridge's former drive", '8c', attribute('020c', ascii(`IBM     ${SERIAL}`, 40)), SERIAL],
  ["a cartridge's unique ID", '8c', attribute('0820', ascii(SERIAL, 36)), SERIAL],
  ["a key's label", 'a220', `${zeros(24)} 0000 ${counted(2, ascii('payroll'))}`, 'payroll'],
  ['an alternate tag', 'b8', element('c0', ascii('', 36) + ascii('ABC123L8', 36)), 'ABC123'],
  ["a library's drive", 'b8', element('00', `020000${counted(1, ascii(SERIAL))}`), SERIAL],
  ['a reservation key', '5e00', `00000001 00000008 ${WWN}`, WWN],
  ["a holder's key", '5e01', `00000001 00000010 ${WWN} ${zeros(8)}`, WWN],
  ['a SAS initiator', '5e03', registrant(`06000000 ${WWN} ${zeros(12)}`), WWN],
  [
    'an iSCSI initiator',
    '5e03',
    registrant(`4500${counted(2, ascii(`iqn.2001-04.${HOST},i,0x00023d000001\0`))}`),
    HOST,
  ],
  [
    'an iSCSI session',
    '5e03',
    registrant(`4500${counted(2, ascii('iqn.a,i,0x80a1b2c3d4e5\0'))}`),
    'a1b2c3',
  ],
  [
    'a second enclosure',
    '1c0101',
    `0101 ${counted(2, zeros(4) + enclosure(zeros(8)) + enclosure(WWN))}`,
    WWN,
  ],
  ["an enclosure's vendor data", '1c0101', shelf('01', enclosure(zeros(8), ascii(SERIAL))), SERIAL],
  [
    'a power supply',
    '1c0107',
    shelf('07', `0000${counted(2, ascii(`TP=9C;SN=${SERIAL};`))}`),
    SERIAL,
  ],
  ['an expander', '1c010a', shelf('0a', `16${counted(1, `0000 02400000 ${WWN} ff00 ff01`)}`), WWN],
  [
    'an NVMe slot',
    '1c010a',
    shelf('0a', `1b${counted(1, `0000 01200000 ${ascii(SERIAL)}`)}`),
    SERIAL,
  ],
])('no name is left of %s', (_, cdb, reply, name) => {
  const data = bytes(reply);
  const end = { status: 0, count: data.length, sense: bytes('') };
  const [redacted] = redact([{ cdb: bytes(cdb), data, end }], 'P');
  expect([holds(data, name), holds(redacted.data, name)]).toEqual([true, false]);
  expect(redacted.data).toHaveLength(data.length);
});

const NAMING_KEY = /serial|wwn|address|barcode|volume_tag|^shelf$|^keys?$|^last_drive$/;

function namesShown(value, key = '') {
  if (Array.isArray(value)) return value.flatMap((each) => namesShown(each, key));
  if (value && typeof value === 'object')
    return Object.entries(value).flatMap(([inner, each]) => namesShown(each, inner));
  return typeof value === 'string' && value.length >= 6 && NAMING_KEY.test(key) ? [value] : [];
}

async function registered(unit) {
  await using device = await api.open(unit);
  await api.registerKey(device, { key: 0xc0a80107deadn });
}

test.each([
  [
    'sata-disk',
    { size: 2 ** 20 },
    'health',
    (unit) => api.addFault(unit, { kind: 'attribute', attribute: 5, value: 8 }),
  ],
  ['enclosure', {}, 'enclosure', (unit) => api.addFault(unit, { kind: 'failed-fan', sensor: 1 })],
  ['tape', {}, 'tape status', () => {}],
  ['changer', { cartridges: 'tape' }, 'changer status', () => {}],
  ['disk', { size: 2 ** 20, alua: true }, 'reservation status', registered],
])('a redacted %s keeps its verdicts and loses its names', async (type, options, verb, prepare) => {
  const unit = 'emu:subject';
  await api.attachUnit('subject', { type, ...options });
  await prepare(unit);
  await api.snapshot(unit, scratch('plain'));
  await api.snapshot(unit, scratch('redacted'), { redact: true });
  const verbs = [...new Set(['health', 'vpd', verb])];
  const devices = [unit, `replay:${scratch('plain')}`, `replay:${scratch('redacted')}`];
  const all = runVerbs(
    devices.flatMap((name) => linesFor(verbs, name).map((line) => [...line, '--json'])),
  );
  const [live, plain, redacted] = devices.map((name) =>
    Object.fromEntries(
      all
        .splice(0, verbs.length)
        .map(({ status, stdout }, at) => [
          verbs[at],
          { status, json: JSON.parse(stdout.replaceAll(name, 'UNIT')) },
        ]),
    ),
  );
  const verdicts = (results) => [
    Object.entries(results).map(([each, { status }]) => `${each} ${status}`),
    results.health.json.checks.map(({ name, verdict }) => `${name} ${verdict}`),
    results.health.json.measurements,
  ];
  expect(live[verb].json.error).toBeUndefined();
  expect(verdicts(plain)).toEqual(verdicts(live));
  expect(verdicts(redacted)).toEqual(verdicts(live));

  expect(namesShown(plain[verb].json)).not.toEqual([]);
  const names = [...new Set(namesShown(plain))];
  const found = (file) => {
    const { exchanges } = parseRecording(readFileSync(scratch(file), 'utf8'), file);
    return names.filter((name) => exchanges.some(({ data }) => holds(data, name)));
  };
  expect([found('plain'), found('redacted')]).toEqual([names, []]);

  await expectGranted('snapshot', unit, (device) =>
    askEverything(device, async (query) => query().catch(() => undefined)),
  );
});
