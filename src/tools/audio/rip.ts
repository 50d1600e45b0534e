import { mkdir, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Device } from '../../driver/device.js';
import {
  cannotWrite,
  checkOutput,
  type OutputOptions,
  type Sink,
  writeOutput,
} from '../../files/output-file.js';
import { SECTOR_BYTES } from '../../protocol/cd-sector.js';
import { UsageError } from '../../protocol/errors.js';
import type { DialectOption } from '../shared/dialect.js';
import { audioSpan } from './gaps.js';
import { digitalContents, readSpan, requireSameDisc, type Span, twoDigits } from './sectors.js';
import { chooseTracks, type TableOfContents, type TrackChoice } from './toc.js';
import { WAV_HEADER_BYTES, wavHeader } from './wav.js';

export interface RipProgress {
  track: number;
  /** Bytes, of the whole job. */
  done: number;
  total: number;
}

export interface RipDiscOptions extends DialectOption, OutputOptions {
  onProgress?(progress: RipProgress): void;
}

export interface RipOptions extends RipDiscOptions, TrackChoice {}

export interface Ripped {
  firstTrack: number;
  lastTrack: number;
  sectors: number;
  /** Empty if the audio went to a function. */
  files: { path: string; bytes: number }[];
}

/**
 * Writes audio tracks as WAV: one file for each if `output` is a folder or ends in a slash, else
 * all in one. After a failure, the files of a folder that were finished stay.
 */
export async function rip(
  device: Device,
  output: string | Sink,
  options: RipOptions = {},
): Promise<Ripped> {
  const toc = await digitalContents(device, options);
  const tracks = chooseTracks(toc, options);
  const spans: Span[] = [];
  for (const track of tracks) spans.push(await audioSpan(device, toc, track));

  const folder = typeof output === 'string' ? await asFolder(output) : undefined;
  if (typeof output === 'string' && !folder) refuseOtherFormat(output);
  const parts = folder
    ? spans.map((span) => ({
        to: `${folder}track${twoDigits(span.track.number)}.wav`,
        spans: [span],
      }))
    : [{ to: output, spans }];
  const files = parts.flatMap(({ to, spans }) =>
    typeof to === 'string' ? { path: to, bytes: WAV_HEADER_BYTES + bytesIn(spans) } : [],
  );
  for (const { path } of files) await checkOutput(path, options);

  const copy = copier(device, toc, bytesIn(spans), options);
  for (const part of parts) {
    await writeOutput(part.to, options, async (write) => {
      await write(wavHeader(bytesIn(part.spans)));
      await copy(part.spans, write);
    });
  }
  const firstTrack = tracks[0].number;
  const lastTrack = firstTrack + tracks.length - 1;
  return { firstTrack, lastTrack, sectors: bytesIn(spans) / SECTOR_BYTES, files };
}

const OTHER_FORMATS =
  /^\.(flac?|mp[234]|og[ga]|opus|spx|m4[ab]|aac|alac|ac3|dts|wma|ape|wv|tta|tak|shn|mpc|mka|webm|aif[fc]?|au|caf|w64)$/i;

/** Players and people trust a file's name. */
function refuseOtherFormat(path: string): void {
  const extension = extname(path);
  if (!OTHER_FORMATS.test(extension)) return;
  const encoder = /flac/i.test(extension) ? 'flac -o NAME.flac -' : `ffmpeg -i - NAME${extension}`;
  throw new UsageError(`rip writes WAV, but the name ${path} promises another format`, {
    hint: `End the name in .wav, or pipe into an encoder: scsi rip -o - | ${encoder}`,
  });
}

/** Copies spans of one disc, and counts them towards `total`. */
export function copier(
  device: Device,
  toc: TableOfContents,
  total: number,
  { signal, onProgress }: RipDiscOptions,
): (spans: readonly Span[], write: Sink) => Promise<void> {
  let done = 0;
  return async (spans, write) => {
    for (const span of spans) {
      for await (const data of readSpan(device, span, signal)) {
        await write(data);
        done += data.length;
        onProgress?.({ track: span.track.number, done, total });
      }
    }
    await requireSameDisc(device, toc);
  };
}

export function bytesIn(spans: readonly Span[]): number {
  return spans.reduce((sum, { start, end }) => sum + (end - start) * SECTOR_BYTES, 0);
}

/** The path with its closing slash, if it means a folder. A missing one is made. */
export async function asFolder(path: string): Promise<string | undefined> {
  if (!path.endsWith('/'))
    return (await stat(path).catch(() => {}))?.isDirectory() ? `${path}/` : undefined;
  await mkdir(path, { recursive: true }).catch(cannotWrite(path));
  return path;
}
