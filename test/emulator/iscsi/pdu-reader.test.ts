import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PduReader } from '../../../src/emulator/iscsi/pdu-reader.js';
import { crc32c } from '../../../src/iscsi/crc32c.js';
import { cdbOf, ProtocolError } from '../../../src/iscsi/pdu.js';
import { bytes, hex } from '../../support/index.js';
import { encode } from './initiator.js';

const buffer = (limits) =>
  fc.uint8Array({ size: 'max', ...limits }).map((data) => Buffer.from(data));
const pdu = fc.record({
  op: fc.nat(0x3f),
  flags: fc.nat(0xff),
  extra: buffer({ maxLength: 1020 }).map((data) => data.subarray(0, data.length & ~3)),
  data: fc.oneof(buffer({ maxLength: 5 }), buffer({ maxLength: 8192 })),
});
const digests = fc.record({ header: fc.boolean(), data: fc.boolean() });
const cuts = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 60 }), fc.integer({ min: 1, max: 9000 })),
  { minLength: 1 },
);

function parse(stream, sizes, chosen) {
  const reader = new PduReader();
  reader.digests = chosen;
  const pdus = [];
  for (let at = 0, turn = 0; at < stream.length; turn++) {
    const end = at + sizes[turn % sizes.length];
    reader.push(stream.subarray(at, end));
    at = end;
    // Some chunks pile up, as they do while a connection is busy.
    if (turn % 3 === 1 && at < stream.length) continue;
    for (let next = reader.next(); next; next = reader.next()) {
      pdus.push({ ...next, header: Buffer.from(next.header), data: Buffer.from(next.data) });
    }
  }
  return { pdus, midway: reader.midway };
}

test("the digest gives RFC 7143's examples", () => {
  expect(crc32c(Buffer.alloc(32))).toBe(0x8a9136aa);
  expect(crc32c(Buffer.alloc(32, 0xff))).toBe(0x62a8ab43);
  expect(crc32c(Uint8Array.from({ length: 32 }, (_, index) => index))).toBe(0x46dd794e);
});

test('PDUs come out as they went in, however the stream is cut', () => {
  const flat = ({ op, flags, extra, data }) => [
    op,
    flags,
    extra.toString('hex'),
    data.toString('hex'),
  ];
  fc.assert(
    fc.property(fc.array(pdu, { maxLength: 5 }), cuts, digests, (sent, sizes, chosen) => {
      const stream = Buffer.concat(sent.map((one) => encode(one, chosen)));
      const { pdus, midway } = parse(stream, sizes, chosen);
      expect(
        pdus.map((one) => flat({ ...one, op: one.opcode, extra: one.header.subarray(48) })),
      ).toEqual(sent.map(flat));
      expect(midway).toBe(false);
    }),
  );
});

test('a damaged stream gives PDUs within the limits or a protocol error; with digests, no PDU', () => {
  fc.assert(
    fc.property(
      pdu,
      fc.oneof(fc.nat(64 * 8), fc.nat()),
      cuts,
      fc.boolean(),
      (sent, bit, sizes, digested) => {
        const chosen = { header: digested, data: digested };
        const stream = encode(sent, chosen);
        stream[(bit >> 3) % stream.length] ^= 1 << (bit & 7);
        let pdus = [];
        try {
          ({ pdus } = parse(stream, sizes, chosen));
          for (const { header } of pdus) cdbOf(header);
        } catch (error) {
          expect(error).toBeInstanceOf(ProtocolError);
        }
        if (digested) expect(pdus).toEqual([]);
        for (const { data } of pdus) expect(data.length).toBeLessThanOrEqual(8192);
      },
    ),
    { numRuns: 300 },
  );
});

test('an oversized PDU is refused by its header alone', () => {
  const header = encode({ op: 3, data: Buffer.alloc(8193) }).subarray(0, 48);
  expect(() => parse(header, [48], {})).toThrow('8193 bytes of data; the limit is 8192');
});

test('a long CDB is joined from its two headers', () => {
  const header = encode({
    op: 1,
    cdb: Buffer.alloc(16, 0x7f),
    extra: bytes('0005 01 00 aabbccdd'),
  });
  expect(hex(cdbOf(header).subarray(14))).toBe('7f 7f aa bb cc dd');
});
