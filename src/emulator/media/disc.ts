/** A raw CD sector. Of audio, that is 588 pairs of 16-bit little-endian samples. */
export const SECTOR_BYTES = 2352;

export interface Track {
  readonly number: number;
  readonly type: 'audio' | 'data';
  /** The LBA of index 1. */
  readonly start: number;
  /** Sectors from `start` to the next track's pregap, or to the lead-out. */
  readonly length: number;
  /** Sectors of index 0, just before `start`. The first track's may lie below LBA 0. */
  readonly pregap: number;
}

export interface Disc {
  /** At least one, in order, with no space between them. */
  readonly tracks: readonly Track[];
  readonly leadOut: number;
  /** Fills `into` with whole raw sectors. */
  readSectors(lba: number, into: Uint8Array): void;
}

/** The tracks that have a sector from `start` up to, but not including, `end`. */
export function tracksWithin({ tracks }: Disc, start: number, end: number): Track[] {
  return tracks.filter(
    (each) => each.start - each.pregap < end && start < each.start + each.length,
  );
}

export function trackAt(disc: Disc, lba: number): Track | undefined {
  return tracksWithin(disc, lba, lba + 1)[0];
}
