import fc from 'fast-check';
import { expect, test } from 'vitest';
import { additionalSenseText, decodeSense, senseCode } from '../../src/protocol/sense.js';
import { encodeSense } from '../../src/protocol/sense-encoder.js';
import { bytes } from '../support/index.js';

const decode = (text) => decodeSense(bytes(text));

test.each([
  ['f0 00 01 00000000 0a 00000000 00 1d', '01/00/1D', { information: 0n }],
  ['72 01 00 1d 00000000', '01/00/1D', { format: 'descriptor' }],
  [
    '70 00 05 00000000 0a 00000000 24 00 00 cb0002',
    '05/24/00',
    {
      description: 'Illegal request: invalid field in CDB',
      fieldPointer: { inCdb: true, byte: 2, bit: 3 },
    },
  ],
  [
    'f1 00 03 80001234 0a 00000007 11 00 77 800198',
    '03/11/00',
    { deferred: true, information: 0x80001234n, commandSpecific: 7n, fru: 0x77, retryCount: 408 },
  ],
  ['70 00 02 00000000 0a 00000000 04 04 00 804000', '02/04/04', { progress: 0.25 }],
  ['70 00 e0', '00/--/--', { filemark: true, endOfMedium: true, incorrectLength: true }],
  ['70 00 06 00000000 00 00000000 29 00', '06/--/--', { description: 'Unit attention' }],
  [
    '72 03 11 00 000000 18 000a8000 0020000000000001 03020045 05020020 8002abcd',
    '03/11/00',
    {
      information: 2n ** 53n + 1n,
      fru: 0x45,
      incorrectLength: true,
      otherDescriptors: [{ type: 0x80, hex: 'ab cd' }],
    },
  ],
  [
    '72 01 00 1d 000000 0e 090c 01 04 0102 0a0b 0c0d 0e0f 40 51',
    '01/00/1D',
    {
      ataStatus: {
        extend: true,
        error: 4,
        count: 0x102,
        lba: 0x0e0c0a0f0d0b,
        device: 0x40,
        status: 0x51,
      },
    },
  ],
  [
    '72 00 00 00 000000 08 0a06 020404 00 8000',
    '00/00/00',
    { otherProgress: [{ key: 2, asc: 4, ascq: 4, progress: 0.5 }] },
  ],
  [
    '72 03 11 00 000000 18 0d16 a000 800003 09 0000000000000005 0000000000000006',
    '03/11/00',
    { incorrectLength: true, retryCount: 3, fru: 9, information: 5n, commandSpecific: 6n },
  ],
  ['91 e1 02 03', '03/11/--', { format: 'scsi-1', information: 0x010203n }],
  ['04 00 00 00', '02/04/--', { format: 'scsi-1' }],
])('decodes %s', (text, code, fields) => {
  expect(senseCode(decode(text))).toBe(code);
  expect(decode(text)).toMatchObject(fields);
});

test.each(['', '70 00', '72', '21 00', '7f 00 05 00', '00'.repeat(18)])(
  '"%s" is not sense',
  (text) => {
    expect(decode(text)).toBeNull();
  },
);

test('a field that was cut short is absent', () => {
  expect(decode('f0 00 03 0000')).toStrictEqual({
    format: 'fixed',
    deferred: false,
    key: 3,
    description: 'Medium error',
  });
  expect(decode('72 03 11 00 000000 0c 000a8000 0000')).not.toHaveProperty('information');
});

test.each([
  [0x53, 0x02, 'Medium removal prevented'],
  [0x40, 0x81, 'Diagnostic failure on component 0x81'],
  [0x4d, 0x07, 'Tagged overlapped commands, task tag 0x07'],
  [0x70, 0x02, 'Decompression exception short algorithm ID of 0x02'],
  [0x11, 0x80, 'Unrecovered read error (vendor-specific qualifier 0x80)'],
  [0x80, 0x01, 'Vendor-specific additional sense 80/01'],
  [0x7e, 0x00, 'Unknown additional sense 7E/00'],
])('names %i/%i', (asc, ascq, text) => {
  expect(additionalSenseText(asc, ascq)).toBe(text);
});

test('encodes both formats, and never a truncated address', () => {
  const sense = {
    key: 5,
    asc: 0x21,
    ascq: 0,
    information: 2n ** 32n,
    fieldPointer: { inCdb: true, byte: 2 },
  };
  expect(encodeSense(sense, 'fixed')).toEqual(
    bytes('70 00 05 00000000 0a 00000000 21 00 00 c00002'),
  );
  expect(encodeSense(sense, 'descriptor')).toEqual(
    bytes('72 05 21 00 000000 14 000a8000 0000000100000000 02060000 c00002 00'),
  );
});

test('every cut of any list of descriptors keeps the key', () => {
  const descriptor = fc
    .tuple(fc.nat(15), fc.uint8Array({ maxLength: 26, size: 'max' }))
    .map(([type, body]) => [type, body.length, ...body]);
  fc.assert(
    fc.property(fc.nat(15), fc.array(descriptor, { maxLength: 4 }), (key, list) => {
      const whole = Uint8Array.of(0x72, key, 0, 0, 0, 0, 0, 0xff, ...list.flat());
      for (let end = 2; end <= whole.length; end++)
        expect(decodeSense(whole.subarray(0, end)).key).toBe(key);
    }),
  );
});

test.each([
  [0x00, 0x23, 'Overlapping atomic command in progress'],
  [0x38, 0x09, 'Depopulation restoration interrupted'],
  [0x67, 0x0e, 'Feature not enabled'],
])('ASC %i, ASCQ %i is named', (asc, ascq, name) => {
  expect(additionalSenseText(asc, ascq)).toBe(name);
});

const aborted = { error: 4, status: 0x41, device: 0xe0, count: 1, lba: 0 };

test.each([
  [
    'f0 00 01 00504007 0a 80000000 001d 00000000',
    { extend: true, error: 0, status: 0x50, device: 0x40, count: 7, lba: 0 },
  ],
  [
    'f0 00 01 00500000 0a a0014fc2 001d 00000000',
    { extend: true, error: 0, status: 0x50, device: 0, count: 0, lba: 0xc24f01, partial: true },
  ],
  // One aborted command, as Linux 6.12 and 6.1 report it.
  ['f0 00 0b 0441e001 0a 80000000 0000 00000000', { ...aborted, extend: true }],
  ['70 00 0b 00000000 0a 0441e001 0000 00000000', { ...aborted, extend: false, partial: true }],
  [
    '70 00 05 00000000 0a 04514001 2104 0000',
    { ...aborted, status: 0x51, device: 0x40, extend: false, partial: true },
  ],
  // No registers; then a bad block and a write pointer that only look like them.
  ['f0 00 01 00000000 0a 00000000 001d', undefined],
  ['f0 00 03 0441e001 0a 00000000 1100 00000000', undefined],
  ['f0 00 05 0441e001 0a 00000000 2104 00000000', undefined],
])('the ATA registers in %s', (text, registers) => {
  expect(decode(text).ataStatus).toEqual(registers);
});
