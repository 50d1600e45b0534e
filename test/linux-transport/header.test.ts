import { endianness } from 'node:os';
import { describe, expect, it } from 'vitest';
import { SgHeader } from '../../src/linux/header.js';

const inquiry = {
  id: 7,
  direction: 'in',
  cdbLength: 6,
  dataLength: 36,
  senseLength: 252,
  dataAddress: 0x11111110n,
  cdbAddress: 0x22222220n,
  senseAddress: 0xf3333330n,
  timeoutMs: 10_000,
} as const;
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

describe.runIf(endianness() === 'LE')('sg_io_hdr', () => {
  it.each([
    [8, '1011111100000000 2022222200000000 303333f300000000', 88],
    [4, '10111111 20222222 303333f3', 64],
  ] as const)('is laid out for %i-byte pointers', (size, pointers, length) => {
    const header = new SgHeader(size);
    header.encode(inquiry);
    const expected = `53000000 fdffffff 06fc0000 24000000 ${pointers} 10270000 10000000 07000000`;
    expect(hex(header.bytes)).toBe(expected.replaceAll(' ', '').padEnd(length * 2, '0'));
  });

  it('asks for the mapped buffer with its flag and a null pointer', () => {
    const header = new SgHeader(8);
    header.encode(inquiry);
    header.encode({ ...inquiry, dataAddress: 'mapped' });
    expect(hex(header.bytes.subarray(16, 24))).toBe('0000000000000000');
    expect(hex(header.bytes.subarray(44, 48))).toBe('14000000');
  });

  it.each([
    [8, 64],
    [4, 44],
  ] as const)('yields its results with %i-byte pointers', (size, offset) => {
    const header = new SgHeader(size);
    header.encode(inquiry);
    header.bytes.set([2, 1, 0, 18, 5, 0, 8, 0, 0xfc, 0xff, 0xff, 0xff], offset);
    expect(header.decode()).toEqual({
      id: 7,
      status: 2,
      senseLength: 18,
      hostStatus: 5,
      driverStatus: 8,
      residual: -4,
    });
  });

  it.each([
    [0, '01000000'],
    [2 ** 32, 'ffffff7f'],
  ])('never turns a timeout of %i ms into the default', (timeoutMs, expected) => {
    const header = new SgHeader(8);
    header.encode({ ...inquiry, timeoutMs });
    expect(hex(header.bytes.subarray(40, 44))).toBe(expected);
  });
});
