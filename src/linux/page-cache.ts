// Commands go round the kernel's cache of a disk, so that must be written out and dropped by hand.
import { constants, existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { constants as os } from 'node:os';
import { errorCode } from '../protocol/errors.js';
import { BLKFLSBUF } from './ioctls.js';
import { closeNode, openNode } from './nodes.js';
import { errnoName, syscalls } from './syscalls.js';
import { attribute, type KnownNode } from './sysfs.js';
import { surveyUses } from './uses.js';
import { aliasesOf } from './volumes.js';
import { warn } from './warn.js';

const { O_DIRECTORY, O_RDONLY } = constants;
/** A unit that is gone or empty has no cache. */
const NO_CACHE = ['ENXIO', 'ENOMEDIUM'];

/** Puts on the medium what programs have written to the volume, or to a file system on it. */
export async function writeBack(volume: KnownNode): Promise<void> {
  const { syncEverything, syncFileSystem, writeBack } = syscalls();
  // Closing a removable disk's node would unlock its medium, and this call needs no open.
  if (attribute(volume.folder, 'removable') === '1') return syncEverything();
  for (const { kind, name } of surveyUses()(volume)) {
    if (kind !== 'mount') continue;
    const folder = await open(name, O_RDONLY | O_DIRECTORY).catch(() => undefined);
    if (folder) await syncFileSystem(folder.fd).finally(() => folder.close());
  }
  await onEachAlias(volume, 'write out', writeBack);
}

/** Writes out the volume's cached pages, and then has the kernel forget them. */
export function dropCaches(volume: KnownNode): Promise<void> {
  const { dropPages, slowIoctl, writeBack } = syscalls();
  return onEachAlias(volume, 'drop', async (fd) => {
    const result = await slowIoctl(fd, BLKFLSBUF, 0n);
    return result === -os.errno.EACCES ? (await writeBack(fd)) || dropPages(fd) : result;
  });
}

/** Runs a call on a short open of a node. Gives the name of the error, if there was one. */
async function withNode(
  node: KnownNode,
  call: (fd: number) => Promise<number>,
): Promise<string | undefined> {
  try {
    const fd = await openNode(node, O_RDONLY);
    const result = await call(fd).finally(() => closeNode(fd));
    return result < 0 ? errnoName(result) : undefined;
  } catch (error) {
    return existsSync(node.folder) ? (errorCode(error) ?? 'EIO') : 'ENXIO';
  }
}

async function onEachAlias(
  volume: KnownNode,
  act: string,
  call: (fd: number) => Promise<number>,
): Promise<void> {
  for (const alias of aliasesOf(volume)) {
    const failure = await withNode(alias.number === volume.number ? volume : alias, call);
    if (!failure || NO_CACHE.includes(failure)) continue;
    warn(
      `could not ${act} what Linux has cached of ${alias.path} (${failure}); ` +
        `as root, run \`blockdev --flushbufs ${alias.path}\``,
    );
  }
}
