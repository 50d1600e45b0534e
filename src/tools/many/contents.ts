// What a disk seems to hold, judged by signatures alone.
import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { read10, read16 } from '../../protocol/commands/block.js';
import { needsLongCdb } from '../../protocol/device-type.js';
import { ScsiError } from '../../protocol/errors.js';

interface Extent {
  start: bigint;
  bytes: bigint;
}

type ReadBytes = (position: bigint, length: number) => Promise<Buffer>;
type Signature = [name: string, offset: number | ((bytes: bigint) => bigint), magic: string];

const MD_MAGIC = '\xfc\x4e\x2b\xa9';
const [BITLOCKER, FAT] = ['BitLocker encrypted volume', 'FAT file system'];
const oldMdPlace = (bytes: bigint): bigint => (bytes & ~65535n) - 65536n;
const SIGNATURES: readonly Signature[] = [
  ['Linux RAID member', 0, MD_MAGIC],
  ['Linux RAID member', 4096, MD_MAGIC],
  ['Linux RAID member', (bytes) => (bytes - 8192n) & ~4095n, MD_MAGIC],
  // Version 0.90 is in the byte order of the computer that wrote it.
  ['Linux RAID member', oldMdPlace, MD_MAGIC],
  ['Linux RAID member', oldMdPlace, '\xa9\x2b\x4e\xfc'],
  ['DDF RAID member', (bytes) => bytes - 512n, '\xde\x11\xde\x11'],
  ['Intel RAID member', (bytes) => bytes - 1024n, 'Intel Raid ISM Cfg Sig. '],
  ['LVM physical volume', 536, 'LVM2 001'],
  // The first name in the label's list, after its length.
  ['ZFS pool member', 16_404, '\0\0\0\x07version'],
  ['Ceph BlueStore', 0, 'bluestore block device'],
  ['VMFS volume', 2 ** 20, '\x0d\xd0\x01\xc0'],
  ['LUKS encrypted volume', 0, 'LUKS\xba\xbe'],
  // The second header of LUKS2, which outlasts a wipe of the first.
  ['LUKS encrypted volume', 16_384, 'SKUL\xba\xbe'],
  [BITLOCKER, 3, '-FVE-FS-'],
  // BitLocker To Go has a FAT boot sector, with this GUID.
  [BITLOCKER, 424, '\x3b\xd6\x67\x49\x29\x2e\xd8\x4a\x83\x99\xf6\xa3\x39\xe3\xd0\x01'],
  ['ext2/3/4 file system', 1080, '\x53\xef'],
  ['XFS file system', 0, 'XFSB'],
  ['Btrfs file system', 65_600, '_BHRfS_M'],
  ['NTFS file system', 3, 'NTFS    '],
  ['exFAT file system', 3, 'EXFAT   '],
  [FAT, 54, 'FAT'],
  [FAT, 54, 'MSDOS'],
  [FAT, 82, 'FAT32'],
  [FAT, 82, 'MSWIN'],
  ['APFS container', 32, 'NXSB'],
  ['ISO 9660 file system', 32_769, 'CD001'],
  // At the end of the first page, whose size differs by processor.
  ...[4096, 8192, 16_384, 65_536].map((page): Signature => ['swap space', page - 10, 'SWAPSPACE2']),
];
const MAX_GPT_ENTRIES = 128;
const MAX_PARTITIONS_READ = 16;
const PROTECTIVE = 0xee;
export const MORE_UNREAD = 'more that could not be read';

