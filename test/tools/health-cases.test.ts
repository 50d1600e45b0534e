import { describe, expect, test } from 'vitest';
import {
  health,
  healthMetrics,
  readLogs,
  ScsiError,
  TimeoutError,
  TransportError,
} from '../../src/index.js';
import { askEverything } from '../../src/tools/snapshot/queries.js';
import { bytes } from '../support/index.js';
import { count, logPage, parameter } from '../support/log-pages.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

const refused = checkCondition('05/24/00');
const CLEAN = bytes('2f 00 00 07 00 00 03 03 00 00 20');
const PREDICTS = bytes('2f 00 00 07 00 00 03 03 5d 10 20');
const ALERTS = bytes('2e 00 00 0a 00 1e 03 01 01 00 26 03 01 01');
const type = (code, vendor = 'ACME') => ({ 18: inquiryData({ type: code, vendor }) });

/** A unit that has and lists these pages. `instead` has other answers, by page and subpage in hex. */
function unit(pages, more = {}, instead = {}) {
  const codes = pages.map((page) => [page[0] & 0x3f, page[1]]);
  const all = [
    logPage(0, 0, [0, ...codes.flatMap(([page, subpage]) => (subpage ? [] : page))]),
    logPage(0, 0xff, codes.flat()),
    ...pages.map((page) => page.slice()),
  ];
  const log = ({ cdb }) => {
    const other = instead[Buffer.of(cdb[2] & 0x3f, cdb[3]).toString('hex')];
    const page = all.find((each) => (each[0] & 0x3f) === (cdb[2] & 0x3f) && each[1] === cdb[3]);
    const answer = other ?? page?.slice() ?? refused;
    // Any reading clears TapeAlert, however little it takes.
    if (page?.[0] === 0x2e) for (let at = 8; at < page.length; at += 5) page[at] = 0;
    return answer;
  };
  const absent = { 55: refused, 183: refused, 26: refused, 90: refused };
  return scripted({ 77: log, 3: bytes('70 00 00'), ...absent, ...more });
}

async function judged(...args: Parameters<typeof unit>) {
  const { verdict, checks, measurements } = await health((await unit(...args)).device);
  const byName = checks.map((check) => [check.name, `${check.verdict}: ${check.evidence}`]);
  return { verdict, ...measurements, ...Object.fromEntries(byName) };
}
const like = (pattern) => expect.stringMatching(pattern);

describe.each([
  ['clean', [CLEAN]],
  ['absent', []],
])('a prediction in sense data, with the exceptions page %s', (_, pages) => {
  const once = (code, then = {}) => [checkCondition(code), then];
  test.each([
    ['a recovered error, always', () => ({ 0: checkCondition('01/5d/10') })],
    ['a recovered error, to the open alone', () => ({ 0: once('01/5d/10') })],
    ['a unit attention, to the open alone', () => ({ 0: once('06/5d/10') })],
    ['a unit attention, always', () => ({ 0: checkCondition('06/5d/10') })],
    ['no sense key', () => ({ 0: once('00/5d/10') })],
    ['with the last query', () => ({ 183: once('06/5d/10', refused) })],
    ['held for REQUEST SENSE', () => ({ 3: bytes('72 00 5d 10 00 00 00 00') })],
  ])('%s', async (_, answers) => {
    expect(await judged(pages, answers())).toMatchObject({
      verdict: 'failing',
      prediction: like(/^failing.*impending failure/i),
    });
  });

  test.each(['01/0b/01', '06/5d/ff'])('%s is a warning', async (code) => {
    expect((await judged(pages, { 0: once(code) })).prediction).toMatch(/^warning/);
  });
});

test('a zoned disk has its grown defects counted', async () => {
  expect(await judged([CLEAN], { ...type(0x14), 183: bytes('000c0000 00001f40') })).toMatchObject({
    verdict: 'warning',
    grownDefects: 1000,
  });
});

test.each([refused, new TimeoutError('late')])("a vendor's defect list warns", async (other) => {
  const found = await judged([CLEAN], { 183: bytes('000e0000 00001f40'), 55: other });
  expect(found).toMatchObject({ verdict: 'warning', defects: like(/count unknown/) });
  expect(found.grownDefects).toBeUndefined();
});

