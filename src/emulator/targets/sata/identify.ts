import { createHash } from 'node:crypto';
import { RPM, writeCacheIsOn } from '../disk/pages.js';
import { ascii } from '../layout.js';
import type { InquiryIdentity } from '../primary.js';
import type { AtaDisk, AtaHandler } from './command.js';
import { littleEndian, SECTOR_BYTES, sector, withChecksum } from './sector.js';
import { securityStatus } from './security.js';
import { hasQuirk } from './state.js';

export const IDENTIFY_DEVICE = 0xec;
export const MAX_LBA_28 = 0x0fffffff;
export const FORM_3_5_INCH = 2;

/** Bits 15 and 14 of a word that says whether it means anything. */
const VALID = 0x4000;
const Word82 = {
  smart: 0x0001,
  security: 0x0002,
  powerManagement: 0x0008,
  writeCache: 0x0020,
  protectedArea: 0x0400,
};
const Word83 = { lba48: 0x0400, overlay: 0x0800, flushCache: 0x1000, flushCacheExt: 0x2000 };
const Word84 = { errorLog: 0x0001, selfTest: 0x0002, generalLogs: 0x0020, wwn: 0x0100 };
const EVERY_SANITIZE = 0xf000;
const LONG_SECTORS = 0x1000;
const CHECKSUM_FOLLOWS = 0xa5;

const all = (bits: Record<string, number>): number => Object.values(bits).reduce((a, b) => a | b);
const word = (value: number): number[] => littleEndian(value, 2);
/** Strings and the WWN have the first of each two bytes in the high half of a word. */
const swapped = (bytes: readonly number[]): number[] => bytes.map((_, at) => bytes[at ^ 1] ?? 0);

/** ATA demands NAA 5. The company number has the bit for "locally assigned", so it is nobody's. */
export function worldWideName({ serial }: InquiryIdentity): number[] {
  return [0x50, 0x20, 0, 0, ...createHash('sha256').update(serial).digest().subarray(0, 4)];
}

export function identifyData({ identity, store, image }: AtaDisk): Uint8Array {
  const switchedOff =
    (store.current.ata?.smartDisabled ? Word82.smart : 0) |
    (store.current.ata?.password ? 0 : Word82.security) |
    (writeCacheIsOn(store) ? 0 : Word82.writeCache);
  const longSectors = image.blockSize > SECTOR_BYTES;
  const byWord: [number, number[]][] = [
    [0, word(0x0040)], // a fixed disk
    [2, word(0xc837)], // spins up by itself, and this data is complete
    [10, swapped(ascii(identity.serial, 20))],
    [23, swapped(ascii(identity.revision, 8))],
    [27, swapped(ascii(identity.product, 40))],
    [47, word(0x8000)], // no READ MULTIPLE
    [49, word(0x0f00)], // DMA, LBA and IORDY
    [50, word(VALID)],
    [53, word(0x0006)], // words 64 to 70 and 88 are valid
    [59, word(hasQuirk(store, 'no-sanitize') ? 0 : EVERY_SANITIZE)],
    [60, littleEndian(Math.min(image.blocks, MAX_LBA_28), 4)],
    [63, [0x0007, 0x0003, 120, 120, 120, 120].flatMap(word)], // transfer modes and cycle times
    [76, word(0x040e)], // phy event counters; 1.5, 3 and 6 Gb/s
    [77, word(0x0006)], // now at 6 Gb/s
    [80, word(0x07f0)], // ATA-4 to ACS-3
    [82, word(all(Word82))],
    [83, word(VALID | all(Word83))],
    [84, word(VALID | all(Word84))],
    [85, word(all(Word82) & ~switchedOff)],
    [86, word(all(Word83))],
    [87, word(VALID | all(Word84))],
    [88, word(0x407f)], // Ultra DMA 0 to 6, and 6 is chosen
    [89, [1, 1].flatMap(word)], // either security erase takes two minutes
    [100, littleEndian(image.blocks, 8)],
    [106, word(VALID | (longSectors ? LONG_SECTORS : 0))],
    [108, swapped(worldWideName(identity))],
    [117, littleEndian(longSectors ? image.blockSize / 2 : 0, 4)],
    [128, word(securityStatus(store))],
    [168, word(FORM_3_5_INCH)],
    [217, word(RPM)],
    [222, word(0x107f)], // serial, up to SATA 3.1
    [255, [CHECKSUM_FOLLOWS]],
  ];
  return withChecksum(sector(Object.fromEntries(byWord.map(([at, bytes]) => [at * 2, bytes]))));
}

export const identifyDevice: AtaHandler = { command: IDENTIFY_DEVICE, read: identifyData };
