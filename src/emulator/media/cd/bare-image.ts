import { SECTOR_BYTES } from '../../../protocol/cd-sector.js';
import { MalformedError } from '../../../protocol/errors.js';
import { audioSource } from './audio-file.js';
import { hasAudioName } from './find-file.js';
import { extensionOf, refuseForeign } from './foreign.js';
import { type DiscImageFile, type SectorSource, wholeFile } from './image-file.js';
import type { DiscLayout } from './layout.js';
import { BLOCK_BYTES, FIRST_PREGAP, type SectorFormat, SYNC } from './sector.js';

const AUDIO: SectorFormat = { mode: 0, bytes: SECTOR_BYTES };

/** A file without a sheet is a disc of one track. */
export function layOutBare(file: DiscImageFile): DiscLayout {
  const audio = audioSource(file);
  const source: SectorSource = audio ?? wholeFile(file);
  const format = audio ? AUDIO : detectFormat(file);
  const length = Math.ceil((source.end - source.start) / format.bytes);
  if (length === 0) throw new MalformedError(`${file.path} is empty`);
  const { mode } = format;
  const type = mode ? 'data' : 'audio';
  return {
    tracks: [{ number: 1, type, start: 0, length, pregap: FIRST_PREGAP, ...(mode && { mode }) }],
    extents: [
      { start: -FIRST_PREGAP, sectors: FIRST_PREGAP, format },
      { start: 0, sectors: length, format, stored: { source, position: source.start } },
    ],
    leadOut: length,
  };
}

function detectFormat(file: DiscImageFile): SectorFormat {
  refuseForeign(file);
  if (hasAudioName(file.path))
    throw new MalformedError(`${file.path} has no WAV, AIFF or FLAC header`);
  const format = evidentFormat(file) ?? assumedFormat(file);
  const spare = file.size % format.bytes;
  if (spare === 0) return format;
  // Bytes after a whole ISO 9660 volume are a signature or padding.
  const volumeBlocks = file.peek(16 * BLOCK_BYTES + 80, 4);
  const whole = hasVolume(file, BLOCK_BYTES, 0) && volumeBlocks.length === 4;
  if (whole && volumeBlocks.readUInt32LE() * BLOCK_BYTES < file.size) return format;
  throw new MalformedError(
    `${file.path} is not a whole CD image: it ends ${spare} bytes into a sector of ${format.bytes}`,
    { hint: 'It may have been cut short. If it came with a CUE sheet, name that instead.' },
  );
}

function hasVolume(file: DiscImageFile, sectorBytes: number, offset: number): boolean {
  return file.text(16 * sectorBytes + offset + 1, 5) === 'CD001';
}

function evidentFormat(file: DiscImageFile): SectorFormat | undefined {
  const synced = (position: number): boolean => file.peek(position, 12).equals(SYNC);
  if (synced(0)) {
    return { mode: file.peek(15, 1)[0] === 2 ? 2 : 1, bytes: synced(2448) ? 2448 : SECTOR_BYTES };
  }
  if (hasVolume(file, BLOCK_BYTES, 0)) return { mode: 1, bytes: BLOCK_BYTES };
  return hasVolume(file, 2336, 8) ? { mode: 2, bytes: 2336 } : undefined;
}

/** With no sign in the contents, the name and the size decide. */
function assumedFormat({ path, size }: DiscImageFile): SectorFormat {
  const extension = extensionOf(path);
  const fitsAudio = extension !== 'iso' && size % SECTOR_BYTES === 0;
  const fitsData = size % BLOCK_BYTES === 0;
  if (fitsAudio && (!fitsData || ['cdda', 'pcm'].includes(extension))) return AUDIO;
  if (fitsAudio && size > 0 && extension === 'bin') {
    throw new MalformedError(`${path} is ambiguous: it may hold audio or data`, {
      hint: 'Name its CUE sheet instead or, if it is data, give it the extension .iso.',
    });
  }
  return { mode: 1, bytes: BLOCK_BYTES };
}
