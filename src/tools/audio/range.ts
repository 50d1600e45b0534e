import { UsageError } from '../../protocol/errors.js';
import { FRAMES_PER_SECOND, framesToMsf } from '../../protocol/msf.js';
import type { PlayRange } from '../../vendors/vendor.js';
import { chooseTracks, type TableOfContents, type Track, type TrackChoice } from './toc.js';

export interface RangeChoice extends TrackChoice {
  /** Seconds from the start of the disc; with `track`, from the start of that track. */
  from?: number;
  /** The same; with `track` and `count`, from the start of the last of those tracks. */
  to?: number;
}

export type { PlayRange };

const hint = '`scsi toc` lists where each track begins and how long it is.';

export function playRange(toc: TableOfContents, choice: RangeChoice = {}): PlayRange {
  const [from, to] = [frames('from', choice.from), frames('to', choice.to)];
  const onDisc = choice.track === undefined;
  const track = onDisc && from !== undefined ? trackAtTime(toc, from).number : choice.track;
  const tracks = chooseTracks(toc, { track, count: choice.count });
  const [first, last = first] = [tracks[0], tracks.at(-1)];

  const start = from === undefined ? first.start : from + (onDisc ? 0 : first.start);
  if (from !== undefined && start >= endOf(first)) throw pastTrack(from, first);
  let end = endOf(last);
  if (to !== undefined) {
    const closing = onDisc || choice.count !== undefined ? last : first;
    end = to + (onDisc ? 0 : closing.start);
    if (end > endOf(closing)) throw pastTrack(to, closing, onDisc);
    if (end <= start) {
      const opening = discTime(start - (onDisc ? 0 : closing.start));
      throw new UsageError(`the end, ${discTime(to)}, is not after the start, ${opening}`);
    }
  }
  const lastTrack = (tracks.findLast((each) => each.start < end) ?? first).number;
  return { start, end, firstTrack: first.number, lastTrack };
}

/** `3:07:42`: minutes, seconds and frames. */
export function discTime(sectors: number): string {
  const { minute, second, frame } = framesToMsf(Math.abs(sectors));
  const rest = [second, frame].map((part) => String(part).padStart(2, '0'));
  return [`${sectors < 0 ? '-' : ''}${minute}`, ...rest].join(':');
}

function frames(name: string, seconds: number | undefined): number | undefined {
  if (seconds === undefined) return undefined;
  if (!Number.isFinite(seconds) || seconds < 0) {
    throw new UsageError(`${name} must be a number of seconds from 0, not ${seconds}`);
  }
  return Math.round(seconds * FRAMES_PER_SECOND);
}

function endOf({ start, length }: Track): number {
  return start + length;
}

/** Audio hidden before the first track counts as part of it. */
function trackAtTime({ tracks, leadOut }: TableOfContents, lba: number): Track {
  const track = tracks.find((each) => lba < endOf(each));
  if (track) return track;
  throw new UsageError(`${discTime(lba)} is past the disc, which ends at ${discTime(leadOut)}`, {
    hint,
  });
}

function pastTrack(time: number, track: Track, onDisc = false): UsageError {
  const extent = onDisc ? `ends at ${discTime(endOf(track))}` : `lasts ${discTime(track.length)}`;
  return new UsageError(`${discTime(time)} is past track ${track.number}, which ${extent}`, {
    hint,
  });
}
