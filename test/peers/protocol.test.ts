import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { additionalSenseTable } from '../../src/protocol/additional-sense-table.js';
import { decodeSense } from '../../src/protocol/sense.js';
import { encodeSense } from '../../src/protocol/sense-encoder.js';
import { classify } from '../../src/protocol/standards/index.js';
import { bytes, hex } from '../support/index.js';

const peer = (data, ...options) =>
  execFileSync('sg_decode_sense', [...options, ...hex(data).split(' ')], { encoding: 'utf8' });
const plain = (text) => text.toLowerCase().replace(/[^a-z0-9]/g, '');

test.each(['fixed', 'descriptor'])('sg_decode_sense reads our %s sense as we do', (format) => {
  const fields = {
    key: 5,
    asc: 0x24,
    ascq: 0,
    information: 0x1234n,
    fieldPointer: { inCdb: true, byte: 2, bit: 3 },
  };
  const data = encodeSense(fields, format);
  expect(decodeSense(data)).toMatchObject(fields);
  expect(peer(data)).toMatch(
    /Illegal Request.*Invalid field in cdb.*0x0*1234.*Command: byte 2 bit 3/is,
  );
});

test('a spread of additional sense texts', () => {
  for (const line of additionalSenseTable.split('\n').filter((_, index) => index % 40 === 1)) {
    const data = bytes(`72 05 ${line.slice(0, 4)} 00000000`);
    expect(plain(peer(data))).toContain(plain(decodeSense(data).description.replace(/^.*?: /, '')));
  }
});

test.each([
  '04',
  '07',
  '2e',
  '3f',
  '41',
  '42',
  '4d',
  '83 11',
  '85',
  '89',
  '8b',
  '93',
  '9a',
  '9c',
  '9e 12',
  '9e 18',
  '9f 11',
  'a3 0c',
  'a4 0f',
  'b5',
  'b7',
  '7f 000000000000 18 000d',
])('the name of %s on a disk', (start) => {
  const { name, length } = classify(bytes(start), 0);
  const cdb = new Uint8Array(length);
  cdb.set(bytes(start));
  expect(plain(peer(cdb, '--cdb'))).toContain(plain(name));
});