test.each([
  ['55 01 00 08 00 00 03 04 00 00 00 c8', 'warning', { pendingSectors: 200 }],
  ['55 01 00 08 00 00 03 04 00 00 00 00', 'good', { pendingSectors: 0 }],
  [
    '15 00 00 10 00 00 03 0c 00 00 01 00 00 03 00 05 00 00 00 05',
    'warning',
    { 'medium-scan': like(/fatal error/), powerOnHours: 4 },
  ],
  ['15 00 00 10 00 00 03 0c 00 00 01 00 00 04 00 00 00 00 00 00', 'warning', {}],
  ['08 00 00 08 00 03 00 04 00 00 00 07', 'warning', { reassigned: like(/7 blocks/) }],
  ['08 00 00 08 00 03 00 04 ff ff ff ff', 'good', { reassigned: like(/not reported/) }],
  ['06 00 00 05 00 00 00 01 09', 'good', { nonMediumErrors: 9n }],
  ['07 00 00 05 00 00 01 01 41', 'good', { 'error-events': 'unknown: 1 logged' }],
  ['3e 00 00 08 00 00 00 04 00 00 02 58', 'good', { powerOnHours: 10 }],
])('the log %s is %s', async (page, verdict, rest) => {
  expect(await judged([CLEAN, bytes(page)], type(0, 'SEAGATE'))).toMatchObject({
    verdict,
    ...rest,
  });
});

test.each([
  [0x28, 'good'],
  [0x47, 'warning'],
  [0xfb, 'warning'],
])('a sensor that reads %i between limits of 5 and 60 is %s', async (now, verdict) => {
  const reading = logPage(0x0d, 1, parameter(0, [0, now, 0, 0, 0, 0]));
  const limits = logPage(0x0d, 2, parameter(0, [70, 70, 0, 0, 60, 60, 5, 5]));
  expect((await judged([CLEAN, reading, limits])).environment).toMatch(new RegExp(`^${verdict}`));
});

test.each([
  [0x01, '14 00 00 0a 00 0e 03 01 02 00 0f 03 01 05', '2 hard write errors, 5 hard read errors'],
  [0x14, '54 01 00 0c 00 0a 03 08 00 00 00 00 00 00 00 03', '3 write rule violations'],
  [0x00, '37 00 00 08 00 01 00 04 00 00 01 00', '256 blocks received'],
  [0x00, '19 00 00 14 00 01 02 10 0000000000000007 0000000000000009', '7 reads, 9 writes'],
])('the use of a unit of type %i is read from %s', async (code, page, counts) => {
  expect((await judged([bytes(page)], type(code, 'HGST'))).usage).toBe(`unknown: ${counts}`);
});

test('reports that are switched off are pointed out', async () => {
  const modes = bytes('0012 0000 0000 0000 1c0a 0800 00000000 00000000');
  const off = like(/^unknown.*DEXCPT/);
  expect(await judged([CLEAN], { 90: modes })).toMatchObject({
    verdict: 'unknown',
    prediction: off,
    settings: off,
  });
  expect((await judged([PREDICTS], { 90: modes })).verdict).toBe('failing');
});

describe.each([
  ['a reservation', { status: 0x18 }, /reservation/i],
  ['a busy unit', { status: 0x08 }, /busy/i],
  ['a timeout', new TimeoutError('late'), /late/],
  ['a lost link', new TransportError('cut'), /cut/],
  ['a denial', new ScsiError('EPERM', 'no grant'), /no grant/],
])('%s', (_, answer, words) => {
  test('on the defect list leaves the prediction standing', async () => {
    expect(await judged([PREDICTS], { 183: answer })).toMatchObject({
      verdict: 'failing',
      defects: like(words),
    });
    expect((await judged([CLEAN], { 183: answer })).verdict).toBe('unknown');
  });

  test('on the prediction leaves the defects standing', async () => {
    const defects = { 183: bytes('000c0000 00000008') };
    expect(await judged([CLEAN], defects, { '2f00': answer })).toMatchObject({
      verdict: 'warning',
      prediction: like(words),
    });
  });
});

test('a list of pages that cannot be read does not hide the pages', async () => {
  const found = await judged([PREDICTS], {}, { '0000': checkCondition('04/44/00') });
  expect(found.verdict).toBe('failing');
});

