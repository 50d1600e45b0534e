import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseHex } from '../../src/tools/decode/hex-text.js';
import { scratch, scsi } from '../support/index.js';

const peer = (program, ...words) => execFileSync(program, words, { encoding: 'utf8' });

function saved(data) {
  writeFileSync(scratch('saved'), data);
  return scratch('saved');
}

test('sg_inq reads our --hex, and we read each form of its own', () => {
  const { serial: _, ...ours } = scsi('inquiry emu:disk --json').json;
  const file = saved(scsi('inquiry emu:disk --hex').stdout);
  expect(peer('sg_inq', `--inhex=${file}`)).toContain(`Product identification: ${ours.product}`);
  for (const form of ['-H', '-HHH']) {
    const input = peer('sg_inq', `--inhex=${file}`, form);
    expect(scsi('decode inquiry --json', { input }).json).toEqual(ours);
  }
});

test('sg_decode_sense reads our --hex, and we read its C source', () => {
  const file = saved(scsi('sense emu:cdrom --hex').stdout);
  expect(peer('sg_decode_sense', `--file=${file}`)).toMatch(
    /Fixed format, current; Sense key: No Sense/,
  );
  peer(
    'sg_decode_sense',
    ...'72 02 3a 00 00 00 00 00'.split(' '),
    '--hex',
    `--write=${scratch('c')}`,
  );
  expect(scsi(['decode', 'sense', scratch('c'), '--json']).json).toMatchObject({
    key: 2,
    asc: 0x3a,
  });
});

test.each([
  ['od', '-Ax', '-tx1'],
  ['od', '-Ax', '-tx1z'],
  ['od', '-An', '-tx1', '-v'],
])('we read %s %s %s', (program, ...options) => {
  const data = Uint8Array.from([...Buffer.from('ab #1'), ...Array(70).fill(0), 0x61, 0x62]);
  expect(parseHex(peer(program, ...options, saved(data)), 'dump')).toEqual(data);
});
