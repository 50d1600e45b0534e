import { expect, test } from 'vitest';
import { expectSameNumbers, numericPages } from '../support/sg-vpd.js';
import { guest } from './harness/index.js';

test("VPD pages of scsi_debug and QEMU's units agree with sg_vpd", async () => {
  const { json } = await guest.node(`
    import { execFileSync } from 'node:child_process';
    import { open, readVpd } from 'scsi-toolkit';
    const all = [];
    for (const unit of ['DEBUG', 'DISK', 'CD']) {
      const node = process.env['SG_' + unit];
      for (const { page, fields } of await readVpd(await open(node))) {
        if (![0x80, 0x83, ${numericPages}].includes(page)) continue;
        all.push({ page, fields, printed: String(execFileSync('sg_vpd', ['-p', String(page), node])) });
      }
    }
    console.log(JSON.stringify(all, (_, value) => typeof value === 'bigint' ? Number(value) : value));`);
  let numbers = 0;
  for (const { page, fields, printed } of json) {
    if (page === 0x80) expect(printed).toContain(fields.serialNumber);
    else if (page !== 0x83) numbers += expectSameNumbers(fields, printed);
    else {
      expect(fields.designators).toHaveLength(printed.match(/designator type/g).length);
      for (const { value, vendor, relativePort, portGroup } of fields.designators)
        expect(printed).toContain(vendor ?? (relativePort ?? portGroup)?.toString(16) ?? value);
    }
  }
  expect(numbers).toBeGreaterThan(80);
});
