import { createHash } from 'node:crypto';
import { hexDigits } from '../../protocol/hex.js';
import { FRAMES_PER_SECOND, LEAD_IN_FRAMES, SESSION_GAP_FRAMES } from '../../protocol/msf.js';
import type { TableOfContents } from './toc.js';

export interface DiscIds {
  musicbrainzId: string;
  freedbId: string;
}

/** Frames count from the start of the lead-in's last two seconds, as both databases do. */
interface AudioSession {
  first: number;
  last: number;
  leadOut: number;
  /** Of tracks 1 to 99; 0 for one that is absent. */
  offsets: number[];
}

/** The IDs that libdiscid gives the disc. One without audio has none. */
export function discIds(toc: TableOfContents): DiscIds | undefined {
  const session = audioSession(toc);
  return session && { musicbrainzId: musicbrainzId(session), freedbId: freedbId(session) };
}

/** Data before the audio counts. Data after it is taken for an enhanced CD's second session. */
function audioSession({ tracks, firstTrack, leadOut }: TableOfContents): AudioSession | undefined {
  const endAfter = (index: number): number => {
    const next = tracks[index + 1];
    return next ? next.start - SESSION_GAP_FRAMES : leadOut;
  };
  const lastAudio = tracks.findLastIndex(({ type }) => type === 'audio');
  // Copy protection can list tracks that begin after their session's end.
  const index = tracks.findLastIndex(({ start }, at) => at <= lastAudio && start <= endAfter(at));
  if (index < 0) return undefined;
  const kept = tracks.slice(0, index + 1);
  const offsets = Array.from({ length: 99 }, (_, at) => {
    const track = kept.find(({ number }) => number === at + 1);
    return track ? Math.max(0, track.start) + LEAD_IN_FRAMES : 0;
  });
  const end = endAfter(index) + LEAD_IN_FRAMES;
  return { first: firstTrack, last: firstTrack + index, leadOut: end, offsets };
}

function musicbrainzId({ first, last, leadOut, offsets }: AudioSession): string {
  const text = [
    hexDigits(first, 2),
    hexDigits(last, 2),
    ...[leadOut, ...offsets].map((each) => hexDigits(each, 8)),
  ];
  const digest = createHash('sha1').update(text.join('').toUpperCase()).digest('base64');
  return digest.replaceAll('+', '.').replaceAll('/', '_').replaceAll('=', '-');
}

function freedbId({ last, leadOut, offsets }: AudioSession): string {
  const seconds = (frames = 0): number => Math.floor(frames / FRAMES_PER_SECOND);
  const digits = [...offsets.map((each) => seconds(each)).join('')];
  const checksum = digits.reduce((sum, digit) => sum + Number(digit), 0) % 255;
  return (
    hexDigits(checksum, 2) +
    hexDigits(seconds(leadOut) - seconds(offsets[0]), 4) +
    hexDigits(last, 2)
  );
}
