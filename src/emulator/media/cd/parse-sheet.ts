import { MalformedError } from '../../../protocol/errors.js';
import { atLine, type Sheet, type SheetTrack, sheetError } from './sheet.js';
import {
  fail,
  parseCatalog,
  parseFile,
  parseFlags,
  parseFormat,
  parseIsrc,
  parseNumbered,
  parseTime,
  shown,
  unquote,
  withoutComment,
} from './sheet-values.js';

const MAX_LINES = 30_000;
const MAX_LINE_LENGTH = 8192;
/** One for each track, and as many for gaps. */
const MAX_FILES = 200;

/** CD-Text that the drive does not report, and tags that some programs write without REM. */
const IGNORED =
  /^(CDTEXTFILE|SONGWRITER|COMPOSER|ARRANGER|MESSAGE|GENRE|DISC_?ID|UPC_EAN|(TOC|SIZE)_INFO\d?|DATE|COMMENT)$/;

/** Checks all that can be checked without the files. `path` is for messages. */
export function parseSheet(text: string, path: string): Sheet {
  const parser = new SheetParser(path);
  // DOS ends a text with Ctrl-Z, and what follows is whatever was on the disk.
  const [body = ''] = text.split('\x1a', 1);
  const lines = body.split(/\r{0,2}\n|[\r\u2028\u2029]/, MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw new MalformedError(`${path} has over ${MAX_LINES} lines`);
  for (const [index, line] of lines.entries()) {
    atLine(path, index + 1, () => parser.take(line, index + 1));
  }
  return parser.finish();
}

class SheetParser {
  readonly #sheet: Sheet;
  #newSession = false;

  constructor(path: string) {
    this.#sheet = { path, files: [], tracks: [], details: {} };
  }

  take(raw: string, line: number): void {
    const text = raw.replace(/^[\s\0\u200b]+/, '');
    if (/^REM\s+SESSION\s+\d/i.test(text)) this.#newSession = this.#sheet.tracks.length > 0;
    if (/^($|REM|[;#]|\/\/)/i.test(text)) return;
    const content = text.replaceAll('\0', '').trimEnd();
    if (content.length > MAX_LINE_LENGTH) fail(`it has over ${MAX_LINE_LENGTH} characters`);
    const [word = content] = /^\w+/.exec(content) ?? [];
    this.#command(word.toUpperCase(), content.slice(word.length).trim(), line);
  }

  finish(): Sheet {
    const { path, files, tracks } = this.#sheet;
    if (tracks.length === 0) throw new MalformedError(`${path} has no TRACK line`);
    for (const { indexes, line, number } of tracks) {
      if (indexes.some((index) => index.number === 1)) continue;
      throw sheetError(path, line, `track ${number} has no INDEX 01`);
    }
    const used = new Set(tracks.flatMap(({ indexes }) => indexes.map(({ file }) => file)));
    const unused = files.find((file) => !used.has(file));
    if (unused) throw sheetError(path, unused.line, `no INDEX follows FILE ${shown(unused.name)}`);
    return this.#sheet;
  }

  #command(keyword: string, rest: string, line: number): void {
    const { files, tracks, details } = this.#sheet;
    const value = withoutComment(rest);
    const track = (): SheetTrack => tracks.at(-1) ?? fail(`${keyword} comes before any TRACK`);
    switch (keyword) {
      case 'FILE':
        if (files.length === MAX_FILES) fail(`a sheet may name ${MAX_FILES} files at most`);
        files.push({ line, ...parseFile(rest) });
        break;
      case 'TRACK':
        this.#addTrack(value, line);
        break;
      case 'INDEX':
        this.#addIndex(track(), value, line);
        break;
      case 'PREGAP':
        setOnce(track(), 'pregap', parseTime(value));
        break;
      case 'POSTGAP':
        setOnce(track(), 'postgap', parseTime(value));
        break;
      case 'FLAGS': {
        const flags = parseFlags(value) | (track().details.flags ?? 0);
        if (flags) track().details.flags = flags;
        break;
      }
      case 'ISRC':
        setOnce(track().details, 'isrc', parseIsrc(value));
        break;
      case 'CATALOG':
        setOnce(details, 'catalog', parseCatalog(value));
        break;
      case 'TITLE':
      case 'PERFORMER': {
        const name = unquote(/^".*"/s.test(rest) ? value : rest);
        const owner = tracks.at(-1)?.details ?? details;
        if (name) owner[keyword === 'TITLE' ? 'title' : 'performer'] ??= name;
        break;
      }
      default:
        if (IGNORED.test(keyword)) break;
        fail(`${shown(keyword)} is not a CUE command`, 'Correct it, or put REM in front of it.');
    }
  }

  #addTrack(value: string, line: number): void {
    const { tracks } = this.#sheet;
    const [number, mode] = parseNumbered('TRACK', value, 1);
    const last = tracks.at(-1)?.number;
    if (last !== undefined && number !== last + 1) {
      fail(`track ${number} follows track ${last}; the numbers must rise by one`);
    }
    const format = parseFormat(mode);
    tracks.push({ line, number, format, indexes: [], opensSession: this.#newSession, details: {} });
    this.#newSession = false;
  }

  #addIndex(track: SheetTrack, value: string, line: number): void {
    const { files, tracks } = this.#sheet;
    const file = files.at(-1) ?? fail('INDEX comes before any FILE');
    const [number, time] = parseNumbered('INDEX', value, 0);
    const frame = parseTime(time);
    const own = track.indexes.at(-1);
    if (own ? number !== own.number + 1 : number > 1) {
      const place = own ? `follows INDEX ${own.number}` : 'comes before INDEX 01';
      fail(`INDEX ${number} of track ${track.number} ${place}; the numbers must rise by one`);
    }
    const last = own ?? tracks.at(-2)?.indexes.at(-1);
    // Only a pregap may be empty.
    if (last?.file === file && frame < last.frame + Math.min(last.number, 1)) {
      fail(`the time ${time} is not later than that of the INDEX on line ${last.line}`);
    }
    track.indexes.push({ line, number, file, frame });
  }
}

function setOnce<T, K extends keyof T & string>(owner: T, key: K, value: T[K] | undefined): void {
  if (value === undefined) return;
  if (owner[key] !== undefined && owner[key] !== value) {
    fail(`a second ${key.toUpperCase()} contradicts the first`);
  }
  owner[key] = value;
}
