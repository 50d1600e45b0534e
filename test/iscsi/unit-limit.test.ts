import { expect, test } from 'vitest';
import { open } from '../../src/index.js';
import { bytes, scratch } from '../support/index.js';
import { inquiryData } from '../support/scripted.js';
import { scriptedTarget } from './scripted-target.js';

const MIB = 1 << 20;
const sense = (key, code) => bytes(`0012 7000${key} 00000000 0a 00000000 ${code} 00000000`);

/** A disk with 4096-byte blocks, which refuses to read more than `most` of them at once. */
async function disk(page, { most = 256, attentions = ['2900'] } = {}) {
  const reads = [];
  const { url } = await scriptedTarget(({ op, header }, send) => {
    if (op !== 1) return false;
    const cdb = header.subarray(32);
    const give = (data) => send({ op: 0x25, flags: 0x81, words: { 32: 999 }, data });
    const refuse = (data) => send({ op: 0x21, bytes: { 3: 2 }, words: { 32: 999 }, data });
    if (cdb[0] === 0x12 && cdb[1] === 0) return give(inquiryData());
    if (cdb[0] === 0x12) return page ? give(bytes(page)) : refuse(sense('05', '2400'));
    if (attentions.length > 0) return refuse(sense('06', attentions.shift()));
    if (cdb[0] === 0x25) return give(bytes('0000ffff 00001000'));
    if (cdb[0] !== 0x28) return send({ op: 0x21 });
    const blocks = cdb.readUInt16BE(7);
    reads.push(blocks);
    return blocks > most ? refuse(sense('05', '2400')) : give(Buffer.alloc(blocks * 4096));
  });
  return { url, reads };
}

test('block I/O is split to the maximum transfer length, also in a replay', async () => {
  const { url, reads } = await disk('00b0003c 00000000 00000060', { most: 96 });
  const record = scratch('limited');
  for (const [name, options] of [[url, { record }], [`replay:${record}`]] as const) {
    await using device = await open(name, options);
    expect(await device.read(Buffer.alloc(MIB), 0)).toBe(MIB);
  }
  expect(reads).toEqual([96, 96, 64]);
});

test.each([
  ['has no such page', undefined],
  ['states no limit', '00b0003c 00000000 00000000'],
  ['takes more', '00b0003c 00000000 00000200'],
  ['is a tape, whose page B0 is another', '01b0003c 00000000 00000001'],
  ['answers with another page', '0000003c 00000000 00000001'],
  ['cuts the page short', '00b00004 00000000'],
])('the limit stays 1 MiB if the unit %s', async (_, page) => {
  await using device = await open((await disk(page)).url);
  expect(device.maxTransfer).toBe(MIB);
});

test('a predicted failure that is reported once, while the limit is sought, is not lost', async () => {
  const { url } = await disk('00b0003c 00000000 00000060', { attentions: ['2900', '5d00'] });
  await using device = await open(url);
  expect(device.exceptions).toMatchObject([{ asc: 0x5d }]);
  expect(device.maxTransfer).toBe(96 * 4096);
});
