import type { Device } from '../../driver/device.js';
import { readToc } from '../../protocol/commands/cdrom.js';
import { MalformedError, UsageError } from '../../protocol/errors.js';
import { type DialectOption, vendorOf } from '../shared/dialect.js';
import { ifSupported } from '../shared/tolerate.js';

export interface Track {
  number: number;
  type: 'audio' | 'data';
  /** An LBA. */
  start: number;
  /** In sectors, of which there are 75 a second, up to the next track or the session's end. */
  length: number;
}

export interface TableOfContents {
  firstTrack: number;
  lastTrack: number;
  /** The LBA after the last track. */
  leadOut: number;
  tracks: Track[];
}

export interface TrackChoice {
  /** The first track; left out, the first audio track. */
  track?: number;
  /** Left out, up to the end of the audio. */
  count?: number;
}

/** @internal As the drive lists it: each track runs up to the next one's start. */
export async function listedContents(
  device: Device,
  options: DialectOption = {},
): Promise<TableOfContents> {
  const {
    firstTrack,
    lastTrack,
    leadOut,
    tracks: entries,
  } = await device.send(vendorOf(device, options)?.readToc() ?? readToc());
  const broken = (fault: string): MalformedError =>
    new MalformedError(`the table of contents in ${device.name} ${fault}`, {
      hint: 'Clean the disc and load it again.',
    });
  if (
    firstTrack === undefined ||
    lastTrack === undefined ||
    leadOut === undefined ||
    entries.length !== lastTrack - firstTrack + 1 ||
    entries.length === 0
  ) {
    throw broken('is incomplete');
  }
  const tracks = entries.map(({ number, type, start }, index) => ({
    number,
    type,
    start,
    length: (entries[index + 1]?.start ?? leadOut) - start,
  }));
  if (tracks.some(({ length }) => length < 0)) throw broken('is out of order');
  return { firstTrack, lastTrack, leadOut, tracks };
}

/** The fields of READ TOC that ask for the full TOC. */
export const FULL_TOC = { msf: true, format: 2, track: 1, allocationLength: 4096 } as const;

/**
 * The table of contents, with each audio track ending no later than its session. On an enhanced CD,
 * the 152 seconds before the data track can be neither played nor read.
 */
export async function tableOfContents(
  device: Device,
  options: DialectOption = {},
): Promise<TableOfContents> {
  const toc = await listedContents(device, options);
  const beforeData = toc.tracks.filter(
    ({ type }, index) => type === 'audio' && toc.tracks[index + 1]?.type === 'data',
  );
  if (beforeData.length === 0 || vendorOf(device, options)) return toc;
  const { sessionEnds = [] } = (await ifSupported(device.send(readToc(FULL_TOC)))) ?? {};
  for (const track of beforeData) {
    const lengths = sessionEnds.map((end) => end - track.start).filter((length) => length > 0);
    track.length = Math.min(track.length, ...lengths);
  }
  return toc;
}

/** A run of audio tracks. One that the disc lacks, or that holds data, is an error. */
export function chooseTracks(
  toc: TableOfContents,
  { track, count }: TrackChoice,
): [Track, ...Track[]] {
  for (const [name, value] of Object.entries({ track, count })) {
    if (value !== undefined && !(Number.isInteger(value) && value >= 1)) {
      throw new UsageError(`${name} must be a whole number from 1, not ${value}`);
    }
  }
  const hint = '`scsi toc` lists the tracks.';
  const find = (number: number): Track | undefined =>
    toc.tracks.find((entry) => entry.number === number);
  const audioTrack = (number: number): Track => {
    const found = find(number);
    if (!found)
      throw new UsageError(
        `the disc has no track ${number}: its tracks are ${toc.firstTrack} to ${toc.lastTrack}`,
        { hint },
      );
    if (found.type === 'data')
      throw new UsageError(`track ${number} is a data track, not audio`, { hint });
    return found;
  };
  const first = track ?? toc.tracks.find(({ type }) => type === 'audio')?.number;
  if (first === undefined)
    throw new UsageError('the disc has only data tracks, no audio', { hint });
  const chosen: [Track, ...Track[]] = [audioTrack(first)];
  while (
    count === undefined ? find(first + chosen.length)?.type === 'audio' : chosen.length < count
  ) {
    chosen.push(audioTrack(first + chosen.length));
  }
  return chosen;
}
