import { execFileSync } from 'node:child_process';
import { truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { attachUnit, open } from '../../src/index.js';
import { contentsOf } from '../../src/tools/many/contents.js';
import { scratch } from '../support/index.js';

const partition = (label) => `printf 'label: ${label}\\n2048,8192\\n,\\n' | sfdisk -q "$0"`;
const ext4 = 'mkfs.ext4 -qF -E offset=1048576 "$0" 4M';
const parts = ['partition 1: ext2/3/4 file system', 'partition 2'];

test.each([
  ['true', []],
  ['mkswap -q "$0"', ['swap space']],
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
