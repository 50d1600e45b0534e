import { describe, expect, test } from 'vitest';
import {
  addFault,
  open,
  readDefects,
  reassign,
  unmapBlocks,
  verifySurface,
} from '../../src/index.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes, hex } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

const extent = ({ cdb }) => [Buffer.from(cdb).readUInt32BE(2), Buffer.from(cdb).readUInt16BE(7)];
const touches = (request, block) => {
  const [lba, count] = extent(request);
  return block >= lba && block < lba + count;
};
const blaming = (key, lba) => ({
  status: 2,
  sense: bytes(`f000${key} ${lba.toString(16).padStart(8, '0')} 0a 00000000 1100 00000000`),
});
const scan = async (answer, options = {}) =>
  verifySurface((await scripted({ 47: answer, 40: answer })).device, options);

describe('verify', () => {
  test.each([
    ['no block', () => checkCondition('03/11/00')],
    ['the first block of the command', (request) => blaming('03', extent(request)[0])],
    ['a block elsewhere', () => blaming('03', 9999)],
  ])('finds exactly the bad blocks of a drive that blames %s', async (_, failure) => {
    const bad = [0, 14, 15, 16, 255];
    const answer = (request) => (bad.some((lba) => touches(request, lba)) ? failure(request) : {});
    expect(await scan(answer)).toMatchObject({
      verdict: 'failing',
      count: 256,
      weakBlocks: [],
      badBlocks: [
        { lba: 0, count: 1 },
        { lba: 14, count: 3 },
        { lba: 255, count: 1 },
      ],
    });
  });

  test.each(['01', '03'])('a single error of key %s makes a weak block', async (key) => {
    expect(await scan([{}, blaming(key, 5), {}])).toMatchObject({
      verdict: 'warning',
      badBlocks: [],
      weakBlocks: [{ lba: 5, count: 1 }],
    });
  });

  test('a predicted failure is a warning, and blames no block', async () => {
    expect(await scan([{}, checkCondition('01/5d/00'), {}])).toMatchObject({
      verdict: 'warning',
      weakBlocks: [],
      warnings: [expect.stringContaining('01/5D/00')],
    });
  });

  test.each(['02/3a/00', '06/28/00', '04/44/00'])(
    '%s midway leaves it incomplete',
    async (code) => {
      expect(await scan([{}, {}, checkCondition(code), {}])).toMatchObject({
        verdict: 'incomplete',
        count: 8,
        stopped: expect.stringContaining(code.toUpperCase()),
        regions: [{ lba: 0, count: 8 }],
      });
    },
  );

  test('it gives up on a dead surface, a short READ and a missing VERIFY', async () => {
    expect(await scan(checkCondition('03/11/00'), { maxBad: 10 })).toMatchObject({
      verdict: 'failing',
      badBlocks: [{ lba: 0, count: 10 }],
      stopped: expect.stringContaining('limit of 10'),
    });
    await expect(scan({ count: 0 }, { read: true })).rejects.toThrow('sent only 0 bytes');
    await expect(scan(checkCondition('05/20/00'))).rejects.toMatchObject({
      hint: expect.stringContaining('--read'),
    });
  });

  test('a first block that fails only once is weak', async () => {
    await addFault('emu:disk', { kind: 'bad-block', lba: 64, times: 1 });
    await using disk = await open('emu:disk');
    expect(await verifySurface(disk, { lba: 64, count: 8 })).toMatchObject({
      verdict: 'warning',
      weakBlocks: [{ lba: 64, count: 1 }],
    });
  });

  test('an interrupted format is not blamed on the surface', async () => {
    await addFault('emu:disk', { kind: 'interrupted-format' });
    expect(scsi('verify emu:disk')).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('A format failed or was cut short'),
    });
  });

  test('the command maps bad and slow blocks, and names the drive', async () => {
    await addFault('emu:disk', { kind: 'bad-block', lba: 4660, blocks: 3 });
    await addFault('emu:disk', { kind: 'slow-seek', lba: 4900, delayMs: 400 });
    expect(scsi('verify emu:disk --lba 4352 --count 1024')).toMatchObject({
      status: 3,
      stdout: expect.stringContaining(' 4352 ..X.s...\n'),
    });
    expect(scsi('verify emu:disk --lba 4352 --count 512 --read --json').json).toMatchObject({
      ...{ format: 'scsi-verify', version: 1, method: 'read', serial: expect.any(String) },
      bad_blocks: [{ lba: 4660, count: 3 }],
      regions: Array(4).fill({ count: 128, slowest_ms: expect.any(Number), slow: false }),
    });
  });
});

