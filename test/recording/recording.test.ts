import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { open } from '../../src/open.js';
import { testUnitReady } from '../../src/protocol/commands/primary.js';
import { MalformedError, TimeoutError } from '../../src/protocol/errors.js';
import { formatExchange, formatHeader } from '../../src/recording/format.js';
import { parseRecording } from '../../src/recording/parse.js';
import { bytes, root, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

const fixture = join(root, 'test/fixtures/recording-v1');
const text = readFileSync(fixture, 'utf8');

test('version 1 replays its answers in order, then the last again', async () => {
  await using device = await open(`replay:${fixture}`);
  expect([device.inquiry.product, device.capacity?.blocks]).toEqual(['FIXTURE', 256n]);
  await expect(device.send(testUnitReady())).rejects.toThrow(TimeoutError);
  await device.send(testUnitReady());
  await device.send(testUnitReady());
  expect(await device.write(bytes('01020304'), 0)).toBe(4);
  await expect(device.write(bytes('01020305'), 0)).rejects.toThrow('with this data out');
});

test.each(['logs', 'health', 'modes', 'vpd'])('%s does not shrug off a missing command', (verb) => {
  const ordinary = text
    .replace(/failure .*/, 'status 00')
    .replace('ff 00 00 00 04', 'ff 00 00 02 00');
  writeFileSync(scratch('r'), ordinary);
  const { status, stderr } = scsi([verb, `replay:${scratch('r')}`]);
  expect([status, stderr]).toEqual([92, expect.stringContaining('was not recorded')]);
});

test('a failed verb leaves its recording, which is then not overwritten', () => {
  const verb = ['logs', '--page', '0x3e'];
  const live = scsi([...verb, 'emu:disk', '--record', scratch('r')]);
  expect(live.status).toBe(5);
  expect(scsi(['ready', 'emu:disk', '--record', scratch('r')]).stderr).toContain('already exists');
  const replayed = scsi([...verb, `replay:${scratch('r')}`]);
  expect(replayed.stderr.replace(`replay:${scratch('r')}`, 'emu:disk')).toBe(live.stderr);
});

test('the file replays before the device is closed', async () => {
  const block = new Uint8Array(512).fill(7);
  await using live = await open('emu:disk', { record: scratch('r') });
  await live.write(block, 0);
  await live.read(new Uint8Array(512), 0);
  await using replay = await open(`replay:${scratch('r')}`);
  const read = new Uint8Array(512);
  await replay.write(block, 0);
  await replay.read(read, 0);
  expect(read).toEqual(block);
});

test('an editor may change the encoding, line ends, case and spacing', async () => {
  const edited = `\ufeff${text.replace(/^data.*/gm, (line) => `\t${line.toUpperCase()} # é`)}`;
  writeFileSync(scratch('r'), edited.replaceAll('\n', ' \r\n').trimEnd(), 'utf16le');
  await using device = await open(`replay:${scratch('r')}`);
  expect(device.inquiry.vendor).toBe('ACME');
});

test.each([
  ['recording 1', 'recording 2', 'line 1: the recording has version 2'],
  ['scsi-recording', 'hello', 'line 1: this is not a recording'],
  ['31 2e', '31 2g', 'line 13: "2g" is not bytes'],
  ['in 8', 'in 7', 'line 16: this command has 8 bytes'],
  ['status 02', '', 'line 6: this command has no status'],
])('a mistake is named by its line: %s as %s', (from, to, message) => {
  expect(() => parseRecording(text.replace(from, to), 'file')).toThrow(message);
});

test('what is written is read back', () => {
  const header = { maxTransfer: 512, queueDepth: 2 };
  const exchange = fc
    .tuple(
      fc.uint8Array({ minLength: 6, maxLength: 32 }),
      fc.constantFrom('in' as const, 'out' as const),
      fc.uint8Array({ minLength: 1, maxLength: 99, size: 'max' }),
      fc.uint8Array({ maxLength: 99, size: 'max' }),
      fc.nat(255),
    )
    .map(([cdb, direction, data, sense, status]) => {
      const count = direction === 'in' ? data.length : status % (data.length + 1);
      return { cdb, direction, data, length: data.length, end: { status, count, sense } };
    });
  fc.assert(
    fc.property(fc.array(exchange), fc.string({ unit: 'binary' }), (exchanges, comment) => {
      const written = formatHeader(header, comment) + exchanges.map(formatExchange).join('');
      expect(parseRecording(written, 'file')).toEqual({ ...header, exchanges });
    }),
  );
});

test('damaged text loads, or is refused by its line', () => {
  fc.assert(
    fc.property(fc.nat(text.length), fc.nat(60), fc.string(), (at, cut, added) => {
      try {
        parseRecording(text.slice(0, at) + added + text.slice(at + cut), 'file');
        return true;
      } catch (error) {
        return error instanceof MalformedError && /^file, line \d+: /.test(error.message);
      }
    }),
    { numRuns: 1000 },
  );
});
