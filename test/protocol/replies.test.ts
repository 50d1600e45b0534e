import { expect, test } from 'vitest';
import * as c from '../support/builders.js';
import { bytes } from '../support/index.js';

const decode = (build, reply, fields = {}) =>
  build.declaration.decode(bytes(reply), build.parse(build(fields).cdb));
const ascii = (text) => Buffer.from(text, 'latin1').toString('hex');
const names = ascii('HITACHI CDR-1750S       0010');

test('INQUIRY decodes what came, whatever its length byte claims', () => {
  const data = decode(c.inquiry, `05 80 02 02 5b 00 00 12 ${names}`);
  expect(data).toMatchObject({ deviceType: 5, removable: true, version: 2, commandQueuing: true });
  expect(data).toMatchObject({ vendor: 'HITACHI', product: 'CDR-1750S', revision: '0010' });
  expect(data).not.toHaveProperty('versionDescriptors');
  expect(decode(c.inquiry, '7f')).toStrictEqual({ qualifier: 3, deviceType: 0x1f });
  expect(decode(c.inquiry, `05 80 02 02 0b 000000 ${names}`)).not.toHaveProperty('product');
  expect(decode(c.inquiry, '00 00 02 02 1f 000000 4101ff22 20202020').vendor).toBe('A\x01\xff"');
});

test.each([
  ['80000000 00000200', { lastLba: 2147483648n, blocks: 2147483649n, blockSize: 512 }],
  ['00000009 00000208', { lastLba: 9n, blocks: 10n, blockSize: 520 }],
  ['ffffffff 00000200', { lastLba: 0xffffffffn, blockSize: 512 }],
  ['00000009 0000', { lastLba: 9n, blocks: 10n }],
  ['', {}],
])('READ CAPACITY(10) of "%s"', (reply, expected) => {
  expect(decode(c.readCapacity10, reply)).toStrictEqual(expected);
});

test('READ CAPACITY(16) is exact above 2^53', () => {
  expect(decode(c.readCapacity16, '0020000000000000 00001000 03 03 c001')).toMatchObject({
    blocks: 2n ** 53n + 1n,
    blockSize: 4096,
    protectionType: 1,
    protectionEnabled: true,
    physicalBlockExponent: 3,
    thinProvisioned: true,
    unmappedReadsZero: true,
    lowestAlignedLba: 1,
  });
});

test('READ TOC gives LBAs from either form, and ignores padding', () => {
  const toc = {
    firstTrack: 1,
    lastTrack: 1,
    leadOut: 4500,
    tracks: [{ number: 1, type: 'data', start: 0, control: 4 }],
  };
  const padding = '00'.repeat(16);
  expect(decode(c.readToc, `0012 0101 00140100 00000000 0014aa00 00001194 ${padding}`)).toEqual(
    toc,
  );
  expect(decode(c.readToc, '0012 0101 00140100 00000200 0014aa00 00010200', { msf: true })).toEqual(
    toc,
  );
  expect(decode(c.readToc, '0012 0101 00140100 00000000 0014aa00')).not.toHaveProperty('leadOut');
});

test('READ SUB-CHANNEL', () => {
  expect(decode(c.readSubChannel, '0011000c 01100301 00001194 ffffffff')).toStrictEqual({
    audioStatus: 0x11,
    control: 0,
    track: 3,
    index: 1,
    absolute: 4500,
    relative: -1,
  });
  expect(decode(c.readSubChannel, `00150000 ${'00'.repeat(12)}`)).toStrictEqual({
    audioStatus: 0x15,
  });
  const catalog = `00150014 02000000 80 ${ascii('0123456789012')} 0000`;
  expect(decode(c.readSubChannel, catalog, { format: 2 }).catalog).toBe('0123456789012');
});

test('MODE SENSE in both forms', () => {
  const pages = [{ page: 8, subpage: 0, savable: true, bytes: bytes('88 02 04 00') }];
  expect(decode(c.modeSense6, '0f 00 80 08 00000010 00000200 88020400 0a020000')).toMatchObject({
    length: 16,
    writeProtected: true,
    blockDescriptors: [{ blocks: 16n, blockSize: 512 }],
    pages,
  });
  expect(
    decode(c.modeSense10, '001a 00 00 01 00 0010 0000000100000000 00000000 00001000 88020400'),
  ).toMatchObject({
    writeProtected: false,
    blockDescriptors: [{ blocks: 2n ** 32n, blockSize: 4096 }],
    pages,
  });
});

test('REPORT LUNS', () => {
  const reply = '00000010 00000000 0001000000000000 4123000000000000 0000000000000000';
  expect(decode(c.reportLuns, reply)).toMatchObject({
    count: 2,
    luns: [{ lun: 1 }, { lun: 0x123 }],
  });
});

test("the 1988 drive's replies", () => {
  expect(decode(c.hitachiPause, '01 02 03')).toEqual({ minute: 1, second: 2, frame: 3 });
  expect(decode(c.hitachiDiscInformation, '03 01 02 020200 800200 010200 000000')).toEqual({
    hasAudio: true,
    hasData: true,
    firstTrack: 1,
    lastTrack: 2,
    leadOut: 9000,
    tracks: [
      { number: 1, type: 'data', start: 0 },
      { number: 2, type: 'audio', start: 4500 },
    ],
  });
  expect(decode(c.hitachiAudioStatus, '01 01 02 00 000105 00 010305')).toMatchObject({
    playing: true,
    track: 2,
    relative: 80,
    absolute: 4580,
  });
});
