// The sub-channels as they are recorded beside each sector.
import type { DiscTrack } from '../../media/disc.js';
import { bigEndian, zeros } from '../layout.js';
import { absoluteMsfBytes, controlBits, indexAt, msfBytes } from './drive.js';

const ADR_POSITION = 0x01;

/** What READ CD appends for its sub-channel field: 1 raw, 2 Q alone, 4 R to W, which are blank. */
export function subcode(selection: number, track: DiscTrack, lba: number): number[] {
  if (selection === 4) return zeros(96);
  const q = withCrc([
    (controlBits(track) << 4) | ADR_POSITION,
    ...[track.number, indexAt(track, lba), ...msfBytes(Math.abs(lba - track.start))].map(bcd),
    ...[0, ...absoluteMsfBytes(lba).map(bcd)],
  ]);
  const p = lba < track.start ? 0x80 : 0;
  if (selection === 2) return [...q, 0, 0, 0, p];
  return q.flatMap((byte) => [7, 6, 5, 4, 3, 2, 1, 0].map((at) => p | (((byte >> at) & 1) << 6)));
}

/** Q and CD-TEXT both end in an inverted CRC-16 with the polynomial 0x1021. */
export function withCrc(bytes: readonly number[]): number[] {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return [...bytes, ...bigEndian(crc ^ 0xffff, 2)];
}

function bcd(value: number): number {
  return (Math.floor(value / 10) << 4) | (value % 10);
}
