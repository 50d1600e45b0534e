/** A raw CD sector. Of audio, that is 588 pairs of 16-bit little-endian samples. */

export interface DiscTrack {
  readonly number: number;
  readonly type: 'audio' | 'data';
  /** The LBA of index 1. */
  readonly start: number;
  /** Sectors from `start` to the next track's pregap, or to the lead-out. */
  readonly length: number;
  /** Sectors of index 0, just before `start`. The first track's may lie below LBA 0. */
  readonly pregap: number;
  /** Of a data track; 1 if absent. */
  readonly mode?: 1 | 2;
  /** The Q sub-channel's other control bits: 1 pre-emphasis, 2 copy permitted, 8 four channels. */
  readonly flags?: number;
  /** The LBAs of index 2 and on. */
  readonly indexes?: readonly number[];
  readonly isrc?: string;
  readonly title?: string;
  readonly performer?: string;
}

export interface Disc {
  /** At least one, in order, with no space between them. */
  readonly tracks: readonly DiscTrack[];
  readonly leadOut: number;
  /** The media catalogue number: 13 digits. */
  readonly catalog?: string;
  readonly title?: string;
  readonly performer?: string;
  /** Fills `into` with whole raw sectors. */
  readSectors(lba: number, into: Uint8Array): void;
  /** A short cut to the 2048-byte blocks of data sectors, for an image that stores only those. */
  readBlocks?(lba: number, into: Uint8Array): void;
  close?(): void;
}

/** The tracks that have a sector from `start` up to, but not including, `end`. */
export function tracksWithin({ tracks }: Disc, start: number, end: number): DiscTrack[] {
  return tracks.filter(
    (each) => each.start - each.pregap < end && start < each.start + each.length,
  );
}

export function trackAt(disc: Disc, lba: number): DiscTrack | undefined {
  return tracksWithin(disc, lba, lba + 1)[0];
}
