import { expect, test } from 'vitest';
import { expectSameAsSgLogs } from '../support/sg-logs.js';
import { guest } from './harness/index.js';

test("scsi_debug's logs are those of sg_logs, and QEMU's units say that they have none", async () => {
  const { json } = await guest.node(`
    import { spawnSync } from 'node:child_process';
    import { open, readLogs } from 'scsi-toolkit';
    const sgLogs = (...args) => spawnSync('sg_logs', args, { encoding: 'utf8' });
    const read = async (node) => {
      const device = await open(node);
      return readLogs(device).finally(() => device.close());
    };
    const { SG_DEBUG, BLK_DEBUG, SG_DISK, SG_CD } = process.env;
    const pages = (await read(SG_DEBUG)).map(({ page, subpage, name, fields }) => ({
      name, fields, printed: sgLogs('-p', page + ',' + subpage, SG_DEBUG).stdout,
    }));
    const byBlockNode = (await read(BLK_DEBUG)).map(({ name }) => name);
    const refusals = [];
    for (const node of [SG_DISK, SG_CD]) {
      const { sense, hint } = await read(node).catch((error) => error);
      refusals.push({ asc: sense.asc, hint, theirs: sgLogs(node).status });
    }
    const exact = (_, value) => (typeof value === 'bigint' ? String(value) : value);
    console.log(JSON.stringify({ pages, byBlockNode, refusals }, exact));`);

  const names = json.pages.map(({ name }) => name);
  expect(names).toEqual(
    expect.arrayContaining(['supported-subpages', 'temperature', 'exceptions']),
  );
  expect(json.byBlockNode).toEqual(names);
  for (const page of json.pages) expectSameAsSgLogs(page, page.printed);
  const refusal = { asc: 0x20, hint: expect.stringMatching(/keeps no logs/), theirs: 9 };
  expect(json.refusals).toEqual([refusal, refusal]);
});
