// The Device Statistics log (0x04) and the SATA Phy Event Counters log (0x11).
// Unlike attributes, these mean the same on every disk.
import { littleAt, requireSector, SECTOR } from './sector.js';

/** The page, offset and size of each statistic. A size of -1 is a signed byte. */
const STATISTICS = {
  powerOnHours: [1, 0x10, 4],
  sectorsWritten: [1, 0x18, 6],
  sectorsRead: [1, 0x28, 6],
  headLoads: [3, 0x18, 4],
  reallocatedSectors: [3, 0x20, 4],
  pendingSectors: [3, 0x38, 4],
  uncorrectableErrors: [4, 0x08, 4],
  temperatureCelsius: [5, 0x08, -1],
  temperatureLimitCelsius: [5, 0x58, -1],
  crcErrors: [6, 0x18, 4],
  percentUsed: [7, 0x08, 1],
} as const;

export type DeviceStatistics = { [Name in keyof typeof STATISTICS]?: number };

const SUPPORTED_AND_VALID = 0xc0;
const NORMALIZED = 0x20;

/** The pages that page 0 lists, of those that `decodeStatistics` knows. */
export function statisticsPages(list: Uint8Array): number[] {
  const listed = list.subarray(9, 9 + littleAt(list, 8, 1));
  const known = new Set(Object.values(STATISTICS).map(([page]) => page));
  return [...known].filter((page) => list[2] === 0 && listed.includes(page));
}

/** One page, which names itself in its header. */
export function decodeStatistics(bytes: Uint8Array): DeviceStatistics {
  requireSector(bytes, 'a page of device statistics');
  const found = Object.entries(STATISTICS).flatMap(([name, [page, at, size]]) => {
    const flags = littleAt(bytes, at + 7, 1);
    if (bytes[2] !== page || (flags & SUPPORTED_AND_VALID) !== SUPPORTED_AND_VALID) return [];
    // A normalized count is a score, not a count. A percentage is normalized by nature.
    if (flags & NORMALIZED && size > 1) return [];
    return [[name, size < 0 ? (littleAt(bytes, at, 1) << 24) >> 24 : littleAt(bytes, at, size)]];
  });
  return Object.fromEntries(found);
}

/** The counters by identifier. They start again at each power-on. */
export function decodePhyEvents(bytes: Uint8Array): Map<number, number> {
  requireSector(bytes, 'the log of phy events');
  const counters = new Map<number, number>();
  for (let at = 4; ; ) {
    const word = littleAt(bytes, at, 2);
    const [id, size] = [word & 0x8fff, ((word >> 12) & 7) * 2];
    if (id === 0 || size === 0 || size > 8 || at + 2 + size >= SECTOR) return counters;
    counters.set(id, littleAt(bytes, at + 2, size));
    at += 2 + size;
  }
}
