import fc from 'fast-check';
import { expect, test } from 'vitest';
import { vpdReport } from '../../commands/ask/vpd-text.js';
import { open } from '../../src/open.js';
import { MalformedError } from '../../src/protocol/errors.js';
import { decodeVpdPages, vpdPages } from '../../src/protocol/pages/vpd/index.js';
import { readVpd } from '../../src/tools/vpd/index.js';
import { expectGranted } from '../support/grants.js';
import { bytes } from '../support/index.js';
import { inquiryData, scripted } from '../support/scripted.js';

test('the grant covers every page', () => expectGranted('vpd', 'emu:disk', readVpd));

test.each([undefined, 0x80, 0x83])('standard INQUIRY data is not read as page %s', async (page) => {
  for (const [type, version] of [
    [0, 5],
    [5, 2],
    [0, 0],
    [5, 0],
  ]) {
    const { device } = await scripted({ 18: Object.assign(inquiryData({ type }), { 2: version }) });
    await expect(readVpd(device, { page })).rejects.toThrow('No VPD pages');
  }
});

test('asks for the header, then for what it states', async () => {
  const { device, sent } = await scripted({
    18: ({ cdb }) => (cdb[1] ? bytes('00800004 20534e31') : inquiryData()),
  });
  expect(await readVpd(device, { page: 'sn' })).toMatchObject([
    { fields: { serialNumber: 'SN1' } },
  ]);
  expect(sent).toEqual(['12 01 80 00 04 00', '12 01 80 00 08 00']);
});

test('a page that the device cannot have is refused', async () => {
  await using device = await open('emu:disk');
  await expect(readVpd(device, { page: 'sad' })).rejects.toThrow('another type of device');
  await expect(readVpd(device, { page: '0x83,1' })).rejects.toThrow('no subpages');
  await expect(readVpd(device, { page: 'ata' })).rejects.toMatchObject({
    hint: expect.stringContaining('does not have'),
  });
});

test('pages follow one another, and 0xb0 depends on the device type', () => {
  const pages = decodeVpdPages(bytes('01b00002 0100  05b00001 aa  00b0003c 0107'));
  expect(pages.map(({ fields, truncated }) => [fields, truncated])).toEqual([
    [{ tsmc: false, worm: true }, undefined],
    [undefined, undefined],
    [{ wsnz: true, maximumCompareAndWriteLength: 7 }, true],
  ]);
  expect(vpdReport(pages).text()).toMatch(/Unknown page \[0xb0\]\n.*05 b0 00 01 aa/);
  expect(decodeVpdPages(bytes('00800001 41 0000000000000000'))).toHaveLength(1);
});

test('no cut, padded or corrupt page crashes a decoder', () => {
  const body = fc.array(fc.oneof(fc.constant(0), fc.nat(20), fc.nat(255)), {
    maxLength: 120,
    size: 'max',
  });
  const page = fc.tuple(
    fc.nat(1),
    fc.constantFrom(...vpdPages.map(({ page }) => page)),
    fc.nat(130),
    body,
  );
  fc.assert(
    fc.property(page, ([type, code, length, rest]) => {
      try {
        const pages = decodeVpdPages(Uint8Array.from([type, code, 0, length, ...rest]));
        expect(pages[0].truncated ?? false).toBe(rest.length < length);
        vpdReport(pages).text();
      } catch (error) {
        if (!(error instanceof MalformedError)) throw error;
      }
    }),
    { seed: 6, numRuns: 500 },
  );
});
