import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { activateFirmware, addFault, attachUnit, open, updateFirmware } from '../../src/index.js';
import { checkImage } from '../../src/tools/firmware/image.js';
import { FirmwareRun } from '../../src/tools/firmware/run.js';
import { bytes, scratch } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

const image = Buffer.alloc(10_000, 'firmware');
const revised = Uint8Array.from([...inquiryData().subarray(0, 32), ...Buffer.from('2.0 ')]);
const unsupported = checkCondition('05/20/00');

/** A drive whose third INQUIRY, the one after the download, has a new revision. */
async function send(answers, options = {}, file = image) {
  const { device, sent } = await scripted({
    18: [inquiryData(), inquiryData(), revised],
    60: bytes('09 001000'),
    ...answers,
  });
  const outcome = await new FirmwareRun(file, options).job(device, async () => {}).catch((e) => e);
  return { outcome, sent, writes: sent.filter((cdb) => cdb.startsWith('3b')) };
}

test('the cache is flushed, and the pieces carry the whole image in order', async () => {
  const pieces = [];
  const { outcome, sent, writes } = await send({ 59: ({ data }) => void pieces.push(data) });
  expect(writes).toEqual([
    '3b 07 00 00 00 00 00 10 00 00',
    '3b 07 00 00 10 00 00 10 00 00',
    '3b 07 00 00 20 00 00 07 10 00',
  ]);
  expect(sent[sent.indexOf(writes[0]) - 1]).toMatch(/^35 /);
  expect(Buffer.concat(pieces)).toEqual(image);
  expect(outcome).toMatchObject({ state: 'updated', revisionBefore: '1.0', revisionAfter: '2.0' });
});

test.each([
  ['a capacity that is no multiple of the boundary', bytes('09 000500'), {}, '07', '04 00'],
  ['a capacity above what the adapter carries', bytes('00 ffffff'), {}, '07', '0b b8'],
  ['only offset 0', bytes('ff 100000'), {}, '05', '0b b8'],
  ['a descriptor of zeros', bytes('00 000000'), {}, '05', '0b b8'],
  ['no descriptor', unsupported, {}, '05', '0b b8'],
  ['no descriptor, and a size given', unsupported, { transferSize: 512 }, '07', '02 00'],
  ['a deferred download', bytes('09 000800'), { defer: true }, '0e', '08 00'],
])('the first piece, with %s', async (_, descriptor, options, mode, length) => {
  const { writes } = await send({ 60: descriptor }, options, image.subarray(0, 3000));
  expect(writes[0]).toBe(`3b ${mode} 00 00 00 00 00 ${length} 00`);
});

test.each([
  [{ 60: unsupported }, {}, 'does not say that it takes pieces'],
  [{}, { transferSize: 1000 }, 'takes multiples of 512'],
  [{ 60: bytes('ff 100000') }, { transferSize: 512 }, 'only the whole image'],
  [{ 53: checkCondition('03/0c/00') }, {}, 'SYNCHRONIZE CACHE'],
])('nothing is sent when it cannot be done safely: %#', async (answers, options, cause) => {
  const { outcome, writes } = await send(answers, options);
  expect([outcome.message, writes]).toEqual([expect.stringContaining(cause), []]);
});

test.each(['05/24/00', '06/29/00'])('a piece that gets %s is the last one sent', async (sense) => {
  const { outcome, writes } = await send({ 59: [{}, checkCondition(sense), {}] });
  expect(outcome.message).toContain(`(${sense}), after 4096 of 10000 bytes`);
  expect(writes).toHaveLength(2);
});

test('an adapter that lacks WRITE BUFFER is blamed, and not the file', async () => {
  const { outcome } = await send({ 59: unsupported });
  expect(outcome.hint).toContain('its adapter lacks this command');
});

test('an abort stops between two pieces', async () => {
  const stop = new AbortController();
  const { outcome, writes } = await send(
    {},
    { signal: stop.signal, onProgress: () => stop.abort() },
  );
  expect([outcome.name, writes.length]).toEqual(['AbortError', 1]);
});

test('a restart is waited for, and a drive that comes back broken is a failure', async () => {
  const slow = await send({ 0: [{}, checkCondition('02/04/01'), {}] });
  expect(slow.outcome.state).toBe('updated');
  const broken = await send({ 0: [{}, checkCondition('04/40/80')] });
  expect(broken.outcome.message).toContain('took the firmware, but has not come back');
});

test('a revision that stays is not called an update', async () => {
  expect((await send({ 18: inquiryData() })).outcome.state).toBe('unchanged');
});

test.each([
  [Buffer.alloc(0), 'is empty'],
  [gzipSync(image), 'is a gzip archive'],
  [Buffer.from('PK\x03\x04rest'), 'is a zip archive'],
  [Buffer.from(`${'\0'.repeat(257)}ustar`), 'is a tar archive'],
  [Buffer.from(`${'MZ'.padEnd(60)}\x40\0\0\0PE\0\0`), 'is a Windows program'],
  [Buffer.alloc(2 ** 24), 'is over the limit'],
])('a file that cannot be firmware is refused: %#', (file, cause) => {
  expect(() => checkImage(file)).toThrow(cause);
});

const pair = ['emu:disk', 'emu:two'];
async function attachPair(second = {}) {
  await attachUnit('two', { type: 'disk', ...second });
}

