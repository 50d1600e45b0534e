// ATA's log directory, and its logs of errors and self-tests in their plain and extended forms.
import { MalformedError } from '../errors.js';
import { littleAt, requireSector, SECTOR, slots } from './sector.js';

export const AtaLog = {
  directory: 0x00,
  errors: 0x01,
  extendedErrors: 0x03,
  statistics: 0x04,
  selfTests: 0x06,
  extendedSelfTests: 0x07,
  phyEvents: 0x11,
} as const;

/** How many pages the directory gives a log. Zero if the disk lacks it. */
export function pagesOfLog(directory: Uint8Array, log: number): number {
  return littleAt(directory, log * 2, 2);
}

export interface AtaSelfTestEntry {
  /** The subcommand that started it: 1 short, 2 extended, plus 0x80 if captive. */
  code: number;
  /** The result in the high four bits, and the tenths left to do in the low four. */
  status: number;
  /** The power-on hours at its end, modulo 65,536. */
  hours: number;
  firstFailureLba?: bigint | undefined;
}

export interface AtaSelfTestLog {
  /** The slot of the newest entry, from 1. It moves with each test, even when the log is full. */
  index: number;
  /** Newest first. */
  entries: AtaSelfTestEntry[];
}

export interface AtaErrorLog {
  /** Over the disk's life. The log keeps only the last few. */
  count: number;
  /** Newest first. `error` is the ERROR register. */
  entries: { error: number; hours: number }[];
}

/** The used slots of a circular log, newest first. `index` counts from 1; 0 means empty. */
function newestFirst(ring: Uint8Array[], index: number, what: string): Uint8Array[] {
  if (index > ring.length)
    throw new MalformedError(`${what} points to entry ${index} of ${ring.length}`);
  if (index === 0) return [];
  return [...ring.slice(index), ...ring.slice(0, index)]
    .reverse()
    .filter((slot) => slot.some(Boolean));
}

function slotsOfPages(bytes: Uint8Array, size: number, perPage: number): Uint8Array[] {
  const pages = slots(bytes, 0, SECTOR, Math.floor(bytes.length / SECTOR));
  return pages.flatMap((page) => slots(page, 4, size, perPage));
}

/** Log 0x06, or all pages of log 0x07 if `extended`. */
export function decodeSelfTestLog(bytes: Uint8Array, extended: boolean): AtaSelfTestLog {
  requireSector(bytes, 'the self-test log');
  const [ring, index, lbaSize] = extended
    ? [slotsOfPages(bytes, 26, 19), littleAt(bytes, 2, 2), 6]
    : [slots(bytes, 2, 24, 21), littleAt(bytes, 508, 1), 4];
  const entries = newestFirst(ring, index, 'the self-test log').map((slot) => {
    const [code = 0, status = 0] = slot;
    const lba = littleAt(slot, 5, lbaSize);
    const located = isFailedSelfTest(status) && lba !== 256 ** lbaSize - 1;
    const firstFailureLba = located ? BigInt(lba) : undefined;
    return { code, status, hours: littleAt(slot, 2, 2), firstFailureLba };
  });
  return { index, entries };
}

export function isFailedSelfTest(status: number): boolean {
  return status >> 4 >= 3 && status >> 4 <= 8;
}

/** Log 0x01, or all pages of log 0x03 if `extended`. */
export function decodeErrorLog(bytes: Uint8Array, extended: boolean): AtaErrorLog {
  requireSector(bytes, 'the error log');
  // Some disks keep the extended log's index in byte 1, where the plain log has it.
  const index = (extended && littleAt(bytes, 2, 2)) || littleAt(bytes, 1, 1);
  // Five commands come before the registers of each error.
  const [ring, countAt, errorAt] = extended
    ? [slotsOfPages(bytes, 124, 4), 500, 91]
    : [slots(bytes, 2, 90, 5), 452, 61];
  return {
    count: littleAt(bytes, countAt, 2),
    entries: newestFirst(ring, index, 'the error log').map((slot) => ({
      error: littleAt(slot, errorAt, 1),
      hours: littleAt(slot, slot.length - 2, 2),
    })),
  };
}
