import { expect, test } from 'vitest';
import { TimeoutError } from '../../src/protocol/errors.js';
import { health } from '../../src/tools/health/index.js';
import { abortSelfTest, selfTest, selfTestStatus } from '../../src/tools/self-test/index.js';
import { bytes } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';
import { attribute, identify, sector, smartSectors } from '../support/smart.js';

const registers = ({ count = '00', mid = '00', high = '00' }) => ({
  status: 2,
  sense: bytes(`72 01 00 1d 0000000e 09 0c 00 00 00${count} 0000 00${mid} 00${high} 00 50`),
});
const sound = [attribute(5, { preFailure: true, threshold: 10 })];

/** Answers by ATA command, or by SMART feature, or by `d5:LOG`. */
async function disk(answers = {}, attributes = sound, scsi = {}) {
  const [data, thresholds] = smartSectors(attributes);
  const script = {
    ec: identify(),
    d0: data,
    d1: thresholds,
    d4: {},
    da: registers({ mid: '4f', high: 'c2' }),
    'd5:1': sector({}),
    'd5:6': sector({}),
    ...answers,
  };
  const asked = [];
  const { device } = await scripted({
    18: inquiryData({ vendor: 'ATA' }),
    3: bytes('70 00 00 00000000 0a 00000000 0000 00000000'),
    77: checkCondition('05/20/00'),
    133: ({ cdb }) => {
      const code = (cdb[14] === 0xb0 ? cdb[4] : cdb[14]).toString(16);
      const key = code === 'd5' ? `d5:${cdb[8]}` : code;
      asked.push(code === 'd4' ? `d4:${cdb[8]}` : key);
      const answer = script[key] ?? checkCondition('0b/00/00');
      return typeof answer === 'function' ? answer(asked) : answer;
    },
    ...scsi,
  });
  return { device, asked };
}

test.each([
  [{ mid: '4f', high: 'c2' }, 'good'],
  [{ mid: 'f4', high: '2c' }, 'failing'],
  [{ mid: 'f4' }, 'failing'],
])('SMART status %o is %s', async (status, verdict) => {
  const { device } = await disk({ da: registers(status) });
  expect(await health(device)).toMatchObject({ verdict, ata: { model: 'ACME DISK' } });
});

test.each([
  [100, 'good'],
  [10, 'failing'],
])('with no registers, a score of %d is %s, and the evidence says why', async (value, verdict) => {
  const { device } = await disk({ da: {} }, [{ ...sound[0], value }]);
  const found = await health(device);
  expect(found.verdict).toBe(verdict);
  expect(found.checks[1].evidence).toContain('judged by attributes and thresholds');
});

test('a bridge that answers with zeros gives a reason and no data', async () => {
  const found = await health((await disk({ ec: new Uint8Array(512) })).device);
  expect([found.verdict, found.measurements, found.attributes]).toEqual(['unknown', {}, undefined]);
  expect(found.checks[1].evidence).toContain('no real data');
});

test('after a timeout nothing more is asked, and the disk is not good', async () => {
  const { device, asked } = await disk({ 'd5:6': new TimeoutError('timed out') });
  expect((await health(device)).verdict).toBe('unknown');
  expect(asked.at(-1)).toBe('d5:6');
});

test('wake: false asks a sleeping disk only for its power mode', async () => {
  const { device, asked } = await disk({ e5: registers({ count: '00' }) });
  expect(await health(device, { wake: false })).toMatchObject({
    verdict: 'unknown',
    asleep: true,
  });
  expect(asked).toEqual(['e5']);
});

const held = (key, code) => bytes(`70 00 ${key} 00000000 0a 00000000 ${code} 00000000`);
const once = (key, code) => ({ 3: [held(key, code), held('00', '0000')] });
const PREDICTED = {
  name: 'prediction',
  verdict: 'failing',
  evidence: expect.stringMatching(/fail/i),
};

test('a prediction that only REQUEST SENSE gives counts for an ATA disk', async () => {
  const found = await health((await disk({ da: {} }, sound, once('00', '5d10'))).device);
  expect(found.verdict).toBe('failing');
  expect(found.checks).toContainEqual(PREDICTED);
});

test.each([
  ['an awake SCSI disk', { 18: inquiryData().fill(0x02, 7, 8) }, undefined],
  ['a stopped disk', { 0: checkCondition('02/04/02') }, true],
  ['a disk that cannot say whether it sleeps', {}, undefined],
])('wake: false keeps a prediction that %s reports once', async (_name, scsi, asleep) => {
  const { device } = await disk({}, sound, { ...once('00', '5d00'), ...scsi });
  const found = await health(device, { wake: false });
  expect([found.verdict, found.asleep]).toEqual(['failing', asleep]);
  expect(found.checks).toContainEqual(PREDICTED);
});

test('wake: false keeps a hardware error that is reported once', async () => {
  const found = await health((await disk({}, sound, once('04', '4400'))).device, { wake: false });
  expect(found.checks).toContainEqual(
    expect.objectContaining({ name: 'ready', verdict: 'failing' }),
  );
});

test('a self-test is followed to its own result, not to an earlier pass', async () => {
  const statuses = [0x00, 0xf6, 0x70];
  let status = 0;
  const { device } = await disk({
    d0(asked) {
      if (asked.includes('d4:2')) status = statuses.shift();
      return smartSectors(sound, status)[0];
    },
    'd5:6': () =>
      sector({
        2: '01 00 0100',
        508: '01',
        ...(status === 0x70 && { 26: '02 70 0200 00 09', 508: '02' }),
      }),
  });
  const progress = [];
  const onProgress = (part) => progress.push(part);
  const result = await selfTest(device, { kind: 'extended', pollMs: 1, onProgress });
  expect([result.state, result.firstFailureLba, progress]).toEqual(['failed', 9n, [0.4]]);
});

test('a running test is not replaced, but can be aborted', async () => {
  const { device, asked } = await disk({ d0: smartSectors(sound, 0xf9)[0] });
  await expect(selfTest(device)).rejects.toMatchObject({ code: 'EBUSY' });
  expect((await selfTestStatus(device)).state).toBe('running');
  expect(await abortSelfTest(device)).toBe(true);
  expect(asked.filter((key) => key.startsWith('d4'))).toEqual(['d4:127']);
});
