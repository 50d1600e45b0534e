import { type Transport, wrapped } from '../driver/transport.js';
import { reachOf } from '../protocol/extent.js';
import { folderOf } from './names.js';
import { findUnit, type KnownNode, partitionRefusal } from './sysfs.js';
import { isPartition, volumeAt, wholeDiskOf } from './volumes.js';

/**
 * Opens a node. A partition stands for its disk, but only in questions: block numbers would count
 * from the start of the disk, and a change would reach the other partitions.
 */
export async function openThroughPartition(
  path: string,
  openNode: (path: string) => Promise<Transport>,
): Promise<Transport> {
  const disk = diskOfPartition(path);
  if (!disk) return openNode(path);
  // Throws for a partition of anything but a SCSI disk, under the name that was given.
  findUnit({ ...disk, path });
  const transport = await openNode(disk.path);
  const refuse = (): Promise<never> => Promise.reject(partitionRefusal(path, disk.path));
  const asking = wrapped(transport, (request) =>
    request.effect === 'query' && !reachOf(request.cdb) ? transport.execute(request) : refuse(),
  );
  asking.hold = (hold) => (hold === 'shared' ? transport.hold(hold) : refuse());
  asking.refresh = refuse;
  asking.reset = refuse;
  return asking;
}

/** For what reaches the whole disk though it only asks, such as a grant. */
export function requireWholeDisk(path: string): void {
  const disk = diskOfPartition(path);
  if (disk) throw partitionRefusal(path, disk.path);
}

function diskOfPartition(path: string): KnownNode | undefined {
  const folder = folderOf(path);
  const volume = folder && volumeAt(folder);
  return volume && isPartition(volume) ? wholeDiskOf(volume) : undefined;
}
