import { SESSION_GAP_FRAMES } from '../../../protocol/msf.js';
import type { Disc, DiscTrack } from '../../media/disc.js';

export interface DiscSession {
  readonly number: number;
  readonly tracks: readonly DiscTrack[];
  readonly first: DiscTrack;
  readonly last: DiscTrack;
  readonly leadOut: number;
}

/** An image shows a new session only by a data track whose gap can hold a lead-out and a lead-in. */
export function sessionsOf(disc: Disc): DiscSession[] {
  const openers = disc.tracks.filter(
    ({ type, pregap }, index) => index === 0 || (type === 'data' && pregap >= SESSION_GAP_FRAMES),
  );
  return openers.map((first, index) => {
    const next = openers[index + 1];
    const tracks = disc.tracks.filter(
      ({ number }) => number >= first.number && number < (next?.number ?? Infinity),
    );
    const last = tracks.at(-1) ?? first;
    return { number: index + 1, tracks, first, last, leadOut: last.start + last.length };
  });
}

export function lastSession(disc: Disc): DiscSession {
  return sessionsOf(disc).at(-1) as DiscSession;
}

/** 0x20 for CD-ROM XA, else 0. */
export function discType({ tracks }: DiscSession): number {
  return tracks.some(({ mode }) => mode === 2) ? 0x20 : 0x00;
}
