import { expect, test } from 'vitest';
import { decodeDensityReply, decodeLogPages } from '../../src/index.js';
import { reportDensitySupport } from '../../src/protocol/commands/tape.js';
import { decodeAttributes } from '../../src/protocol/replies/attributes.js';
import { decodeEncryptionStatus } from '../../src/protocol/replies/encryption.js';
import { bytes, hex, scsi } from '../support/index.js';
import { logPage, parameter } from '../support/log-pages.js';
import { cartridgeMemory, densityReply } from '../support/tape-replies.js';

test('a density has its figures in plain units', () => {
  expect(decodeDensityReply(densityReply)).toEqual({
    densities: [
      {
        densityCode: 0x58,
        secondaryCode: 0x59,
        writable: true,
        duplicate: false,
        isDefault: true,
        bitsPerMm: 15142,
        widthMm: 12.7,
        trackCount: 1280,
        capacityBytes: 1_500_000_000_000n,
        organization: 'LTO-CVE',
        name: 'U-516',
        description: 'Ultrium 5/16T',
      },
    ],
  });
});

test('decode density prints a table, and says when the list was cut', () => {
  const { stdout } = scsi(`decode density 00 6a ${hex(densityReply.subarray(2))} 5a 5a`);
  expect(stdout).toMatch(
    /0x58 +U-516 +Ultrium 5\/16T .* 1280 +read, write \(default\)\n.*cut short/,
  );
});

test.each([
  ['a cut descriptor', densityReply.subarray(0, 55), /holds no whole density/],
  [
    'a list of medium types',
    Uint8Array.of(0, 58, 0, 0, ...new Uint8Array(56)),
    /not a list of densities/,
  ],
  [
    'a list of 13 medium types',
    Uint8Array.of(2, 0xda, 0, 0, 0, 0, 0, 52, 1, ...new Uint8Array(723)),
    /not a list of densities/,
  ],
])('%s is refused', (_, reply, cause) => {
  expect(() => decodeDensityReply(reply)).toThrow(cause);
});

test('an attribute that was cut is absent, never smaller', () => {
  const whole = decodeAttributes(cartridgeMemory);
  expect(whole).toMatchObject({ remainingBytes: 2n ** 40n, loads: 42n, barcode: 'ABC123L5' });
  for (let length = 0; length < cartridgeMemory.length; length++)
    expect(whole).toMatchObject(decodeAttributes(cartridgeMemory.subarray(0, length)));
});

test('blank, empty and unknown attributes are absent', () => {
  const reply = bytes('00000019 0806 01 0002 2020  0003 80 0000  0000 80 0008 ffffffffffffffff');
  expect(decodeAttributes(reply)).toEqual({});
});

test.each([
  [
    '0020 0009 42 02 03 01 00000007 08',
    {
      encryption: 'on',
      decryption: 'mixed',
      algorithmIndex: 1,
      keyInstance: 7,
      holdsEncryptedBlocks: true,
    },
  ],
  ['0020 0003 00 00 09 ff', { encryption: 'off', decryption: 'unknown' }],
  ['0000 0003 00 00 00', {}],
])('the encryption status %s', (reply, status) => {
  expect(decodeEncryptionStatus(bytes(reply))).toEqual(status);
});

// The classes in smartmontools' two tables, from flag 1 on. A dot is a reserved flag; 49 was one.
test.each([
  [1, 'wwwcccwwci iiccwcwwic wccwwwwwwc cwcwwwwcwc cwcccw..iw wccccccw'],
  [8, 'cwccwcwwcc ccwwwcccwi iiwcwwwwwc ci'],
])("TapeAlert's severities on type %i", (type, table) => {
  const expected = table.replaceAll(' ', '');
  const page = logPage(0x2e, 0, ...Array.from(expected, (_, at) => parameter(at + 1, [1])));
  const { flags } = decodeLogPages(page, type)[0].fields;
  expect(
    flags.map(({ severity, text }) => (/^unknown/.test(text) ? '.' : severity[0])).join(''),
  ).toBe(expected);
});

test('types of medium have their density codes, and a cut list says so', () => {
  const names = Buffer.from('LTO-CVE LTO5DataUltrium 5 Data Tape ');
  const head = bytes('003a 0000 58 00 0034 02 5846 00000000000000 007f 034e 0000');
  const reply = Uint8Array.from([...head, ...names]);
  const decode = (data) => reportDensitySupport.declaration.decode(data, { mediumTypes: true });
  expect(decode(reply)).toEqual({
    mediumTypes: [
      {
        mediumType: 0x58,
        densityCodes: [0x58, 0x46],
        widthMm: 12.7,
        lengthMetres: 846,
        organization: 'LTO-CVE',
        name: 'LTO5Data',
        description: 'Ultrium 5 Data Tape',
      },
    ],
  });
  expect(decode(reply.subarray(0, 59))).toEqual({ mediumTypes: [], truncated: true });
});
