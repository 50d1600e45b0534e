import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseRecording } from '../../src/recording/parse.js';
import { snapshot } from '../../src/tools/snapshot/index.js';
import { askEverything } from '../../src/tools/snapshot/queries.js';
import { redact } from '../../src/tools/snapshot/redact.js';
import { expectGranted } from '../support/grants.js';
import { bytes, scratch } from '../support/index.js';
import { byVerb, linesFor, queryVerbs, runVerbs } from '../support/query-verbs.js';
import { scsi } from '../support/warm.js';

const units = ['disk', 'cdrom', 'legacy-cdrom', 'mo', 'worm', 'changer'].map((u) => `emu:${u}`);
const verbs = [
  ...queryVerbs,
  ...['inquiry --hex', 'read-capacity --hex', 'vpd --page 0x80', 'logs --page temperature --hex'],
  ...['modes --get WCE', 'modes --page 1', 'opcodes --opcode 0x28', 'luns --select all'],
];

test.each(units)(
  'each query verb prints the same from a snapshot of %s',
  { timeout: 120_000 },
  async (unit) => {
    await snapshot(unit, scratch('s'));
    const [live, replayed] = [unit, `replay:${scratch('s')}`].map((name) =>
      byVerb(verbs, runVerbs(linesFor(verbs, name)), name),
    );
    expect(live?.[0]).toEqual(['inquiry', 0, expect.stringContaining('Vendor')]);
    expect(replayed).toEqual(live);
  },
);

test.each(units)('the grant covers a snapshot of %s', (unit) =>
  expectGranted('snapshot', unit, (device) =>
    askEverything(device, async (query) => query().catch(() => undefined)),
  ),
);

test('--redact removes the serial number, and a file is replaced only with --force', () => {
  const serial = scsi('vpd emu:disk --page 0x80').stdout.trim().split(/\s/).at(-1) ?? '';
  const holdsSerial = () =>
    parseRecording(readFileSync(scratch('s'), 'utf8'), 's').exchanges.some(({ data }) =>
      Buffer.from(data).includes(serial),
    );
  const take = ['snapshot', 'emu:disk', '-o', scratch('s')];
  scsi(take);
  expect(scsi([...take, '--redact']).stderr).toContain('already exists');
  expect(holdsSerial()).toBe(true);
  scsi([...take, '--redact', '--force']);
  expect(holdsSerial()).toBe(false);
});

test('a name has one stand-in, in every place and spelling', () => {
  const ascii = (text) => Buffer.from(text, 'latin1').toString('hex');
  const swap = (digits) => Buffer.from(digits, 'hex').swap16().toString('hex');
  const replies = (serial, wwn, peer, checksum) => {
    const phy = `0000002c 00000000 ${wwn} ${peer} ${'00'.repeat(24)}`;
    const ata = `${'00'.repeat(76)} ${swap(ascii(serial.padStart(20)))} ${'00'.repeat(176)} ${swap(wwn)}`;
    return Object.entries({
      '12 01 80 00 ff 00': `0080000c ${ascii(`  ${serial}`)}`,
      '12 01 83 00 ff 00': `00830024 01030008 ${wwn} 03080014 ${ascii(`naa.${wwn.toUpperCase()}`)}`,
      '12 01 88 00 ff 00': `00880018 00000001 00000000 0000000c 61930008 ${wwn}`,
      '12 01 89 02 3c 00': `00890238 ${ata} ${'00'.repeat(286)} a5${checksum}`,
      '12 01 c0 00 ff 00': `00c00013 ff ${swap(ascii(serial))} ${wwn}`,
      '12 00 00 00 ff 00': `${'00'.repeat(36)} ${ascii(serial.slice(0, 8))}`,
      '4d 00 58 00 00 00 00 00 ff 00': `18000038 00010334 06000001 ${phy}`,
      '1a 00 19 01 ff 00': `3b000000 59010034 00060001 ${phy}`,
      'b8 10 00 00 00 01 00 00 00 ff 00 00': ascii(`tag ${serial}`),
    }).map(([cdb, reply]) => {
      const data = bytes(reply);
      const end = { status: 0, count: data.length, sense: bytes('') };
      return { cdb: bytes(cdb), direction: 'in' as const, length: data.length, data, end };
    });
  };
  const redacted = redact(replies('ZA1B2C3D4E', '5000c500a1b2c3d4', '500605b00123abcd', '00'), 'P');
  const identify = redacted[3]?.data.subarray(60) ?? bytes('');
  expect(identify.reduce((sum, byte) => sum + byte) % 256).toBe(0);
  const checksum = Buffer.from(identify).toString('hex', 511);
  expect(redacted).toEqual(replies('X1XXXXXXXX', '5000000000000002', '5000000000000003', checksum));
});
