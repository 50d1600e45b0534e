import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScsiError } from '../../src/index.js';
import { ProtocolError } from '../../src/iscsi/pdu.js';
import { PduReceiver } from '../../src/iscsi/receiver.js';
import { openIscsi } from '../../src/iscsi/transport.js';
import { encode } from '../emulator/iscsi/initiator.js';
import { frame, request, scriptedTarget, text } from './scripted-target.js';

const filled = (lengths) =>
  fc
    .tuple(lengths, fc.uint8Array({ minLength: 7, maxLength: 7 }))
    .map(([length, fill]: [number, Uint8Array]) => Buffer.alloc(length, fill));
const pdus = fc.array(
  fc.record({
    op: fc.nat(0x3f),
    flags: fc.nat(0xff),
    extra: filled(fc.nat(255).map((words) => 4 * words)),
    data: filled(fc.oneof(fc.nat(5), fc.nat(70_000))),
  }),
  { minLength: 1, maxLength: 4 },
);
const cuts = fc.array(
  fc.oneof(fc.integer({ min: 20, max: 60 }), fc.integer({ min: 20, max: 70_000 })),
  { minLength: 1 },
);

/** Feeds it as a socket would. The data of PDUs with an odd opcode is given a place. */
function receive(stream, sizes, digests, taken = []) {
  let placed: Buffer | undefined;
  const receiver = new PduReceiver({
    place(header, length) {
      placed = header[0] & 1 ? Buffer.alloc(length) : undefined;
      return placed;
    },
    take: ({ opcode, flags, data }) =>
      taken.push([opcode, flags, (placed ?? data).toString('latin1')]),
  });
  Object.assign(receiver, { digests, maxData: 70_000 });
  for (let at = 0, turn = 0; at < stream.length; turn++) {
    const buffer = receiver.nextBuffer();
    const count = stream.copy(buffer, 0, at, at + sizes[turn % sizes.length]);
    at += count;
    receiver.received(count, buffer);
  }
  return taken;
}

const streamOf = (sent, digests) => Buffer.concat(sent.map((pdu) => encode(pdu, digests)));
const summary = (sent) => sent.map(({ op, flags, data }) => [op, flags, data.toString('latin1')]);

test('PDUs come out as they went in, however the stream is cut', () => {
  fc.assert(
    fc.property(
      pdus,
      cuts,
      fc.record({ header: fc.boolean(), data: fc.boolean() }),
      (sent, sizes, digests) => {
        expect(receive(streamOf(sent, digests), sizes, digests)).toEqual(summary(sent));
      },
    ),
    { numRuns: 60 },
  );
});

test('with digests, a damaged PDU is never delivered', () => {
  const digests = { header: true, data: true };
  fc.assert(
    fc.property(pdus, cuts, fc.nat(), fc.integer({ min: 1, max: 255 }), (sent, sizes, at, mask) => {
      const stream = streamOf(sent, digests);
      stream[at % stream.length] ^= mask;
      const taken = [];
      try {
        receive(stream, sizes, digests, taken);
      } catch (error) {
        expect(error).toBeInstanceOf(ProtocolError);
      }
      expect(taken.length).toBeLessThan(sent.length);
      expect(taken).toEqual(summary(sent).slice(0, taken.length));
    }),
    { numRuns: 60 },
  );
});

const word = fc.oneof(
  { arbitrary: fc.constant(0), weight: 4 },
  fc.constantFrom(1, 512, 1024, 2 ** 31, 2 ** 32 - 1),
  fc.nat(2000),
);
const answers = (op, flags, data) =>
  fc.array(
    fc.record({
      op,
      flags,
      data,
      bytes: fc.record({ 3: fc.constantFrom(0, 2, 0x40) }),
      words: fc.record({ 20: word, 36: word, 40: word, 44: word }),
    }),
    { minLength: 1, maxLength: 4 },
  );
/** A slip of ours would be caught too, and must not pass for the target's. */
const KNOWN_CAUSE =
  /broke the protocol|closed the connection|ECONNRESET|EPIPE|rejected a PDU|needed \d+ more|status 0x|CHAP|authenticate/;

function expectKnown(error) {
  expect(error).toBeInstanceOf(ScsiError);
  expect(error.message).toMatch(KNOWN_CAUSE);
}

test('whatever answers a command, it settles and keeps within its buffer', async () => {
  let script = [];
  const target = await scriptedTarget(
    ({ op, tag }, _, socket) =>
      op === 1 && socket.end(Buffer.concat(script.map((fields) => frame({ ...fields, tag })))),
    { keys: { ImmediateData: 'No' } },
  );
  const ends = new Set();
  const ops = fc.oneof(
    { arbitrary: fc.constantFrom(0x20, 0x21, 0x25, 0x25, 0x31, 0x32), weight: 6 },
    fc.nat(0x3f),
  );
  const data = filled(fc.oneof(fc.constantFrom(0, 512, 1024), fc.nat(1500)));
  await fc.assert(
    fc.asyncProperty(
      answers(ops, fc.nat(0xff), data),
      fc.constantFrom('in', 'out'),
      async (fields, direction) => {
        script = fields;
        const transport = await openIscsi(target.url);
        const whole = Buffer.alloc(3072, 0xee);
        await transport.execute(request(direction, 0, { data: whole.subarray(1024, 2048) })).then(
          ({ count }) => {
            ends.add('answered');
            expect(count >= 0 && count <= 1024).toBe(true);
          },
          (error) => {
            ends.add('failed');
            if (!/asked for a logout/.test(error.message)) expectKnown(error);
          },
        );
        await transport.close();
        if (direction === 'in') whole.fill(0xee, 1024, 2048);
        expect(whole.every((byte) => byte === 0xee)).toBe(true);
      },
    ),
    { numRuns: 150 },
  );
  expect(ends.size).toBe(2);
});

test('whatever answers a login, it ends with a known cause', async () => {
  let script = [];
  const target = await scriptedTarget((_, send, socket) =>
    script.length > 0 ? send(script.shift()) : socket.end(),
  );
  // No TargetAddress among them, so that no redirect leads anywhere.
  const keys = fc.dictionary(
    fc.constantFrom(
      'AuthMethod',
      'CHAP_A',
      'CHAP_I',
      'CHAP_C',
      'HeaderDigest',
      'MaxBurstLength',
      '__proto__',
      '',
    ),
    fc.constantFrom('None', 'CHAP', '5', '0x', '0xab', '-1', 'Reject', '9'.repeat(400)),
  );
  await fc.assert(
    fc.asyncProperty(
      answers(
        fc.constant(0x23),
        fc.constantFrom(0, 0x40, 0x81, 0x81, 0x87, 0xc1, 0x04),
        keys.map(text),
      ),
      async (fields) => {
        script = [...fields];
        await openIscsi(target.url.replace('//', '//user%password@')).then(
          (transport) => transport.close(),
          expectKnown,
        );
      },
    ),
    { numRuns: 150 },
  );
});