test('a unit that hangs on LOG SENSE is asked three times', async () => {
  const { device, sent } = await unit([], { 77: new TimeoutError('late') });
  expect((await health(device)).verdict).toBe('unknown');
  expect(sent.filter((cdb) => cdb.startsWith('4d'))).toHaveLength(3);
});

test('a unit that has gone, or a missing grant, is an error', async () => {
  const [gone, denied] = [new ScsiError('ENXIO', 'gone'), new ScsiError('EPERM', 'no grant')];
  const all = (error) => ({ 3: error, 77: error, 183: error });
  await expect(judged([], { ...all(gone), 0: [{}, gone] })).rejects.toBe(gone);
  await expect(judged([], all(denied))).rejects.toBe(denied);
});

test.each([
  ['03/31/00', 'warning', /format. will mend/],
  ['03/31/01', 'warning', /format. will mend/],
  ['02/31/00', 'warning', /format. will mend/],
  ['02/04/0b', 'unknown', /standby/i],
  ['02/04/11', 'unknown', /spinup/i],
  ['02/04/03', 'warning', /manual/i],
])('a unit that answers %s is %s', async (code, verdict, words) => {
  expect(await judged([CLEAN], { 0: checkCondition(code) })).toMatchObject({
    verdict,
    ready: like(words),
  });
});

const deferred = { status: 2, sense: bytes('71 00 04 00000000 0a 00000000 32 00 00000000') };
test.each([
  ['deferred, to the open', { 0: [deferred, {}] }, /spare/i],
  ['deferred, to a later query', { 183: [deferred, refused] }, /spare/i],
  ['to the open', { 0: [checkCondition('04/3e/03'), {}] }, /self-test/i],
  ['held for REQUEST SENSE', { 3: bytes('72 04 3e 03 00 00 00 00') }, /self-test/i],
])('a hardware error told once fails the unit: %s', async (_, answers, words) => {
  expect(await judged([CLEAN], answers)).toMatchObject({ verdict: 'failing', ready: like(words) });
});

test.each([
  ['self-test', '10 00 00 00', '1000'],
  ['pending-defects', '55 01 00 00', '1501'],
])('a listed %s page that is refused leaves doubt', async (name, page, code) => {
  expect(await judged([CLEAN, bytes(page)], {}, { [code]: refused })).toMatchObject({
    verdict: 'unknown',
    [name]: like(/lists the page, but refuses/),
  });
});

test.each([
  ['03/1c/02', 'unknown', /could not be read.*defect list/i],
  ['0b/00/00', 'unknown', /could not be read/],
  ['00/1c/02', 'good', /not reported/],
])('a defect list that answers %s is %s', async (code, verdict, words) => {
  expect(await judged([CLEAN], { 183: checkCondition(code) })).toMatchObject({
    verdict,
    defects: like(words),
  });
});

test('an aborted READ DEFECT DATA(12) falls back to the short form', async () => {
  const answers = { 183: checkCondition('0b/00/00'), 55: bytes('000c1f40') };
  expect(await judged([CLEAN], answers)).toMatchObject({ verdict: 'warning', grownDefects: 1000 });
});