/** An image in the emulated disk's own form. */
function imageOf(revision, length = 150_000) {
  const file = Buffer.alloc(length, `EMFW${revision}`);
  file.writeUInt32BE(length, 8);
  return file;
}

async function revisionOf(name) {
  await using device = await open(name);
  return device.inquiry.revision;
}

test('drives are updated one at a time, in the order given', async () => {
  await attachPair();
  const seen = [];
  const results = await updateFirmware(pair.toReversed(), imageOf('NEW1'), {
    onProgress: ({ device }) => seen.push(device.slice(4)),
  });
  expect(seen.join(' ')).toBe('two two two disk disk disk');
  expect(results).toMatchObject(pair.map(() => ({ value: { revisionAfter: 'NEW1', pieces: 3 } })));
});

test('deferred firmware runs only once it is activated', async () => {
  const old = await revisionOf('emu:disk');
  const [early] = await activateFirmware(['emu:disk']);
  expect(early.error.hint).toContain('no deferred firmware');
  const [saved] = await updateFirmware(['emu:disk'], imageOf('NEW1'), { defer: true });
  expect(saved.value).toMatchObject({ state: 'deferred', revisionAfter: old });
  const [started] = await activateFirmware(['emu:disk']);
  expect(started.value).toMatchObject({ state: 'updated', revisionAfter: 'NEW1' });
});

test('the first failure leaves the later drives alone', async () => {
  await attachPair();
  const old = await revisionOf('emu:two');
  const tooLong = Buffer.concat([imageOf('NEW1'), image]);
  const [one, two] = await updateFirmware(pair, tooLong);
  expect([one.error.sense.asc, two.error.code]).toEqual([0x26, 'ECANCELED']);
  expect(await revisionOf('emu:two')).toBe(old);
});

test('different models are refused before any is changed', async () => {
  await attachPair({ product: 'OTHER' });
  await expect(updateFirmware(pair, imageOf('NEW1'))).rejects.toThrow('different models');
  expect(await revisionOf('emu:disk')).not.toBe('NEW1');
});

test('a drive behind USB is refused unless forced', async () => {
  await attachUnit('dock', { type: 'sata-disk' });
  await addFault('emu:dock', { kind: 'usb-bridge' });
  await expect(updateFirmware(['emu:dock'], image)).rejects.toThrow('is behind USB');
  const confirm = () => Promise.reject(new Error('asked'));
  await expect(updateFirmware(['emu:dock'], image, { force: true, confirm })).rejects.toThrow(
    'asked',
  );
});

test('the command asks first, and exits 36 for a file that is cut short', async () => {
  await attachPair();
  writeFileSync(scratch('cut.lod'), imageOf('NEW1').subarray(0, 70_000));
  const words = ['firmware', ...pair, '-i', scratch('cut.lod'), '--json'];
  expect(scsi(words).json.error.hint).toContain('Add --yes');
  expect(scsi([...words, '--dry-run']).json.devices[1].would_send).toHaveLength(2);
  const { status, json } = scsi([...words, '--yes']);
  expect(status).toBe(36);
  expect(json.devices).toMatchObject([{ state: 'unchanged' }, { error: { code: 'ECANCELED' } }]);
});

const shelfImage = (stated) => {
  const file = Buffer.alloc(9001, 'EMFW2.0 ');
  file.writeUInt32BE(stated, 8);
  return file;
};

async function onShelf(file, options = {}) {
  const shelf = await open('emu:shelf');
  const outcome = await new FirmwareRun(file, options).job(shelf, async () => {}).catch((e) => e);
  await shelf.close();
  return outcome;
}

test('a shelf takes firmware in its diagnostic page, and a failure in its status is an error', async () => {
  await attachUnit('shelf', { type: 'enclosure' });
  expect((await onShelf(undefined)).message).toContain('holds no deferred firmware');
  expect((await onShelf(shelfImage(5000))).message).toContain('found the image bad');
  expect((await onShelf(shelfImage(9999), { defer: true })).message).toContain(
    'found the image bad',
  );
  expect((await onShelf(Buffer.alloc(2 ** 22 + 1))).message).toContain('at most 4194304 bytes');
  expect((await onShelf(image, { transferSize: 1001 })).message).toContain('multiples of 4');
  expect(await onShelf(shelfImage(9001), { defer: true })).toMatchObject({
    state: 'deferred',
    bytes: 9001,
    pieces: 3,
  });
  expect(await onShelf(undefined)).toMatchObject({ state: 'updated', revisionAfter: '2.0' });
});

const microcodeStatus = (code) =>
  bytes(`0e00 0014 00000007 0000${code}00 00000000 00000000 00000000`);

test.each([
  [['01'], false, /awaits more than the file holds/],
  [['00'], true, /did not keep the firmware/],
  [['02', '83'], false, /internal error.*Do not reset/],
  [['f0'], false, /failed to take the firmware \(microcode status 0xf0\)/],
])('a shelf whose last statuses are %j has not taken it', async (codes, defer, cause) => {
  const { outcome } = await send(
    {
      18: Uint8Array.of(0x0d, ...inquiryData().subarray(1)),
      28: [bytes('00 00 0002 00 0e'), ...['00', ...codes].map(microcodeStatus)],
    },
    { defer },
    image.subarray(0, 100),
  );
  expect(`${outcome.message} ${outcome.hint}`).toMatch(cause);
});
