import { SECTOR_BYTES } from '../../../protocol/cd-sector.js';
import { UsageError } from '../../../protocol/errors.js';
import type { Disc } from '../disc.js';
import type { DiscExtent, DiscLayout } from './layout.js';
import { BLOCK_BYTES, buildSector } from './sector.js';

type SectorReader = (extent: DiscExtent, lba: number, into: Buffer) => void;

export function imageDisc({ tracks, extents, leadOut }: DiscLayout): Disc {
  const reading =
    (bytes: number, reader: SectorReader): Disc['readSectors'] =>
    (lba, into) => {
      const end = lba + into.length / bytes;
      if (!Number.isInteger(end) || lba < (extents[0]?.start ?? 0) || end > leadOut) {
        throw new UsageError(`sectors ${lba} to ${end} are not whole sectors on the disc`);
      }
      for (const extent of extents) {
        const from = Math.max(lba, extent.start);
        const count = Math.min(end, extent.start + extent.sectors) - from;
        if (count <= 0) continue;
        const offset = into.byteOffset + (from - lba) * bytes;
        reader(extent, from, Buffer.from(into.buffer, offset, count * bytes));
      }
    };
  const onlyBlocks = extents.every(({ format }) => format.bytes === BLOCK_BYTES);
  return {
    tracks,
    leadOut,
    readSectors: reading(SECTOR_BYTES, readRaw),
    ...(onlyBlocks && { readBlocks: reading(BLOCK_BYTES, readStored) }),
  };
}

/** Sectors as the image has them, with zeros where it has none. */
function readStored({ start, format, stored }: DiscExtent, lba: number, into: Buffer): void {
  let length = 0;
  if (stored) {
    const position = stored.position + (lba - start) * format.bytes;
    length = Math.max(0, Math.min(into.length, stored.source.end - position));
    stored.source.file.read(position, into.subarray(0, length));
  }
  into.fill(0, length);
}

function readRaw(extent: DiscExtent, lba: number, into: Buffer): void {
  const { mode, bytes } = extent.format;
  if (bytes === SECTOR_BYTES && (extent.stored || !mode)) readStored(extent, lba, into);
  else {
    const count = into.length / SECTOR_BYTES;
    const all = Buffer.allocUnsafe(count * bytes);
    readStored(extent, lba, all);
    const kept = extent.stored || !mode ? Math.min(bytes, SECTOR_BYTES) : BLOCK_BYTES;
    for (let index = 0; index < count; index++) {
      const stored = all.subarray(index * bytes, index * bytes + kept);
      const sector = into.subarray(index * SECTOR_BYTES);
      if (mode && kept < SECTOR_BYTES) buildSector(mode, lba + index, stored, sector);
      else sector.set(stored);
    }
  }
  if (!mode && extent.stored?.source.bigEndian) into.swap16();
}
