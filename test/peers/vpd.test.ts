import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeVpdPages } from '../../src/protocol/pages/vpd/index.js';
import { bytes, hex, scratch, scsi } from '../support/index.js';
import { expectSameNumbers } from '../support/sg-vpd.js';

function sgVpd(text, ...options) {
  writeFileSync(scratch('page.hex'), `${text}\n`);
  return execFileSync('sg_vpd', [`--inhex=${scratch('page.hex')}`, ...options], {
    encoding: 'utf8',
  });
}
function both(code, body, ...options) {
  const page = Uint8Array.from([0, code, body.length >> 8, body.length, ...body]);
  return [
    decodeVpdPages(page)[0].fields,
    sgVpd(hex(page).replace(/(.{47}) /g, '$1\n'), ...options),
  ];
}

test.each([
  [0x86, 60, {}],
  [0x8a, 14, {}],
  [0xb0, 60, { 28: 0x81 }],
  [0xb1, 60, { 0: 0x1c, 8: 1 }],
  [0xb2, 4, {}],
])('random pages %i agree with sg_vpd', (code, length, fixed) => {
  for (const body of fc.sample(fc.noBias(fc.uint8Array({ minLength: length, maxLength: length })), {
    seed: 6,
    numRuns: 12,
  })) {
    expect(expectSameNumbers(...both(code, Object.assign(body, fixed)))).toBeGreaterThan(7);
  }
});

test('every designator type agrees with sg_vpd', () => {
  const id = '0123456789abcdef';
  const cases = [
    ['02000002 4142', { value: 'AB' }, 'vendor specific: AB'],
    ['0201000a 41434d4520202020 5859', { vendor: 'ACME' }, 'vendor id: ACME'],
    [
      `01020008 ${id}`,
      { value: id, companyId: 0x12345, vendorId: 0x6789abcdef },
      'Identifier: 0x6789abcdef',
    ],
    [
      '01030008 5000c50abcdef123',
      { companyId: 0xc50, vendorId: 0xabcdef123 },
      'Identifier: 0xabcdef123',
    ],
    ['61940004 00000102', { relativePort: 0x102, protocol: 'SAS' }, 'target port: 0x102'],
    ['01150004 00000203', { portGroup: 0x203 }, 'port group: 0x203'],
    ['01060004 00000304', { unitGroup: 0x304 }, 'unit group: 0x304'],
    [`01070010 ${id}${id}`, { value: id + id }, 'MD5 logical unit identifier'],
    ['03280008 69716e2e61000000', { value: 'iqn.a', association: 'target device' }, 'iqn.a'],
    ['91990004 05000700', { usbAddress: 5, usbInterface: 7 }, 'interface number: 0x7'],
    [
      `010a0012 1000${id}${id}`,
      { value: '01234567-89ab-cdef-0123-456789abcdef' },
      '01234567-89ab-cdef-0123-456789abcdef',
    ],
  ];
  for (const [designator, ours, theirs] of cases) {
    const [fields, printed] = both(0x83, bytes(designator), '--long');
    expect(fields.designators).toMatchObject([ours]);
    expect(printed).toContain(theirs);
  }
});

test('ATA information agrees with sg_vpd', () => {
  const body = Buffer.alloc(568, ' ');
  body.write('linux   libata          3.00', 4);
  body[52] = 0xec;
  for (const [at, text] of [
    [20, 'SERIAL'],
    [46, 'FW01'],
    [54, 'MODEL9'],
  ])
    Buffer.from(text)
      .swap16()
      .copy(body, 56 + at);
  const [fields, printed] = both(0x89, body);
  const expected = {
    satVendor: 'linux',
    satProduct: 'libata',
    satRevision: '3.00',
    model: 'MODEL9',
    serialNumber: 'SERIAL',
    firmwareRevision: 'FW01',
  };
  expect(fields).toMatchObject(expected);
  for (const value of Object.values(expected)) expect(printed).toContain(`: ${value}`);
});

test('sg_vpd reads our --hex back', () => {
  const printed = sgVpd(scsi('vpd emu:disk --hex').stdout, '--all');
  const { pages } = scsi('vpd emu:disk --json').json;
  expect(printed).toContain(`serial number: ${pages[1].fields.serial_number}`);
  expect(printed).toContain(`0x${pages[2].fields.designators[1].value}`);
  expect(printed).toMatch(/Maximum transfer length: 16384 .*7200 rpm.*Provisioning type: 2/s);
});
