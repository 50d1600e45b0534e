import { expect, test } from 'vitest';
import { recordReport, statusReport } from '../../commands/setup/erase-text.js';
import { erase, eraseStatus, exitEraseFailure } from '../../src/index.js';
import { bytes } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';

const fast = { pollMs: 1 };
const illegal = checkCondition('05/20/00');
const failed = checkCondition('03/31/03');
/** A disk with no command queue is taken for a USB bridge. */
const queuing = inquiryData().fill(0x02, 7, 8);
const listing = (...actions) =>
  Uint8Array.from([
    0,
    0,
    0,
    8 * actions.length,
    ...actions.flatMap((a) => [0x48, 0, 0, a, 0, 1, 0, 10]),
  ]);

/** A disk of 256 blocks, full of data. `onWrite` may answer in place of the medium. */
async function disk(answers = () => ({}), onWrite = () => undefined) {
  const medium = Buffer.alloc(256 * 512, 'secret');
  const lbaOf = (cdb) => Buffer.from(cdb).readUInt32BE(2);
  const rig = await scripted(
    {
      3: bytes('700000000000000a 00000000 0000 00 000000'),
      18: queuing,
      40: ({ cdb }) => medium.subarray(lbaOf(cdb) * 512),
      42: ({ cdb, data }) => onWrite(lbaOf(cdb), data) ?? void medium.set(data, lbaOf(cdb) * 512),
      55: illegal,
      163: listing(),
      ...answers(medium),
    },
    { maxTransfer: 8192 },
  );
  return { ...rig, medium, sanitizes: () => rig.sent.filter((cdb) => cdb.startsWith('48')) };
}
const isZeros = (data) => !data.some(Boolean);

test.each([
  [[1, 2, 3], 'sanitize-crypto', '48 a3 00 00 00 00 00 00 00 00'],
  [[1, 2], 'sanitize-block', '48 a2 00 00 00 00 00 00 00 00'],
  [[1], 'sanitize-overwrite', '48 a1 00 00 00 00 00 00 08 00'],
])('of the forms %j it takes %s', async (actions, method, cdb) => {
  const { device, sanitizes } = await disk((medium) => ({
    163: listing(...actions),
    72: () => void medium.fill(0),
  }));
  expect(await erase(device, fast)).toMatchObject({ method, verified: true, caveats: [] });
  expect(sanitizes()).toEqual([cdb]);
});

test('an overwrite is read back whole, and says what it could not reach', async () => {
  const { device, medium } = await disk();
  const record = await erase(device);
  expect(record).toMatchObject({
    method: 'overwrite',
    verified: true,
    proof: { blocksRead: 256n },
  });
  expect(record.caveats.map(({ area }) => area)).toEqual([
    'hidden-area',
    'reallocated-blocks',
    'spare-flash',
  ]);
  expect(isZeros(medium)).toBe(true);
  expect(recordReport(record).exitStatus).toBe(0);
});

/** A disk whose Block Limits page allows a WRITE SAME of 100 blocks. */
function sameDisk(onSame) {
  const limits = Buffer.alloc(64);
  limits.set([0, 0xb0, 0, 60]);
  limits[43] = 100;
  const pages = { 0: bytes('00 00 0002 00 b0'), 176: limits };
  return disk((medium) => ({
    18: ({ cdb }) => (cdb[1] & 1 ? (pages[cdb[2]] ?? illegal) : queuing),
    147: ({ cdb, data }) =>
      onSame(cdb[9]) ?? void medium.fill(data, cdb[9] * 512, (cdb[9] + cdb[13]) * 512),
  }));
}
const same = (lba, blocks) => `93 00 00 00 00 00 00 00 00 ${lba} 00 00 00 ${blocks} 00 00`;
const allSame = [same('00', '64'), same('64', '64'), same('c8', '38')];

test.each([
  ['is sent within its limit, without UNMAP', undefined, allSame, undefined],
  ['gives way to WRITE once it is refused', illegal, allSame.slice(0, 2), undefined],
  ['has WRITE redo a run with a medium error', checkCondition('03/0c/00'), allSame, undefined],
  ['is caught if it writes nothing', {}, allSame, expect.stringMatching(/marks are still/)],
])('WRITE SAME %s', async (_, second, cdbs, failure) => {
  const { device, sent, medium } = await sameDisk((lba) => (lba === 100 ? second : undefined));
  const record = await erase(device);
  expect(sent.filter((cdb) => cdb.startsWith('93'))).toEqual(cdbs);
  expect(record.proof.failure).toEqual(failure);
  expect([record.verified, isZeros(medium)]).toEqual([!failure, !failure]);
});

