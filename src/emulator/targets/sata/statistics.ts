// Device statistics and phy event counters. They repeat the attributes, so a fault shows in all.
import { AttributeId, rawValue } from './attributes.js';
import type { AtaDisk } from './command.js';
import { littleEndian, sector, withChecksum } from './sector.js';

const SUPPORTED_AND_VALID = 0xc0;

/** By page, then by offset: the attribute that a statistic repeats, and its size in bytes. */
const statistics: Readonly<Record<number, Record<number, [id: number, size: number]>>> = {
  1: { 8: [AttributeId.powerCycles, 4], 16: [AttributeId.powerOnHours, 4] },
  3: { 32: [AttributeId.reallocated, 4], 56: [AttributeId.pending, 4] },
  4: { 8: [AttributeId.uncorrectable, 4] },
  5: { 8: [AttributeId.temperature, 1] },
  6: { 24: [AttributeId.crcErrors, 4] },
};

const supportedPages = [0, ...Object.keys(statistics).map(Number)];
export const STATISTICS_PAGES = Math.max(...supportedPages) + 1;

export function statisticsPage(disk: AtaDisk, page: number): Uint8Array {
  if (!supportedPages.includes(page)) return sector({});
  const parts: Record<number, number[]> = { 0: [1, 0, page] };
  if (page === 0) parts[8] = [supportedPages.length, ...supportedPages];
  for (const [offset, [id, size]] of Object.entries(statistics[page] ?? {})) {
    const value = rawValue(disk, id) % 256 ** size;
    parts[Number(offset)] = [...littleEndian(value, 7), SUPPORTED_AND_VALID];
  }
  return sector(parts);
}

const PhyEvent = { crcError: 0x001, linkLost: 0x009, linkReset: 0x00a };
const ONE_WORD = 0x1000;

export function phyCounters(disk: AtaDisk): Uint8Array {
  const counter = (event: number, count: number): number[] => [
    ...littleEndian(ONE_WORD | event, 2),
    ...littleEndian(Math.min(count, 0xffff), 2),
  ];
  const counters = [
    ...counter(PhyEvent.crcError, rawValue(disk, AttributeId.crcErrors)),
    ...counter(PhyEvent.linkLost, 0),
    ...counter(PhyEvent.linkReset, disk.store.current.events.reset),
  ];
  return withChecksum(sector({ 4: counters }));
}