describe('a tape drive', () => {
  const standing = (flags) => bytes(`12 00 00 0c 00 00 03 08 ${flags.padEnd(16, '0')}`);
  const counters = [2, 3].map((page) => logPage(page, 0, count(6, 0)));
  const dirty = (value) => logPage(0x0c, 0, count(0x100, value, 8));
  const volume = (valid, errors) =>
    logPage(
      0x17,
      0,
      count(0, valid, 1),
      count(1, 12),
      count(4, 0),
      count(9, errors),
      parameter(0x42, [...Buffer.from('ABC123L5')], 1),
    );
  const sound = [...counters, standing(''), dirty(0), volume(1, 0)];
  /** The first page of each code answers. */
  const having = (...pages) => judged([...pages, ...sound], type(1));

  test('is good with no standing alert and no uncorrected error', async () => {
    expect(await having()).toMatchObject({ verdict: 'good', cleaningNeeded: false });
    expect((await judged(counters, type(1))).verdict).toBe('unknown');
    expect((await judged([standing('')], type(1))).verdict).toBe('unknown');
  });

  test.each([
    ['its own parameter', dirty(1)],
    ['a standing flag', standing('000008')],
    ['TapeAlert', bytes('2e 00 00 05 00 14 03 01 01')],
  ])('wants cleaning by %s', async (_, page) => {
    expect(await having(page)).toMatchObject({
      verdict: 'warning',
      cleaning: like(/^warning: the drive wants cleaning/),
      cleaningNeeded: true,
    });
  });

  test('still fails once TapeAlert has been read', async () => {
    const { device } = await unit([ALERTS, standing('00000004'), ...sound], type(1));
    await health(device);
    const again = await health(device);
    expect(again).toMatchObject({
      verdict: 'failing',
      measurements: { tapeAlerts: [], standingAlerts: [0x1e] },
    });
    expect(healthMetrics(device, again)).toMatch(
      /standing_alert.*"0x1e"} 1\n.*cleaning_needed\{[^}]*} 0/s,
    );
  });

  test("warns of its cartridge's errors, unless the page is not valid", async () => {
    expect(await having(volume(1, 3))).toMatchObject({
      verdict: 'warning',
      cartridge: 'warning: ABC123L5: 3 unrecovered errors in 12 loads',
    });
    expect((await having(volume(0, 3))).cartridge).toMatch(/^unknown: .*no figures/);
  });

  test('is not good if a page that could hold a fault was cut', async () => {
    const cut = await having(volume(1, 3).subarray(0, 28));
    expect(cut).toMatchObject({ verdict: 'unknown', cartridge: like(/cut short/) });
  });
});

describe('TapeAlert', () => {
  test.each([
    [1, '09', 'warning'],
    [1, '17', 'warning'],
    [8, '09', 'failing'],
  ])('on type %i, flag 0x%s is %s', async (code, flag, verdict) => {
    expect((await judged([bytes(`2e 00 00 05 00 ${flag} 03 01 01`)], type(code))).verdict).toBe(
      verdict,
    );
  });

  const fetches = (sent) => sent.filter((cdb) => cdb.startsWith('4d 00 6e'));
  const ONCE = ['4d 00 6e 00 00 00 00 10 00 00'];

  test('is fetched once by health, and fails the drive', async () => {
    const { device, sent } = await unit([ALERTS], type(1));
    const { verdict, checks } = await health(device);
    expect([verdict, fetches(sent)]).toEqual(['failing', ONCE]);
    expect(checks.at(-1)?.evidence).toMatch(/hardware fault.*predicts its failure/);
    expect((await health(device)).verdict).toBe('unknown');
  });

  test('keeps each flag in the metrics', async () => {
    const { device } = await unit([ALERTS], type(1));
    const samples = healthMetrics(device, await health(device)).match(/^scsi_tape_alert.*/gm);
    expect(samples).toEqual([like(/flag="0x1e"} 1$/), like(/flag="0x26"} 1$/)]);
  });

  test("has a changer's own meanings", async () => {
    const found = await judged([bytes('2e 00 00 05 00 10 03 01 01')], type(8));
    expect(found['tape-alert']).toBe('warning: the door is open (0x10)');
  });

  test.each([undefined, 'tape-alert'])('is fetched once by logs, for the page %s', async (page) => {
    const { device, sent } = await unit([ALERTS, CLEAN], type(1));
    expect(await readLogs(device, { page })).toContainEqual(
      expect.objectContaining({ bytes: ALERTS }),
    );
    expect(fetches(sent)).toEqual(ONCE);
  });

  test('stays on the drive if logs fails on another page', async () => {
    const broken = { '2f00': checkCondition('04/44/00') };
    const { device, sent } = await unit([ALERTS, CLEAN], type(1), broken);
    await expect(readLogs(device)).rejects.toMatchObject({ sense: { key: 4 } });
    expect(fetches(sent)).toEqual([]);
  });

  test('is fetched once by a snapshot, as its last command', async () => {
    const { device, sent } = await unit([ALERTS], { ...type(1), 160: refused, 163: refused });
    await askEverything(device, (query) => query().catch(() => undefined));
    expect([fetches(sent), sent.slice(-1)]).toEqual([ONCE, ONCE]);
  });
});