test.each([
  ['keeps its data', () => {}, /(\d+) of \1 marks are still/],
  ['erases only its start', (medium) => void medium.fill(0, 0, 65_536), /marks are still/],
  ['misses one byte', (medium) => void medium.fill(0).fill(1, 5200, 5201), /block 10 was not/],
])('a drive that reports success and %s is caught', async (_, act, failure) => {
  const { device } = await disk((medium) => ({ 163: listing(1), 72: () => act(medium) }));
  const record = await erase(device, fast);
  expect(record).toMatchObject({ state: 'unproven', verified: false });
  expect(record.proof.failure).toMatch(failure);
  expect(recordReport(record).exitStatus).toBe(36);
});

test.each([
  ['drops writes', {}, /0 of \d+ marks could be written/],
  ['refuses writes', checkCondition('07/27/00'), /0 of \d+ marks could be written/],
])('missing marks prove nothing on a drive that %s', async (_, answer, failure) => {
  const { device } = await disk(() => ({ 163: listing(3), 42: answer }));
  expect((await erase(device, fast)).proof.failure).toMatch(failure);
});

test('marks that cannot be read afterwards prove nothing', async () => {
  let done = false;
  const { device } = await disk((medium) => ({
    163: listing(3),
    72: () => {
      done = true;
    },
    40: ({ cdb }) => (done ? checkCondition('03/11/00') : medium.subarray(cdb[5] * 512)),
  }));
  expect((await erase(device, fast)).proof.failure).toMatch(/could not be read/);
});

test('a block that cannot be written spoils the proof, but saves no other', async () => {
  const { device, medium } = await disk(undefined, (lba, data) =>
    lba <= 100 && 100 < lba + data.length / 512 ? checkCondition('03/0c/00') : undefined,
  );
  expect((await erase(device)).proof.failure).toBe('block 100 was not overwritten');
  expect(isZeros(medium.fill(0, 100 * 512, 101 * 512))).toBe(true);
});

test.each([
  [/RESERVATION CONFLICT/, { status: 0x18 }],
  [/write protected/i, checkCondition('07/27/00')],
])('after %s, a disk is called damaged only if a write went through', async (cause, refusal) => {
  for (const [allowed, hint] of [
    [0, /^Nothing was changed/],
    [1, /^Treat it as damaged/],
  ]) {
    let writes = 0;
    const { device, medium } = await disk(undefined, () =>
      writes++ < allowed ? undefined : refusal,
    );
    await expect(erase(device)).rejects.toMatchObject({
      message: expect.stringMatching(cause),
      hint: expect.stringMatching(hint),
    });
    expect(medium.equals(Buffer.alloc(medium.length, 'secret'))).toBe(allowed === 0);
  }
});

test('a sanitize that is refused is followed by no other method', async () => {
  const { device, sent } = await disk(() => ({ 163: listing(2, 3), 72: illegal }));
  await expect(erase(device, fast)).rejects.toMatchObject({
    sense: { asc: 0x20 },
    hint: expect.stringContaining('no other method'),
  });
  expect(sent.at(-1)).toMatch(/^48 a3/);
});

test('a method that the drive lacks is refused before anything changes', async () => {
  const { device, sent } = await disk();
  await expect(erase(device, { method: 'sanitize-block' })).rejects.toThrow(/has no method/);
  expect(sent.filter((cdb) => /^(2a|48)/.test(cdb))).toEqual([]);
});

test('an overwrite that was cut short is known by its mark', async () => {
  const { device } = await disk();
  expect(await eraseStatus(device)).toEqual({ state: 'idle' });
  const stop = new AbortController();
  const onProgress = (part) => part > 0.2 && stop.abort(new Error('stopped'));
  await expect(erase(device, { signal: stop.signal, onProgress })).rejects.toThrow('stopped');
  expect(await eraseStatus(device)).toEqual({ state: 'incomplete' });
});

test('an erase that is rejoined is followed to its end, and not called verified', async () => {
  const running = checkCondition('02/04/1b');
  const { device } = await disk(() => ({ 0: [{}, running, running, running, {}] }));
  await expect(erase(device)).rejects.toThrow(/already being erased/);
  const status = await eraseStatus(device, fast);
  expect(statusReport('d', status)).toMatchObject({
    json: { state: 'ended', verified: false },
    exitStatus: 36,
  });
});

test('a failed sanitize is an error, and its drive can be released', async () => {
  let state = {};
  const { device, sanitizes } = await disk(() => ({
    0: () => state,
    163: listing(2),
    72: ({ cdb }) => {
      state = cdb[1] === 0x1f ? {} : failed;
    },
  }));
  await expect(exitEraseFailure(device)).rejects.toThrow(/not held by a failed erase/);
  await expect(erase(device, fast)).rejects.toMatchObject({ sense: { asc: 0x31, ascq: 3 } });
  expect(await eraseStatus(device)).toEqual({ state: 'failed' });
  expect(await exitEraseFailure(device)).toEqual({ state: 'released' });
  expect(sanitizes().at(-1)).toBe('48 1f 00 00 00 00 00 00 00 00');
});
