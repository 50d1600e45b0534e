// Our initiator against tgt, on loopback.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startTgt } from '../../bench/servers.js';
import { open } from '../../src/index.js';
import { discoverTargets } from '../../src/iscsi/discovery.js';
import { openIscsi } from '../../src/iscsi/transport.js';
import { parseIscsiPortal } from '../../src/iscsi/url.js';
import { overIscsi } from '../contract/iscsi.js';
import { assertSameBytes, pattern, type Rig, runCase } from '../contract/rig.js';
import { groups } from '../contract/suite.js';

const DISK_BYTES = 32 << 20;
const folder = mkdtempSync(join(tmpdir(), 'scsi-tgt-'));
const stops = [];
let portal = '';
let rig: Rig;
let lastId = 1;

const admin = (words) => execFileSync('/usr/sbin/tgtadm', `--lld iscsi ${words}`.split(' '));

function newImage() {
  const image = join(folder, `${++lastId}.img`);
  writeFileSync(image, '');
  truncateSync(image, DISK_BYTES);
  return image;
}

function newTarget(settings = {}) {
  const image = newImage();
  const [tid, name] = [lastId, `iqn.2001-04.com.example:t${lastId}`];
  admin(`--mode target --op new --tid ${tid} --targetname ${name}`);
  admin(`--mode logicalunit --op new --tid ${tid} --lun 1 --backing-store ${image}`);
  admin(`--mode target --op bind --tid ${tid} --initiator-address 127.0.0.1`);
  for (const [key, value] of Object.entries(settings))
    admin(`--mode target --op update --tid ${tid} --name ${key} --value ${value}`);
  return { tid, name, image, url: `${portal}/${name}/1` };
}

beforeAll(async () => {
  const disk = await startTgt((stop) => stops.push(stop), folder, newImage());
  portal = disk.split('/', 3).join('/');
  admin('--mode logicalunit --op new --tid 1 --lun 2 --device-type cd');
  const other = newTarget();
  rig = {
    ...overIscsi,
    disk,
    diskBlocks: DISK_BYTES / 512,
    absent: disk.replace(/1$/, '7'),
    emptyDrive: async () => disk.replace(/1$/, '2'),
    attention: {
      unit: other.url,
      // REPORTED LUNS DATA HAS CHANGED.
      async raise() {
        const image = newImage();
        admin(
          `--mode logicalunit --op new --tid ${other.tid} --lun ${lastId} --backing-store ${image}`,
        );
      },
    },
  };
});

afterAll(async () => {
  for (const stop of stops) await stop();
  rmSync(folder, { recursive: true });
});

describe('the contract over iSCSI, on tgt', () => {
  test.each(Object.entries({ ...groups.privileged, ...groups.blockRetry }))('%s', (_, body) =>
    runCase(rig, body),
  );
});

test.each([
  { HeaderDigest: 'CRC32C', DataDigest: 'CRC32C' },
  { InitialR2T: 'No', ImmediateData: 'No' },
  { InitialR2T: 'Yes', ImmediateData: 'No' },
  { InitialR2T: 'No', MaxRecvDataSegmentLength: 512, FirstBurstLength: 2048, MaxBurstLength: 4096 },
  { MaxRecvDataSegmentLength: 262144, MaxXmitDataSegmentLength: 262144, MaxQueueCmd: 1 },
])('data arrives whole with %j', async (settings) => {
  const { url, image } = newTarget(settings);
  await using device = await open(url);
  const data = pattern((3 << 20) + 512, 5);
  await device.write(data, 512);
  assertSameBytes(readFileSync(image).subarray(512, 512 + data.length), data);
  const back = new Uint8Array(data.length);
  await device.read(back, 512);
  assertSameBytes(back, data);
});

test('discovery lists each target with its address', async () => {
  const { name } = newTarget();
  expect(await discoverTargets(parseIscsiPortal(portal))).toContainEqual({
    name,
    addresses: [`${portal.slice('iscsi://'.length)},1`],
  });
});

test('a redirect is followed, here in a circle', async () => {
  // tgt does not redirect an initiator to its own address.
  admin(`--mode portal --op new --param portal=127.0.0.2:${portal.split(':')[2]}`);
  const { url } = newTarget({
    RedirectAddress: '127.0.0.2',
    RedirectPort: portal.split(':')[2],
    RedirectReason: 'Temporary',
  });
  await expect(open(url)).rejects.toThrow(/redirected to port \d+ of 127.0.0.2.*more than 8 times/);
});

test('a LUN above 255 is reached', async () => {
  const { tid, url } = newTarget();
  admin(`--mode logicalunit --op new --tid ${tid} --lun 300 --device-type cd`);
  await using device = await open(url.replace(/1$/, '300'));
  expect(device.inquiry.deviceType).toBe(5);
});

test('a reset of the unit raises a unit attention, and one of the target is not supported', async () => {
  const transport = await openIscsi(newTarget().url);
  const ready = () =>
    transport.execute({
      cdb: new Uint8Array(6),
      direction: 'none',
      data: new Uint8Array(0),
      effect: 'query',
      timeoutMs: 9000,
      disconnect: true,
    });
  await ready();
  expect((await ready()).status).toBe(0);
  await transport.reset('unit');
  const { sense } = await ready();
  expect([sense[2], sense[12]]).toEqual([6, 0x29]);
  await expect(transport.reset('target')).rejects.toMatchObject({ code: 'ENOTSUP' });
  await transport.close();
});

test('a target that is deleted ends the handle', async () => {
  const { tid, url } = newTarget();
  await using device = await open(url);
  admin(`--mode target --op delete --force --tid ${tid}`);
  await expect(device.write(new Uint8Array(512), 0)).rejects.toThrow('the connection is lost');
  await expect(open(url)).rejects.toMatchObject({
    code: 'EACCES',
    message: expect.stringContaining('no such target'),
  });
});
