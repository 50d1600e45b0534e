import { basename, dirname, join, parse } from 'node:path';
import { SECTOR_BYTES } from '../../../protocol/cd-sector.js';
import { MalformedError } from '../../../protocol/errors.js';
import type { Disc } from '../disc.js';
import { audioSource } from './audio-file.js';
import { layOutBare } from './bare-image.js';
import { FileFinder, hasAudioName, hasFlacName, listFolder } from './find-file.js';
import { FlacDecoderNeeded, loadFlacDecoder } from './flac-frame.js';
import { extensionOf, hasForeignName, refuseForeign } from './foreign.js';
import { imageDisc } from './image-disc.js';
import { DiscImageFile, type SectorSource, wholeFile } from './image-file.js';
import { layOut } from './layout.js';
import { MAX_SHEET_BYTES, readSheet } from './read-sheet.js';
import { atLine, type SheetFile } from './sheet.js';

type Opener = (path: string) => DiscImageFile;

/** As `openDisc`, but loads the FLAC decoder if one of the files turns out to need it. */
export async function loadDisc(path: string): Promise<Disc> {
  try {
    return openDisc(path);
  } catch (error) {
    if (!(error instanceof FlacDecoderNeeded)) throw error;
  }
  await loadFlacDecoder();
  return openDisc(path);
}

/** Opens a CUE sheet, an ISO, a raw image, or a WAV, AIFF or FLAC file. The caller closes the disc. */
export function openDisc(path: string): Disc {
  const files: DiscImageFile[] = [];
  const open: Opener = (each) => {
    const file = new DiscImageFile(each);
    files.push(file);
    return file;
  };
  const close = (): void => {
    for (const file of files) file.close();
  };
  try {
    const file = open(path);
    const sheet = isSheet(file) ? file : sheetBeside(path, open);
    return { ...(sheet ? sheetDisc(sheet, open) : imageDisc(layOutBare(file))), close };
  } catch (error) {
    close();
    throw error;
  }
}

function isSheet(file: DiscImageFile): boolean {
  if (extensionOf(file.path) === 'cue') return true;
  // A compressed file may have a whole sheet among its tags.
  if (hasForeignName(file.path) || hasFlacName(file.path)) return false;
  if (file.size > MAX_SHEET_BYTES) return false;
  const text = file.text(0, 65536).replaceAll('\0', '');
  return /^[ \t]*TRACK[ \t]+\d+[ \t]+(AUDIO|MODE|CD)/im.test(text) && /\bINDEX\s+\d/i.test(text);
}

/** Without its sheet, a BIN would lose its tracks. */
function sheetBeside(path: string, open: Opener): DiscImageFile | undefined {
  if (!['bin', 'img'].includes(extensionOf(path))) return undefined;
  const names = [parse(path).name, basename(path)].map((stem) => `${stem}.cue`.toLowerCase());
  const name = listFolder(dirname(path)).find((entry) => names.includes(entry.toLowerCase()));
  if (name === undefined) return undefined;
  const file = open(join(dirname(path), name));
  const finder = new FileFinder(file.path);
  const named = readSheet(file, finder).files.flatMap((each) => finder.matches(each.name));
  return named.includes(join(path)) ? file : undefined;
}

function sheetDisc(file: DiscImageFile, open: Opener): Disc {
  const finder = new FileFinder(file.path);
  const sheet = readSheet(file, finder);
  const layout = layOut(sheet, (entry) =>
    atLine(file.path, entry.line, () => sourceOf(open(finder.find(entry.name)), entry)),
  );
  return { ...imageDisc(layout), ...sheet.details };
}

/** Programs put any type on a FILE line, so the file's name and contents count for more. */
function sourceOf(file: DiscImageFile, { type }: SheetFile): SectorSource {
  const { path, size } = file;
  const rawType = ['BINARY', 'MOTOROLA'].includes(type);
  const rawName = !hasAudioName(path) && !hasForeignName(path);
  // Raw samples can look like any header.
  if (!(rawType && rawName && size % SECTOR_BYTES === 0)) {
    const audio = audioSource(file);
    if (audio) return audio;
    refuseForeign(file);
    if (!rawType && !rawName) throw new MalformedError(`${path} has no WAV, AIFF or FLAC header`);
  }
  return wholeFile(file, type === 'MOTOROLA');
}
