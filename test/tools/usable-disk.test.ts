import { expect, test } from 'vitest';
import { describeCapacity, format, health } from '../../src/index.js';
import { formatProblem } from '../../src/tools/capacity/problem.js';
import { bytes, hex } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

const protecting = inquiryData().with(5, 1);
const long = (flags, last = '00000000000000ff') =>
  bytes(`${last} 00000200 ${flags} ${'00'.repeat(16)}`);
const TYPE_2 = long('03 03 8000');

/** A drive that notes each command that would change it. */
async function drive(answers, refuse = () => undefined) {
  const changes = [];
  const note = ({ cdb, data }) => {
    changes.push(`${hex(cdb)}: ${hex(data)}`);
    return refuse(cdb);
  };
  const idle = bytes('700000000000000a 00000000 0000 00 000000');
  return { changes, ...(await scripted({ 3: idle, 4: note, 21: note, 85: note, ...answers })) };
}

test('the long form gives protection, the physical block and provisioning', async () => {
  const { device } = await drive({ 158: TYPE_2 });
  expect(await describeCapacity(device)).toMatchObject({
    protectionType: 2,
    physicalBlockSize: 4096,
    thin: true,
  });
});

test('an SPC-2 disk is not asked, and a long form of zeros is not believed', async () => {
  const old = await drive({ 18: inquiryData().with(2, 4) });
  await describeCapacity(old.device);
  expect(old.sent).toEqual(['25 00 00 00 00 00 00 00 00 00']);
  const { device } = await drive({ 158: new Uint8Array(32) });
  expect(await describeCapacity(device)).toEqual(device.capacity);
});

test.each([
  ['block-size', { 37: bytes('000000ff 00000208') }, ' --block-size 512'],
  ['block-size', { 37: bytes('000000ff 00001040') }, ' --block-size 4096'],
  ['protection', { 18: protecting, 158: TYPE_2 }, ''],
  ['interrupted-format', { 0: checkCondition('03/31/00') }, ''],
  ['interrupted-format', { 0: checkCondition('02/31/00'), 37: checkCondition('02/31/00') }, ''],
  ['no-capacity', { 37: new Uint8Array(8) }, ' --block-size 512 --resize max'],
])('%s is flagged with its remedy', async (cause, answers, flags) => {
  const { device } = await drive({ 77: checkCondition('05/20/00'), ...answers });
  const remedy = `scsi format fake${flags}`;
  expect(await formatProblem(device)).toMatchObject({ cause, remedy });
  const check = { name: 'format', verdict: 'warning', evidence: expect.stringContaining(remedy) };
  expect((await health(device)).checks).toContainEqual(check);
});

test('a format says that it removes protection, and fails if some is left', async () => {
  const { device } = await drive({ 18: protecting, 158: TYPE_2 });
  const plans = [];
  const run = format(device, { confirm: (plan) => void plans.push(plan) });
  await expect(run).rejects.toThrow('its protection type is 2, not 0');
  expect(plans).toMatchObject([{ removesProtection: 2, estimatedSeconds: 1 }]);
});

test('a fast format that is refused does not become a full one', async () => {
  const { device, changes } = await drive({}, () => checkCondition('05/24/00'));
  await expect(format(device, { fast: true })).rejects.toThrow('does not take a fast format');
  expect(changes).toEqual(['04 10 00 00 01 00: 00 02 00 00']);
});

test('more than 2^32 blocks take the long descriptor, and a size that is ignored is an error', async () => {
  const large = { 37: bytes('ffffffff 00000200'), 158: long('00000000', '00000002ffffffff') };
  const { device, changes } = await drive(large);
  await expect(format(device, { resize: 2n ** 33n })).rejects.toThrow(
    'it has 12884901888 blocks, not 8589934592',
  );
  expect(changes).toEqual([
    '55 11 00 00 00 00 00 00 18 00: 00 00 00 00 01 00 00 10 00 00 00 02 00 00 00 00 00 00 00 00 00 00 02 00',
  ]);
});

test('a drive with no capacity is asked for all of it before the format', async () => {
  const none = bytes('00000000 00000200');
  const { device, changes } = await drive({ 37: [none, none, bytes('000000ff 00000200')] });
  expect((await format(device)).capacity.blocks).toBe(256n);
  expect(changes).toEqual([
    '55 10 00 00 00 00 00 00 10 00: 00 00 00 00 00 00 00 08 ff ff ff ff 00 00 02 00',
    '04 10 00 00 00 00: 00 02 00 00',
  ]);
});

test.each([
  [{ fast: true, interleave: 2 }, 'takes no interleave'],
  [{ protection: 1 }, 'cannot have protection'],
  [{ resize: 0 }, 'number of blocks from 1'],
])('%o is refused with nothing sent', async (options, cause) => {
  const { device, sent } = await drive({});
  await expect(format(device, options)).rejects.toThrow(cause);
  expect(sent).toEqual([]);
});
