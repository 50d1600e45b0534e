// Accounts, scans and logins side by side, against tgt.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTgt } from '../../bench/servers.js';
import { forEachDevice, open, scanIscsi } from '../../src/index.js';
import { scratch, scsi } from '../support/index.js';

const PASSWORD = 'hunter2hunter2';
const PROOF = 'swordfishswordfish';
const folder = mkdtempSync(join(tmpdir(), 'scsi-tgt-'));
const cleanUps = [];
let plain = '';
let portal = '';
let guarded = '';
const as = (account, url = guarded) => url.replace('//', `//${account}@`);

beforeAll(async () => {
  const image = (name) => {
    writeFileSync(join(folder, name), Buffer.alloc(1 << 20, name));
    return join(folder, name);
  };
  plain = await startTgt((cleanUp) => cleanUps.push(cleanUp), folder, image('a'));
  portal = plain.split('/').slice(0, 3).join('/');
  guarded = `${portal}/iqn.2001-04.com.example:guarded/1`;
  for (const words of [
    `logicalunit --op new --tid 1 --lun 300 --backing-store ${image('b')}`,
    'target --op new --tid 2 --targetname iqn.2001-04.com.example:guarded',
    `logicalunit --op new --tid 2 --lun 1 --backing-store ${image('c')}`,
    'target --op bind --tid 2 --initiator-address 127.0.0.1',
    `account --op new --user me --password ${PASSWORD}`,
    `account --op new --user it --password ${PROOF}`,
    'account --op bind --tid 2 --user me',
    'account --op bind --tid 2 --user it --outgoing',
  ])
    execFileSync('/usr/sbin/tgtadm', `--lld iscsi --mode ${words}`.split(' '));
});

afterAll(async () => {
  for (const cleanUp of cleanUps) await cleanUp();
  rmSync(folder, { recursive: true });
});

test('the account may come from the environment, and a refused login exits 63', () => {
  const env = { LIBISCSI_CHAP_USERNAME: 'me', LIBISCSI_CHAP_PASSWORD: PASSWORD };
  expect(scsi(['inquiry', guarded, '--json'], { env }).json.vendor).toBe('IET');
  for (const url of [guarded, as('me%wrongwrongwrong')]) {
    const { status, stderr } = scsi(['inquiry', url]);
    expect([status, stderr]).toEqual([63, expect.stringMatching(/authentication|CHAP/)]);
    expect(stderr).not.toContain('wrongwrong');
  }
});

test('under mutual CHAP the target must prove itself', async () => {
  const mutual = (proof, url = guarded) =>
    `${as(`me%${PASSWORD}`, url)}?target_user=it&target_password=${proof}`;
  await (await open(mutual(PROOF))).close();
  await expect(open(mutual('another'))).rejects.toThrow('not the one expected');
  await expect(open(mutual(PROOF, plain))).rejects.toMatchObject({ code: 'EACCES' });
  const found = await scanIscsi(mutual(PROOF, portal));
  expect(found.find(({ device }) => device === guarded)).toMatchObject({ bytes: 1n << 20n });
});

test('no password reaches output, a trace or a file', async () => {
  const url = as(`me%${PASSWORD}`);
  const runs = [
    `inquiry ${url} --trace --record ${scratch('recording')}`,
    `inquiry ${url} ${url.replace(/1$/, '9')} --json`,
    `snapshot ${url} -o ${scratch('snapshot')}`,
    `read ${url} -o ${scratch('copy')} --json`,
  ].map((line) => scsi(line, { env: { SCSI_DEBUG: '1' } }));
  expect(runs.map(({ status }) => status)).toEqual([0, 56, 0, 0]);
  expect(runs[1].json.devices[0].device).toBe(guarded);
  const results = await forEachDevice([url, `${url}x`], async (device) => device.name);
  expect(results).toMatchObject([{ device: guarded, value: guarded }, { ok: false }]);
  const files = readdirSync(scratch(), { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => readFileSync(scratch(name), 'latin1'));
  const all = [...runs.flatMap((run) => [run.stdout, run.stderr]), ...files, inspect(results)];
  expect(all.join()).not.toContain(PASSWORD);
});

test('scan lists every LUN, and a target that refuses with its error', () => {
  const { devices } = scsi(['scan', portal, '--json']).json;
  expect(devices).toMatchObject([
    { lun: 0, device_type: 12 },
    { device: plain, lun: 1, vendor: 'IET', bytes: 1 << 20, transport: 'iscsi' },
    { lun: 300, device_type: 0 },
    { target_name: 'iqn.2001-04.com.example:guarded', error: { code: 'EACCES' } },
  ]);
  expect(devices[1]).not.toHaveProperty('mounted');
});

test('other runs, and other LUNs, leave a login alone', async () => {
  const urls = [plain, plain.replace(/1$/, '300')];
  const devices = await Promise.all(urls.map((url) => open(url)));
  try {
    expect(scsi(['inquiry', ...urls]).status).toBe(0);
    expect(scsi(['scan', portal]).stdout).toContain(plain);
    for (const [at, device] of devices.entries()) {
      const block = Buffer.alloc(512);
      await device.read(block, 0);
      expect(block).toEqual(Buffer.alloc(512, 'ab'[at]));
    }
  } finally {
    await Promise.all(devices.map((device) => device.close()));
  }
});

test('the confirmation says that mounts cannot be seen', () => {
  const { status, stderr } = scsi(['erase', plain]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('cannot see who has a remote LUN')]);
});
