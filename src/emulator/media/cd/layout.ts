import { SECTOR_BYTES } from '../../../protocol/cd-sector.js';
import type { DiscTrack } from '../disc.js';
import type { SectorSource } from './image-file.js';
import { BLOCK_BYTES, FIRST_PREGAP, type SectorFormat, SYNC } from './sector.js';
import {
  type Sheet,
  type SheetFile,
  type SheetIndex,
  type SheetTrack,
  sheetError,
} from './sheet.js';

/** A run of sectors that are stored alike. */
export interface DiscExtent {
  readonly start: number;
  readonly sectors: number;
  readonly format: SectorFormat;
  /** Absent for a gap that is in no file. */
  readonly stored?: { readonly source: SectorSource; readonly position: number };
}

export interface DiscLayout {
  readonly tracks: DiscTrack[];
  readonly extents: DiscExtent[];
  readonly leadOut: number;
}

/** The lead-out of a first session, and the lead-in of the next. */
const SESSION_GAP = 6750 + 4500;

/** Walks through the files from index to index, and gives each sector its address. */
export function layOut(sheet: Sheet, sourceOf: (file: SheetFile) => SectorSource): DiscLayout {
  const extents: DiscExtent[] = [];
  const tracks: DiscTrack[] = [];
  let lba = -FIRST_PREGAP;
  let cursor: Cursor | undefined;

  const add = (sectors: number, format: SectorFormat, stored?: DiscExtent['stored']): void => {
    if (sectors > 0) extents.push({ start: lba, sectors, format, ...(stored && { stored }) });
    lba += sectors;
  };
  const take = (from: Cursor, sectors: number, format: SectorFormat): void =>
    add(sectors, format, from.advance(sectors, format));

  for (const [order, track] of sheet.tracks.entries()) {
    const { format } = track;
    const begin = lba;
    const starts: number[] = [];
    const [first] = track.indexes;
    const newSession = track.opensSession && first?.file !== cursor?.file;
    const sessionGap = newSession ? SESSION_GAP + (first?.number ? FIRST_PREGAP : 0) : 0;
    add((order === 0 ? FIRST_PREGAP : 0) + (track.pregap ?? sessionGap), format);

    for (const index of track.indexes) {
      if (cursor?.file !== index.file) {
        if (cursor && index !== first) take(cursor, cursor.remaining(format), format);
        cursor = new Cursor(sheet.path, index.file, sourceOf(index.file));
      }
      take(cursor, cursor.distanceTo(index, format), format);
      cursor.checkStart(track, index);
      if (index.number > 0) starts.push(lba);
    }

    const next = sheet.tracks[order + 1]?.indexes[0];
    if (cursor) {
      const shared = next?.file === cursor.file;
      take(cursor, shared ? cursor.distanceTo(next, format) : cursor.remaining(format), format);
    }
    add(track.postgap ?? 0, format);
    const [start = begin, ...indexes] = starts;
    tracks.push({
      number: track.number,
      type: format.mode ? 'data' : 'audio',
      start,
      length: lba - start,
      pregap: start - begin,
      ...(format.mode && { mode: format.mode }),
      ...(indexes.length > 0 && { indexes }),
      ...track.details,
    });
  }
  return { tracks, extents, leadOut: lba };
}

/** A place in a file. Tracks may differ in sector size, so bytes and sectors are counted apart. */
class Cursor {
  readonly file: SheetFile;
  readonly #sheetPath: string;
  readonly #source: SectorSource;
  #position: number;
  #frame = 0;

  constructor(sheetPath: string, file: SheetFile, source: SectorSource) {
    this.file = file;
    this.#sheetPath = sheetPath;
    this.#source = source;
    this.#position = source.start;
  }

  advance(sectors: number, { bytes }: SectorFormat): DiscExtent['stored'] {
    const position = this.#position;
    this.#position += sectors * bytes;
    this.#frame += sectors;
    return { source: this.#source, position };
  }

  distanceTo(index: SheetIndex, { bytes }: SectorFormat): number {
    const sectors = index.frame - this.#frame;
    const left = Math.ceil((this.#source.end - this.#position) / bytes);
    // A pregap may begin where its file ends, and lie wholly in the next.
    if (sectors + Math.min(index.number, 1) <= left) return sectors;
    throw sheetError(
      this.#sheetPath,
      index.line,
      `INDEX ${index.number} is at sector ${index.frame}, past the end of ${this.#source.file.path}, which has ${this.#frame + left} sectors`,
      'The file has been cut short, or it belongs to another sheet.',
    );
  }

  /** Audio may stop within a sector, and silence fills it. Data may only have zeros to spare. */
  remaining({ mode, bytes }: SectorFormat): number {
    const { file, end } = this.#source;
    const left = Math.max(0, end - this.#position);
    const spare = left % bytes;
    if (!mode || spare === 0) return Math.ceil(left / bytes);
    if (left > bytes && !file.peek(end - spare, spare).some(Boolean)) return (left - spare) / bytes;
    throw sheetError(
      this.#sheetPath,
      this.file.line,
      `${file.path} ends ${spare} bytes into a data sector of ${bytes}`,
      'The file has been cut short, or the TRACK line has the wrong sector size.',
    );
  }

  /** A wrong sector size would turn all the data to noise, so look for plain signs of one. */
  checkStart({ format, line }: SheetTrack, index: SheetIndex): void {
    if (!format.mode || index.number !== 1) return;
    const { file } = this.#source;
    const synced = (offset: number): boolean => file.peek(this.#position + offset, 12).equals(SYNC);
    const raw = synced(0) && synced(SECTOR_BYTES);
    const cooked = file.text(this.#position + 16 * BLOCK_BYTES, 6) === '\x01CD001';
    const bytes = raw ? SECTOR_BYTES : cooked ? BLOCK_BYTES : format.bytes;
    if (bytes === format.bytes) return;
    throw sheetError(
      this.#sheetPath,
      line,
      `the track has sectors of ${format.bytes} bytes, but those in ${file.path} have ${bytes}`,
      `Change the mode to MODE${format.mode}/${bytes}.`,
    );
  }
}
