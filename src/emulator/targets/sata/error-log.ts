// Each run of bad blocks is logged as one read that failed at its first block.
import { badRuns } from '../disk/defects.js';
import { zeros } from '../layout.js';
import { AttributeId, rawValue } from './attributes.js';
import { type AtaDisk, ErrorBit, StatusByte } from './command.js';
import { MAX_LBA_28 } from './identify.js';
import { littleEndian, sector, withChecksum } from './sector.js';

const READ_DMA = 0xc8;
const READ_DMA_EXT = 0x25;
const LBA_MODE = 0x40;
const ACTIVE = 3;

const failedReads = ({ store, image }: AtaDisk): number[] =>
  badRuns(store, image.blocks).map(({ start }) => start);

/** How an entry ends: no maker's data, what the disk was doing, and its age. */
function circumstances(disk: AtaDisk): number[] {
  return [...zeros(19), ACTIVE, ...littleEndian(rawValue(disk, AttributeId.powerOnHours), 2)];
}

export function summaryErrorLog(disk: AtaDisk): Uint8Array {
  const errors = failedReads(disk);
  const entries = errors.slice(-5).map((lba) => {
    const [low = 0, mid = 0, high = 0, top = 0] = littleEndian(Math.min(lba, MAX_LBA_28), 4);
    const registers = [1, low, mid, high, LBA_MODE | top];
    return [
      ...zeros(4 * 12), // the four commands before it
      ...[0, 0, ...registers, READ_DMA, ...zeros(4)],
      ...[0, ErrorBit.uncorrectable, ...registers, StatusByte.failed, ...circumstances(disk)],
    ];
  });
  return withChecksum(
    sector({ 0: [1, entries.length], 2: entries.flat(), 452: littleEndian(errors.length, 2) }),
  );
}

export function extendedErrorLog(disk: AtaDisk): Uint8Array {
  const errors = failedReads(disk);
  const entries = errors.slice(-4).map((lba) => {
    const bytes = littleEndian(lba, 6);
    const registers = [1, 0, ...[0, 3, 1, 4, 2, 5].map((at) => bytes[at] ?? 0), LBA_MODE];
    return [
      ...zeros(4 * 18), // the four commands before it
      ...[0, 0, 0, ...registers, READ_DMA_EXT, ...zeros(5)],
      ...[0, ErrorBit.uncorrectable, ...registers, StatusByte.failed, ...circumstances(disk)],
    ];
  });
  const count = littleEndian(errors.length, 2);
  return withChecksum(sector({ 0: [1, 0, entries.length, 0], 4: entries.flat(), 500: count }));
}