describe('defects', () => {
  test('a list longer than one transfer is read in parts', async () => {
    await addFault('emu:disk', { kind: 'bad-block', lba: 10, blocks: 300 });
    await using disk = await open('emu:disk');
    const narrow = { name: disk.name, maxTransfer: 512, send: (command) => disk.send(command) };
    const { grown, primary } = await readDefects(narrow as never);
    expect(grown.defects).toEqual(Array.from({ length: 300 }, (_, n) => ({ lba: BigInt(10 + n) })));
    expect(primary).toMatchObject({ count: 0, complete: true });
  });

  test('a drive that ignores the index gives an incomplete list, and one with none an error', async () => {
    const { device } = await scripted({ 183: bytes('000d0000 00000010 00000102 00000003') });
    expect(await readDefects(device)).toEqual({
      grown: {
        listFormat: 5,
        count: 2,
        complete: false,
        defects: [{ cylinder: 1, head: 2, sector: 3 }],
      },
    });
    const refusal = checkCondition('05/20/00');
    const none = await scripted({ 183: refusal, 55: refusal });
    await expect(readDefects(none.device)).rejects.toThrow('gives no grown or primary defect list');
  });
});

describe('reassign and unmap', () => {
  test('a block that still fails after its reassignment is reported', async () => {
    const lists = [];
    const { device } = await scripted({
      7: ({ data }) => void lists.push(hex(data)),
      40: (request) => (touches(request, 8) ? checkCondition('03/11/00') : {}),
    });
    const result = await reassign(device, {
      ranges: [
        { lba: 8, count: 1 },
        { lba: 7, count: 2 },
      ],
    });
    expect(lists).toEqual(['00 00 00 08 00 00 00 07 00 00 00 08']);
    expect(result).toMatchObject({ count: 2, badBlocks: [{ lba: 8, count: 1 }] });
  });

  test('unmap clears its ranges and no more', async () => {
    await using disk = await open('emu:disk');
    await disk.write(Buffer.alloc(4096, 1), 0);
    const result = await unmapBlocks(disk, {
      ranges: [
        { lba: 1, count: 2 },
        { lba: 6, count: 1 },
      ],
    });
    expect(result).toMatchObject({ count: 3, sampled: 3, sampledZero: 3, promisesZeros: true });
    const data = Buffer.alloc(4096);
    await disk.read(data, 0);
    expect(data.filter((_, at) => at % 512 === 0).join('')).toBe('10011101');
  });

  test("unmap keeps to the drive's limits, cuts between granules, and notices kept data", async () => {
    const limits = bytes(`00b0003c ${'00'.repeat(16)} 00000014 00000001 00000008 80000001`);
    const lists = [];
    const { device } = await scripted({
      18: ({ cdb }) => (cdb[2] === 0xb0 ? limits : inquiryData()),
      40: new Uint8Array(512).fill(1),
      66: ({ data }) => void lists.push([data[15], data[19]]),
    });
    const result = await unmapBlocks(device, { ranges: [{ lba: 3, count: 45 }] });
    expect(lists).toEqual([
      [3, 14],
      [17, 16],
      [33, 15],
    ]);
    expect(result).toMatchObject({ sampled: 45, sampledZero: 0 });
  });

  test.each([
    ['unmap emu:disk --yes', 'say which blocks'],
    ['unmap emu:disk --range 9-3 --yes', 'rising ranges'],
    ['unmap emu:disk --range 5,2097152-end --yes', 'block 2097152 is past the end'],
    ['unmap emu:disk --lba 5', 'Add --yes'],
    ['reassign emu:disk --range 0-end --yes', 'at most 1024 blocks'],
  ])('%s is refused', (args, cause) => {
    expect(scsi(args)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
  });
});

test("each grant covers its verb, and verify's reads no data", async () => {
  const ranges = [{ lba: 9, count: 2 }];
  await expectGranted('verify', 'emu:disk', (disk) => verifySurface(disk, { count: 8 }));
  await expectGranted('defects', 'emu:disk', (disk) => readDefects(disk));
  await expectGranted('unmap', 'emu:disk', (disk) => unmapBlocks(disk, { ranges }));
  await expectGranted('reassign', 'emu:disk', (disk) => reassign(disk, { ranges }));
  const reading = (disk) => verifySurface(disk, { count: 8, read: true });
  expect((await underGrant('verify', 'emu:disk', reading)).denied[0]).toMatch(/^28 /);
});
