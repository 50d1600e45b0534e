import { execFileSync } from 'node:child_process';
import {
  closeSync,
  ftruncateSync,
  openSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { expect, test } from 'vitest';
import { attachUnit, open } from '../../src/index.js';
import { contentsOf } from '../../src/tools/many/contents.js';
import { scratch } from '../support/index.js';

const partition = (label) => `printf 'label: ${label}\\n2048,8192\\n,\\n' | sfdisk -q "$0"`;
const ext4 = 'mkfs.ext4 -qF -E offset=1048576 "$0" 4M';
const luks = (version) =>
  `truncate -s 32M "$0" && echo key | cryptsetup luksFormat -q --type luks${version} --disable-locks --pbkdf pbkdf2 --pbkdf-force-iterations 1000 "$0"`;
const parts = ['partition 1: ext2/3/4 file system', 'partition 2'];

test.each([
  ['true', []],
  ['mkswap -q "$0"', ['swap space']],
  ['mkswap -q --pagesize 65536 "$0"', ['swap space']],
  ['mkfs.fat -F 16 "$0"', ['FAT file system']],
  ['truncate -s 64M "$0" && mkfs.fat -F 32 "$0"', ['FAT file system']],
  [luks(1), ['LUKS encrypted volume']],
  [luks(2), ['LUKS encrypted volume']],
  [`${luks(2)} && dd if=/dev/zero of="$0" count=8 conv=notrunc`, ['LUKS encrypted volume']],
  [`${partition('gpt')} && ${ext4}`, ['GPT partition table', ...parts]],
  [`${partition('dos')} && ${ext4}`, ['MBR partition table', ...parts]],
])('what a disk holds after %s', async (script, contents) => {
  const image = scratch('disk.img');
  writeFileSync(image, '');
  truncateSync(image, 2 ** 24);
  execFileSync('sh', ['-c', `PATH=$PATH:/usr/sbin; ${script}`, image], { stdio: 'pipe' });
  await attachUnit('used', { type: 'disk', image });
  await using disk = await open('emu:used');
  expect(await contentsOf(disk)).toEqual(contents);
});

// Their makers need a kernel or Windows, so these are built by hand, and blkid says what they are.
const SIZE = 2 ** 26 + 512;
const le = (value) => Buffer.from(Uint32Array.of(value).buffer).toString('latin1');
const md = (at) => ({ [at]: `\xfc\x4e\x2b\xa9${le(1)}`, [at + 144]: le(at / 512) });
const bitLocker = { 82: 'FAT32   ', 8192: '-FVE-FS-' };
const guid = Buffer.from('3bd66749292ed84a8399f6a339e3d001', 'hex').toString('latin1');
const zfs = {
  16384: '\x01\x01\0\0\0\0\0\0\0\0\0\x01\0\0\0\x24\0\0\0\x20\0\0\0\x07version',
  ...Object.fromEntries([128, 129, 130, 131].map((kib) => [kib * 1024, le(0xbab10c)])),
};
const raid = ['linux_raid_member', 'Linux RAID member'];
const encrypted = ['BitLocker', 'BitLocker encrypted volume'];

test.each([
  ['md 1.0', md(2 ** 26 - 8192), ...raid],
  ['md 1.1', md(0), ...raid],
  ['md 1.2', md(4096), ...raid],
  ['md 0.90', { [2 ** 26 - 65536]: '\xfc\x4e\x2b\xa9' }, ...raid],
  ['big-endian md 0.90', { [2 ** 26 - 65536]: '\xa9\x2b\x4e\xfc' }, ...raid],
  ['BitLocker', { ...bitLocker, 0: '\xeb\x58\x90-FVE-FS-', 176: le(8192) }, ...encrypted],
  ['To Go', { ...bitLocker, 0: '\xeb\x58\x90MSWIN4.1', 424: guid + le(8192) }, ...encrypted],
  ['ZFS', zfs, 'zfs_member', 'ZFS pool member'],
])('blkid and we agree on %s', async (_name, parts, theirs, ours) => {
  const image = scratch('disk.img');
  const file = openSync(image, 'w');
  ftruncateSync(file, SIZE);
  for (const [at, text] of Object.entries(parts)) writeSync(file, text, Number(at), 'latin1');
  closeSync(file);
  const type = execFileSync('/usr/sbin/blkid', ['-p', '-o', 'value', '-s', 'TYPE', image]);
  expect(String(type).trim()).toBe(theirs);
  await attachUnit('used', { type: 'disk', image });
  await using disk = await open('emu:used');
  expect(await contentsOf(disk)).toEqual([ours]);
});
