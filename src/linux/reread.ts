// After a medium has changed, the kernel must read its size and its partition table again.
import { constants } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { constants as os } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MediumSize } from '../driver/transport.js';
import { errorCode } from '../protocol/errors.js';
import { BLKRRPART } from './ioctls.js';
import { pausesMs } from './locks.js';
import { errnoName, syscalls } from './syscalls.js';
import { attribute, type KnownNode } from './sysfs.js';
import { warn } from './warn.js';

/** Gone, empty, or of a kind that has no partitions. */
const NOTHING_TO_READ = ['ENXIO', 'ENODEV', 'ENOENT', 'ENOMEDIUM', 'EINVAL', 'ENOTTY'];

export function rescanCommand({ folder }: KnownNode): string {
  return `echo 1 >/sys/block/${folder.replace(/.*\//, '')}/device/rescan`;
}

export async function rereadCapacity(disk: KnownNode): Promise<void> {
  // sysfs lets nobody, even root, open this file for reading.
  const written = writeFile(`${disk.folder}/device/rescan`, '1', { flag: constants.O_WRONLY });
  warnOf(
    await written.then(() => undefined, errorCode),
    `size of ${disk.path}`,
    rescanCommand(disk),
  );
}

/** `fd` is the claim on the disk, as the kernel refuses anyone else meanwhile. */
export async function rereadPartitions(disk: KnownNode, fd: number): Promise<void> {
  const reread = (): Promise<number> => syscalls().slowIoctl(fd, BLKRRPART, 0n);
  let result = await reread();
  for (const pause of pausesMs) {
    if (result === -os.errno.EBUSY) result = await sleep(pause).then(reread);
  }
  const failure = result < 0 ? errnoName(result) : undefined;
  warnOf(failure, `partitions of ${disk.path}`, `blockdev --rereadpt ${disk.path}`);
}

/** Warns if the kernel's size is stale, for a disk that we cannot claim in order to refresh it. */
export function warnOfOldSize(disk: KnownNode | undefined, { blockSize, bytes }: MediumSize): void {
  if (!disk) return;
  const believed = ['queue/logical_block_size', 'size'].map((name) => attribute(disk.folder, name));
  // sysfs counts in sectors of 512 bytes.
  if (believed.join() === [blockSize, bytes / 512n].join()) return;
  warn(
    `Linux has another size for ${disk.path} than the unit reports; as root, once it is not in use, ` +
      `run \`${rescanCommand(disk)}; blockdev --rereadpt ${disk.path}\``,
  );
}

function warnOf(failure: string | undefined, what: string, command: string): void {
  if (!failure || NOTHING_TO_READ.includes(failure)) return;
  const when = failure === 'EBUSY' ? 'once no partition is open' : 'as root';
  warn(`Linux may still have the old ${what} (${failure}); ${when}, run \`${command}\``);
}
