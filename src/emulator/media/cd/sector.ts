import { SECTOR_BYTES } from '../../../protocol/cd-sector.js';

/** How an image stores one sector of a track. */
export interface SectorFormat {
  /** 0 for audio. */
  readonly mode: 0 | 1 | 2;
  /** Above 2352, the rest is sub-channel data. */
  readonly bytes: number;
}

export const BLOCK_BYTES = 2048;
/** LBA 0 lies two seconds into the disc. */
export const FIRST_PREGAP = 150;
export const SYNC = Buffer.from('00ffffffffffffffffffff00', 'hex');

const FORM_2_BYTES = 2324;
const FORMLESS_BYTES = 2336;

const edcTable = Uint32Array.from({ length: 256 }, (_, byte) => {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xd8018001 : 0);
  return value;
});

/** Multiplication by 2, and division by 3, in the field of x^8 + x^4 + x^3 + x^2 + 1. */
const doubled = (value: number): number => (value << 1) ^ (value & 0x80 ? 0x11d : 0);
const thirds = new Uint8Array(256);
for (let value = 0; value < 256; value++) thirds[doubled(value) ^ value] = value;

/** Makes a raw data sector (ECMA-130) of the 2048, 2324 or 2336 bytes that an image keeps of it. */
export function buildSector(mode: 1 | 2, lba: number, stored: Uint8Array, into: Uint8Array): void {
  const sector = Buffer.from(into.buffer, into.byteOffset, SECTOR_BYTES).fill(0);
  sector.set(SYNC);
  if (mode === 1) {
    putHeader(sector, lba, mode);
    sector.set(stored, 16);
    putEdc(sector, 0, 16 + BLOCK_BYTES);
    putEcc(sector);
    return;
  }
  if (stored.length === FORMLESS_BYTES) sector.set(stored, 16);
  else {
    const form2 = stored.length === FORM_2_BYTES;
    sector[18] = sector[22] = form2 ? 0x20 : 0x08;
    sector.set(stored, 24);
    putEdc(sector, 16, 24 + stored.length);
    // Form 1 takes its parity with a header of zeros.
    if (!form2) putEcc(sector);
  }
  putHeader(sector, lba, mode);
}

function putHeader(sector: Buffer, lba: number, mode: number): void {
  const frames = lba + FIRST_PREGAP;
  const time = [Math.floor(frames / 4500), Math.floor(frames / 75) % 60, frames % 75];
  sector.set([...time.map((part) => Math.floor(part / 10) * 16 + (part % 10)), mode], 12);
}

function putEdc(sector: Buffer, start: number, end: number): void {
  let edc = 0;
  for (const byte of sector.subarray(start, end)) {
    edc = (edc >>> 8) ^ (edcTable[(edc ^ byte) & 0xff] ?? 0);
  }
  sector.writeInt32LE(edc, end);
}

/** P parity runs down the columns of 43 words; Q along the diagonals, which take in P. */
function putEcc(sector: Buffer): void {
  const body = sector.subarray(12);
  putParity(body, 43, 24, (column, step) => column + 43 * step);
  putParity(body, 26, 43, (diagonal, step) => (43 * diagonal + 44 * step) % 1118);
}

function putParity(
  body: Buffer,
  vectors: number,
  length: number,
  wordAt: (vector: number, step: number) => number,
): void {
  for (let lane = 0; lane < 2 * vectors; lane++) {
    let sum = 0;
    let weighted = 0;
    for (let step = 0; step < length; step++) {
      const byte = body[2 * wordAt(lane >> 1, step) + (lane & 1)] ?? 0;
      sum ^= byte;
      weighted = doubled(weighted ^ byte);
    }
    const parity = thirds[doubled(weighted) ^ sum] ?? 0;
    body[2 * vectors * length + lane] = parity;
    body[2 * vectors * (length + 1) + lane] = parity ^ sum;
  }
}
