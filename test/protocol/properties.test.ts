import fc from 'fast-check';
import { expect, test } from 'vitest';
import { declaredTransfer } from '../../src/protocol/define.js';
import { DeviceType } from '../../src/protocol/device-type.js';
import { classify } from '../../src/protocol/standards/index.js';
import * as commands from '../support/builders.js';

const builders = Object.entries(commands).filter(([, value]) => value.declaration);
const decoders = builders.filter(([, { declaration }]) => declaration.decode);
const standard = builders.filter(([, { declaration }]) => declaration.opcode < 0xc0);

function anyValue({ default: initial, min, max }) {
  if (typeof initial === 'boolean') return fc.boolean();
  const whole = fc.bigInt({ min: BigInt(min), max: BigInt(max) });
  return typeof initial === 'bigint' ? whole : whole.map(Number);
}

const anyFields = ({ declaration }) =>
  fc.record(
    Object.fromEntries(Object.entries(declaration.fields).map(([k, f]) => [k, anyValue(f)])),
  );

// Small bytes make lengths and types that a decoder follows.
const anyReply = fc
  .array(fc.oneof(fc.nat(255), fc.nat(16), fc.constantFrom(0, 0x70, 0x72, 0xff)), {
    maxLength: 120,
    size: 'max',
  })
  .map((values) => Uint8Array.from(values));

test.each(builders)('%s parses what it builds', (_, build) => {
  fc.assert(
    fc.property(anyFields(build), (fields) => {
      expect(build.parse(build(fields).cdb)).toEqual(fields);
    }),
  );
});

test.each(standard)('%s agrees with the standards', (_, build) => {
  const { declaration } = build;
  const types = fc.constantFrom(...(declaration.deviceTypes ?? ['disk', 'cdrom', 'changer']));
  fc.assert(
    fc.property(anyFields(build), types, (fields, type) => {
      const { cdb } = build(fields);
      const known = classify(cdb, DeviceType[type]);
      const declared = declaredTransfer(declaration, cdb, 520);
      const length = known.transferLength(520);
      expect(known.length).toBe(cdb.length);
      if (length !== undefined && declared.length !== undefined) {
        expect(length).toBe(declared.length);
      }
      if (declared.length !== 0 || length) expect(known.direction).toBe(declared.direction);
    }),
  );
});

test.each(decoders)('no reply crashes the decoder of %s', (_, build) => {
  fc.assert(
    fc.property(anyFields(build), anyReply, (fields, reply) => {
      expect(() => build.declaration.decode(reply, fields)).not.toThrow();
    }),
    { numRuns: 300 },
  );
});
