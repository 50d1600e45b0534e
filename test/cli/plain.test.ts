import { execFileSync } from 'node:child_process';
import { afterEach, expect, test, vi } from 'vitest';
import { inquiryReport } from '../../commands/ask/replies-text.js';
import { vpdReport } from '../../commands/ask/vpd-text.js';
import { planReport } from '../../commands/cdbs/transfer.js';
import { amount, fieldsText } from '../../src/cli/fields-text.js';
import { verbHelp } from '../../src/cli/help/verb-help.js';
import { decodeVpdPages } from '../../src/protocol/pages/vpd/index.js';
import { identify } from '../../src/tools/inquiry/index.js';
import { scsi } from '../support/index.js';

const kernel = vi.hoisted(() => ({ page: undefined }));
vi.mock('../../src/linux/nodes.js', () => ({
  identify(name) {
    if (name !== 'node') throw new Error('no such node');
  },
}));
vi.mock('../../src/linux/sysfs.js', () => ({
  findUnit: () => ({ folder: 'unit' }),
  attribute: (_, name) => (name === 'vpd_pg80' ? kernel.page : undefined),
}));
afterEach(() => vi.unstubAllEnvs());

test.each([
  ['other', 2, undefined, undefined],
  ['other', 4, undefined, 'AB'],
  ['node', 6, undefined, undefined],
  ['node', 2, 'kept', 'AB'],
])('%s of version %i, kernel page %s: serial %s', async (name, version, page, serial) => {
  kernel.page = page;
  const send = vi.fn(async () => Uint8Array.of(0, 0x80, 0, 2, 65, 66));
  expect((await identify({ name, inquiry: { version }, send })).serial).toBe(serial);
  expect(send).toHaveBeenCalledTimes(serial ? 1 : 0);
});

test('inquiry names the standards', () => {
  const versionDescriptors = [0x0460, 0x04c5, 0x1730, 0x7000];
  expect(inquiryReport({ deviceType: 0, version: 6, versionDescriptors }).text()).toMatch(
    /Standard +SPC-4\nAlso claims +SBC-3, USB Bulk-Only Transport, 0x7000$/,
  );
});

test('a page has its abbreviations, units and codes', () => {
  const text = vpdReport(decodeVpdPages(Buffer.from('00b000080100000800000000', 'hex'))).text();
  expect(text).toMatch(/WSNZ +yes +WRITE SAME refuses/);
  expect(text).toMatch(/granularity +8 blocks\n +maximum transfer length +0 \(not reported\)/);
});

test("a name's company and vendor parts are in hex, as in the name", () => {
  const page = Buffer.from('0083000c010300085000c5003011cb2b', 'hex');
  expect(vpdReport(decodeVpdPages(page)).text()).toMatch(
    /company ID +0x0?c50\n +vendor ID +0x3011cb2b/,
  );
});

test("a CDB's fields have their abbreviations in capitals", () => {
  const plan = { cdb: Uint8Array.of(8), direction: 'none', fields: { lba: 7 } };
  expect(planReport(plan).text()).toMatch(/^ {2}LBA +7$/m);
});

test('amounts and groups', () => {
  expect(amount(1, { unit: 'blocks' })).toBe('1 block');
  expect(amount(4096n, { unit: 'bytes' })).toBe('4096 bytes (4 KiB)');
  expect(amount(20, { unit: 'ms', step: 100 })).toBe('20 (2000 ms)');
  expect(fieldsText({ heat: { now: 3 }, lba: 1, lbaText: 'a' }, { heat: { unit: '°C' } })).toBe(
    'heat\n  now  3 °C\nLBA    1 (a)',
  );
});

test('send and modes use the declared units', () => {
  expect(scsi('send read-capacity-16 emu:disk').stdout).toMatch(/block size +512 bytes/);
  expect(scsi('modes emu:disk --get MRR').stdout).toMatch(/MRR +\d+ rpm/);
});

test('help fits 60 columns, and a shell reads a broken example as the same words', () => {
  vi.stubEnv('COLUMNS', '60');
  const command = `echo --first-long-flag 'a quoted  value with spaces in it' --second-long-flag "and  another" end`;
  const entry = { usage: 'scsi x', description: 'word '.repeat(30), aliases: [], verbs: [] };
  const examples = [{ command, description: '' }];
  const text = verbHelp({ ...entry, arguments: [], flags: [], examples });
  expect(text).not.toMatch(/.{61}/);
  const run = (script) => execFileSync('sh', ['-c', script], { encoding: 'utf8' });
  expect(run(text.split('Examples:')[1])).toBe(run(command));
});
