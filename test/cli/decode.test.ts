import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bytes, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

const SENSE = 'f0 00 03 00 00 12 34 0a 00 00 00 00 11 00 00 80 00 02';
const unreadable = { key: 3, asc: 0x11, ascq: 0, information: 0x1234 };

function saved(data) {
  writeFileSync(scratch('saved'), data);
  return scratch('saved');
}

test.each([
  '12 00 00 00 24 00',
  '120000002400',
  '12:00:00:00:24:00',
  '0x12,0,0,0,0x24,0',
  '12 0 0 0 24 0',
])('decode cdb %s', (cdb) => {
  expect(scsi(`decode cdb ${cdb} --json`).json).toMatchObject({
    command: 'INQUIRY',
    fields: { allocation_length: 36 },
  });
});

test('an opcode means something only with a type', () => {
  const cdb = '48 00 00 00 01 01 00 02 01 00';
  expect(scsi(`decode cdb ${cdb}`).stdout).toMatch(/SANITIZE.*another --type +PLAY AUDIO/s);
  expect(scsi(`decode cdb --type cdrom ${cdb}`).stdout).toMatch(/^Command +PLAY AUDIO/);
  const input = `sr 1:0:0:0: [sr0] tag#0 CDB: opcode=0x48 ${cdb}`;
  expect(scsi('decode cdb --json', { input }).json).toMatchObject({
    device_type: 5,
    device: 'sr0',
  });
});

test('sense from every kind of input', () => {
  const windows = Buffer.from(`\ufeff# Sense key: medium error\r\n${SENSE}\r\n`, 'utf16le');
  for (const [words, input] of [
    [() => SENSE],
    [() => '-', SENSE],
    [() => '--inhex=-', windows],
    [() => '--infile -', bytes(SENSE)],
    [() => `--inhex ${saved(windows)}`],
    [() => saved(bytes(SENSE))],
  ]) {
    expect(scsi(`decode sense ${words()} --json`, { input }).json).toMatchObject(unreadable);
  }
  expect(scsi(`decode sense ${SENSE}`).stdout).toMatch(/03\/11\/00.*4660 \(0x1234\).*Retries +2/s);
});

test('a log gives each of its senses, and the first at the top', () => {
  const log = `[ 9.1] sd 0:0:0:0: [sda] tag#0 Sense Key : Medium Error [current]
[ 9.2] sd 0:0:0:0: [sda] tag#0 Add. Sense: Unrecovered read error
[ 9.3] sr 1:0:0:0: [sr0] tag#0 Sense Key : Not Ready [current]`;
  expect(scsi(['decode', 'sense', log, '--json']).json).toMatchObject({
    key: 3,
    asc: 0x11,
    entries: [{ device: 'sda' }, { key: 2, line: 3, address: '1:0:0:0' }],
  });
  expect(scsi('decode sense', { input: log }).stdout).toMatch(/Line 3, 1:0:0:0, sr0\nSense +02/);
});

test.each([
  ['80 00 00 00 00 00 02 00', '"blocks": 2147483649'],
  ['00 00 00 09 00 00 02 08', '"bytes": 5200'],
  ['0020000000000001 00000200', '"last_lba": 9007199254740993'],
])('decode capacity %s', (reply, expected) => {
  expect(scsi(`decode capacity ${reply} --json`).stdout).toContain(expected);
});

test.each([
  ['inquiry', 'inquiry'],
  ['read-capacity', 'capacity'],
  ['sense', 'sense'],
  ['vpd', 'vpd'],
  ['logs', 'logs'],
])('%s --hex decodes to what the verb shows', (verb, kind) => {
  const input = scsi(`${verb} emu:disk --hex`).stdout;
  // Standard INQUIRY data holds no serial number, whose label also sets the column's width.
  const shown = (text) => text.replace(/^Serial number.*\n/m, '').replace(/ {2,}/g, '  ');
  const { status, stdout } = scsi(`decode ${kind}`, { input });
  expect([status, shown(stdout)]).toEqual([0, shown(scsi(`${verb} emu:disk`).stdout)]);
});

test('--page picks from a file of several', () => {
  const pages = (verb, page) =>
    scsi(`decode ${verb} --page ${page} --json`, { input: scsi(`${verb} emu:disk --hex`).stdout })
      .json.pages;
  expect(pages('vpd', '0x80')).toMatchObject([{ page: 0x80 }]);
  expect(pages('logs', 'temperature')).toMatchObject([{ page: 0x0d }]);
  expect(pages('modes', 'caching')).toMatchObject([{ page: 8 }]);
});

