import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { openLinux } from '../../src/linux/index.js';
import { deviceNumber, findUnit, tapeNodeOf } from '../../src/linux/sysfs.js';
import { surveyUses, systemUse } from '../../src/linux/uses.js';

const root = realpathSync(mkdtempSync(join(tmpdir(), 'sysfs-')));
afterAll(() => rmSync(root, { recursive: true }));

function place(path: string) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  return join(root, path);
}
const file = (path: string, text: string) => writeFileSync(place(path), text);
const link = (path: string, target: string) => symlinkSync(join(root, target), place(path));
function node(kind: string, number: string, folder: string, device?: string) {
  file(`${folder}/dev`, `${number}\n`);
  link(`dev/${kind}/${number}`, folder);
  if (device) link(`${folder}/device`, device);
}

file('bus/scsi/uevent', '');
link('unit/subsystem', 'bus/scsi');
node('char', '21:3', 'unit/scsi_generic/sg3', 'unit');
node('char', '250:0', 'unit/bsg/0:0:0:0', 'unit');
node('block', '8:16', 'unit/block/sdb', 'unit');
node('block', '8:17', 'unit/block/sdb/sdb1');
file('unit/block/sdb/sdb1/partition', '1');
link('class/block/sdb1', 'unit/block/sdb/sdb1');
node('block', '253:0', 'devices/virtual/block/dm-0');
link('devices/virtual/block/dm-0/slaves/sdb1', 'unit/block/sdb/sdb1');

const find = (kind: 'char' | 'block', number: string) =>
  findUnit({ kind, number, path: 'named' }, root);

describe('finding a unit', () => {
  it('goes from either node to the other', () => {
    expect(find('char', '21:3')).toMatchObject({
      sg: { path: 'named' },
      block: { path: '/dev/sdb', number: '8:16' },
    });
    expect(find('block', '8:16').sg).toMatchObject({ path: '/dev/sg3', number: '21:3' });
  });

  it.each([
    ['block', '8:17', 'EINVAL', '/dev/sdb.'],
    ['char', '250:0', 'ENOTTY', '/dev/sg3'],
    ['block', '253:0', 'ENOTTY', '/dev/sg0'],
    ['char', '1:3', 'ENOTTY', '/dev/sg0'],
    ['char', '21:9', 'ENXIO', 'removed'],
  ] as const)('refuses %s %s with %s', (kind, number, code, hint) => {
    expect(() => find(kind, number)).toThrow(
      expect.objectContaining({ code, hint: expect.stringContaining(hint) }),
    );
  });

  it('splits large device numbers', () => {
    expect(deviceNumber(0x11032cn)).toBe('259:300');
  });

  it('refuses a path that is no node', async () => {
    await expect(openLinux(join(root, 'bus/scsi/uevent'))).rejects.toMatchObject({
      code: 'ENOTTY',
    });
    await expect(openLinux(join(root, 'absent'))).rejects.toMatchObject({ code: 'ENOENT' });
  });
});

describe('what a disk is used for', () => {
  it.each([
    ['40 1 8:16 / /mnt rw - ext4 /dev/root rw', '', 'mounted on /mnt'],
    ['40 1 8:17 / /my\\040disk rw shared:1 master:2 - vfat x rw', '', 'mounted on /my disk'],
    ['40 1 253:0 / /home rw - xfs /dev/mapper/home rw', '', 'mounted on /home'],
    ['40 1 0:35 / /pool rw - btrfs /dev/sdb1 rw', '', 'mounted on /pool'],
    ['', '/dev/sdb1   partition\t1024\t0\t-2', 'in use as swap (/dev/sdb1)'],
    ['40 1 8:1 / / rw - ext4 /dev/sda1 rw', '/dev/sdb10 partition', 'part of /dev/dm-0'],
  ])('reads %j and %j', (mount, swap, use) => {
    file('proc/self/mountinfo', `${mount}\n`);
    file('proc/swaps', `Filename Type Size Used Priority\n${swap}\n`);
    const { block } = find('char', '21:3');
    expect(block && systemUse('disk', block, surveyUses(root, join(root, 'proc')))).toMatchObject({
      code: 'EBUSY',
      message: `disk is ${use}`,
    });
  });
});

it("finds the one of a tape drive's eight nodes that is in mode 0 and does not rewind", () => {
  for (const [at, mode] of ['', 'l', 'm', 'a'].entries()) {
    node('char', `9:${at * 32}`, `drive/scsi_tape/st0${mode}`, 'drive');
    node('char', `9:${128 + at * 32}`, `drive/scsi_tape/nst0${mode}`, 'drive');
  }
  expect(tapeNodeOf(join(root, 'drive'))).toMatchObject({ path: '/dev/nst0', number: '9:128' });
  expect(tapeNodeOf(join(root, 'unit'))).toBeUndefined();
});