/** In words, such as `partition 1: XFS file system`. Undefined if the disk could not be read. */
export async function contentsOf(
  device: Device,
  capacity: Capacity | undefined = device.capacity,
): Promise<string[] | undefined> {
  if (!capacity) return undefined;
  const read = byteReader(device, capacity);
  const found: string[] = [];
  try {
    const table = await partitionTable(read, capacity.blockSize);
    if (table) found.push(`${table.kind} partition table`);
    for await (const name of labels(read, { start: 0n, bytes: capacity.bytes })) found.push(name);
    for (const [index, [number, extent]] of (table?.partitions ?? []).entries()) {
      const names = [];
      if (index < MAX_PARTITIONS_READ)
        for await (const name of labels(read, extent)) names.push(name);
      found.push(`partition ${number}${names.length > 0 ? `: ${names.join(' and ')}` : ''}`);
    }
    return found;
  } catch (error) {
    // A disk that is damaged, locked or unformatted is still fit to be changed.
    if (!(error instanceof ScsiError)) throw error;
    return found.length > 0 ? [...found, MORE_UNREAD] : undefined;
  }
}

async function* labels(read: ReadBytes, { start, bytes }: Extent): AsyncGenerator<string> {
  const seen = new Set<string>();
  for (const [name, place, magic] of SIGNATURES) {
    const offset = typeof place === 'number' ? BigInt(place) : place(bytes);
    if (seen.has(name) || offset < 0n || offset >= bytes) continue;
    // BitLocker's boot sector also calls itself FAT32.
    if (name === FAT && seen.has(BITLOCKER)) continue;
    if ((await read(start + offset, magic.length)).toString('latin1') !== magic) continue;
    seen.add(name);
    yield name;
  }
}

async function partitionTable(
  read: ReadBytes,
  blockSize: number,
): Promise<{ kind: string; partitions: [number, Extent][] } | undefined> {
  const size = BigInt(blockSize);
  const header = await read(size, 92);
  if (header.toString('latin1', 0, 8) === 'EFI PART') {
    const partitions: [number, Extent][] = [];
    for (let at = 0; at < Math.min(header.readUInt32LE(80), MAX_GPT_ENTRIES); at++) {
      const position = header.readBigUInt64LE(72) * size + BigInt(at * header.readUInt32LE(84));
      const entry = await read(position, 48);
      if (!entry.subarray(0, 16).some(Boolean)) continue;
      const [first, last] = [entry.readBigUInt64LE(32), entry.readBigUInt64LE(40)];
      partitions.push([at + 1, { start: first * size, bytes: (last + 1n - first) * size }]);
    }
    return { kind: 'GPT', partitions };
  }
  const boot = await read(0n, 512);
  const entries = [446, 462, 478, 494].map((at) => boot.subarray(at, at + 16));
  // A file system's boot sector ends in the same mark, with code where the entries would be.
  if (boot.readUInt16BE(510) !== 0x55aa || entries.some((entry) => entry.readUInt8(0) & 0x7f))
    return undefined;
  if (entries.some((entry) => entry[4] === PROTECTIVE)) return { kind: 'GPT', partitions: [] };
  const partitions = entries.flatMap((entry, at): [number, Extent][] => {
    const blocks = (offset: number): bigint => BigInt(entry.readUInt32LE(offset)) * size;
    return entry[4] ? [[at + 1, { start: blocks(8), bytes: blocks(12) }]] : [];
  });
  return partitions.length > 0 ? { kind: 'MBR', partitions } : undefined;
}

/** Reads each block once. Past the end there are zeros, as a table may point anywhere. */
function byteReader(device: Device, { blocks, blockSize }: Capacity): ReadBytes {
  const size = BigInt(blockSize);
  const cache = new Map<bigint, Uint8Array>();
  const block = async (lba: bigint): Promise<Uint8Array> => {
    if (lba >= blocks) return new Uint8Array(blockSize);
    const command = needsLongCdb(device.inquiry.deviceType, lba + 1n)
      ? read16({ lba, blocks: 1 })
      : read10({ lba: Number(lba), blocks: 1 });
    const data = cache.get(lba) ?? (await device.send(command));
    cache.set(lba, data);
    return data;
  };
  return async (position, length) => {
    const parts = [];
    for (let lba = position / size; lba * size < position + BigInt(length); lba++)
      parts.push(await block(lba));
    const skip = Number(position % size);
    return Buffer.concat(parts, skip + length).subarray(skip);
  };
}