test.each([
  ['cdb 12 00 00 00 24', '', 1, /5 bytes, but INQUIRY has 6/],
  ['cdb --type toaster 00', '', 1, /--type must be/],
  ['cdb', '\nsd 0:0:0:0: CDB: Read(10) 28 00', 97, /line 2: the CDB has 2 bytes/],
  ['sense 70 zz', '', 1, /"zz" is not hex/],
  ['sense', '70 00\n0g', 97, /standard input, line 2: "0g"/],
  ['sense', '# nothing', 97, /no bytes in standard input/],
  ['sense', '[ 1.0] usb 1-1: new device', 97, /has no sense/],
  ['sense 12 00 00 00 24 00', '', 97, /is not sense data/],
  ['sense missing.hex', '', 52, /cannot read missing.hex/],
  ['sense 70 --inhex f', '', 1, /only one of/],
  ['inquiry 00 80 00 02 31 32', '', 97, /is a VPD page/],
  ['capacity ff ff ff ff 00 00 02 00', '', 97, /READ CAPACITY\(16\)/],
  ['logs --page 0x0d 00 00 00 01 00', '', 1, /no page 0x0d/],
])('decode %s is refused', (words, input, status, message) => {
  expect(scsi(`decode ${words}`, { input })).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
});

test('a file over the limit is refused', () => {
  const file = saved(Buffer.alloc((8 << 20) + 1, '0'));
  expect(scsi(['decode', 'sense', file]).stderr).toMatch(/over the limit of 8388608 bytes/);
});

test("a tape's density is no part of its count of blocks", () => {
  const reply = '--six 0b 00 10 08 58 00 00 00 00 00 00 00';
  expect(scsi(`decode modes --type tape ${reply}`).stdout).toMatch(
    /Block descriptor +density 0x58, variable-length blocks$/m,
  );
  expect(scsi(`decode modes --type tape ${reply} --json`).json.block_descriptors).toEqual([
    { density: 0x58, blocks: 0, block_size: 0, variable_length: true },
  ]);
  expect(scsi(`decode modes --type disk ${reply}`).stdout).toMatch(/descriptor +1476395008 blocks/);
});

test('ATA registers in fixed-format sense are shown', () => {
  const { stdout } = scsi('decode sense f0 00 01 00 50 40 07 0a 80 00 00 00 00 1d 00 00 00 00');
  expect(stdout).toMatch(/ATA +status 0x50, error 0x0+, device 0x40, count 7, LBA 0$/m);
});

test('a name from before SPC is one NAA 6 name', () => {
  const name = '6006048000123456789abcdef0123456';
  const { designators, ...rest } = scsi(`decode vpd 00830010${name} --json`).json.pages[0].fields;
  expect(designators).toMatchObject([{ type: 'NAA', naa: 6, value: name }]);
  expect(rest).toEqual({});
});

test.each([
  ['83', '01 03 00 20 aa bb'],
  ['85', '00 00 00 20 aa bb'],
  ['87', 'aa bb'],
  ['88', '00 00 00 01 00 00 00 00 00 00 00 20 aa bb'],
])('what does not parse in VPD page %s is shown', (page, body) => {
  const length = bytes(body).length.toString(16).padStart(2, '0');
  expect(scsi(`decode vpd 00 ${page} 00 ${length} ${body}`).stdout).toMatch(
    new RegExp(`undecoded +${body}$`, 'm'),
  );
});

const ESXI =
  'Cmd(0x45a0) 0x1a, CmdSN 0x9 to dev "naa.6001" failed H:0x0 D:0x2 P:0x0 Valid sense data: 0x5 0x24 0x0.\n';

test("decode takes a bare triple, another system's log, and a log of any size", () => {
  expect(scsi('decode sense 05/24/00 --json').json).toMatchObject({ key: 5, asc: 0x24, ascq: 0 });
  expect(scsi('decode cdb --json', { input: ESXI }).json.command).toBe('MODE SENSE(6)');
  const long = saved(`${'nothing of note\n'.repeat(6000)}${ESXI}`.repeat(100));
  expect(scsi(['decode', 'sense', long, '--json']).json.entries).toMatchObject([
    { key: 5, count: 100, line: 6001 },
  ]);
});

test.each([
  ['all is well\n', 0, /^No storage errors were found in 1 line\.$/m],
  [ESXI, 0, /naa.6001: harmless/],
  [ESXI.replace('0x5 0x24', '0x3 0x11'), 36, /likeliest cause: medium/],
])('explain of %j exits with %i', (input, status, text) => {
  expect(scsi('explain', { input })).toMatchObject({ status, stdout: expect.stringMatching(text) });
});
