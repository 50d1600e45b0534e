// Is it the disk, the cable, or nothing?
import { type ByteStream, textPieces, unpackedBytes } from '../../files/text-stream.js';
import { adviceFor, bySeriousness } from './causes.js';
import type { ErrorCause, LogEvent } from './event.js';
import { judge, type LoggedBlocks } from './judge.js';
import { LogReader } from './reader.js';
import type { PartialSense } from './sense-words.js';

/** One distinct error, however often it came. */
export interface ExplainedEvent {
  cause: ErrorCause;
  harmless: boolean;
  description: string;
  count: number;
  /** The file in which `firstLine` is. */
  file: string;
  firstLine: number;
  /** As the log wrote them. */
  firstTime?: string;
  lastTime?: string;
  sense?: PartialSense;
  command?: string;
  /** That of the first of `ranges`. */
  lba?: number;
  ranges: LoggedBlocks[];
  /** In units of 512 bytes, where the log gives no block. */
  sectorNumbers: number[];
  /** There were more blocks or sectors than are listed. */
  moreBlocks: boolean;
}

export interface ExplainedDevice {
  /** `unknown` if the log names none. */
  device: string;
  otherNames: string[];
  cause: ErrorCause;
  harmless: boolean;
  advice: string;
  events: ExplainedEvent[];
}

export interface Explanation {
  /** The most serious first. */
  devices: ExplainedDevice[];
  lines: number;
  /** Errors that are not listed, and lines that were too long to read to their end. */
  leftOut: { errors: number; longLines: number };
}

/** A path, or a stream with a name for messages. */
export type LogSource = string | { name: string; stream: AsyncIterable<Uint8Array> };

const MAX_DEVICES = 512;
const MAX_EVENTS = 32;
const MAX_BLOCKS = 16;

/** Reads logs of any size, gzipped or not, and says what their storage errors mean. */
export async function explainLogs(sources: readonly LogSource[]): Promise<Explanation> {
  const tally = new Tally();
  let lines = 0;
  let longLines = 0;
  for (const source of sources) {
    const [name, stream]: [string, string | ByteStream] =
      typeof source === 'string' ? [source, source] : [source.name, source.stream];
    const reader = new LogReader((event) => tally.add(event, name));
    for await (const piece of textPieces(unpackedBytes(stream, name), name)) reader.push(piece);
    reader.end();
    lines += reader.scanner.lines;
    longLines += reader.scanner.cutLines;
  }
  return { devices: tally.devices(), lines, leftOut: { errors: tally.leftOut, longLines } };
}

interface Entry extends ExplainedEvent {
  last: { file: string; line: number };
}

interface Errors {
  entries: Map<string, Entry>;
  worst: Entry;
  /** Other names that the log showed to be this device. */
  names: Set<string>;
}

class Tally {
  leftOut = 0;
  readonly #byDevice = new Map<string, Errors>();

  add(event: LogEvent, file: string): void {
    const judged = judge(event);
    if (!judged) return;
    const { place, time, count, sector, port } = event;
    const { blocks, ...meaning } = judged;
    const entry: Entry = {
      ...meaning,
      harmless: meaning.harmless === true,
      count,
      file,
      firstLine: place.line,
      firstTime: time,
      lastTime: time,
      ranges: blocks ? [blocks] : [],
      sectorNumbers: !blocks && sector !== undefined ? [sector] : [],
      moreBlocks: false,
      last: { file, line: place.line },
    };
    const name = place.device ?? place.address ?? 'unknown';
    let errors = this.#byDevice.get(name);
    if (!errors) {
      errors = { entries: new Map(), worst: entry, names: new Set() };
      const dropped = insert(this.#byDevice, name, errors, MAX_DEVICES, ({ worst }) => worst);
      if (dropped === errors) this.leftOut += count;
      else for (const each of dropped?.entries.values() ?? []) this.leftOut += each.count;
      if (dropped === errors) return;
    }
    for (const other of [place.address, port]) {
      if (other && other !== name && errors.names.size < MAX_BLOCKS) errors.names.add(other);
    }
    this.#record(errors, entry);
  }

  #record(errors: Errors, entry: Entry): void {
    const { description, harmless, command, sense } = entry;
    const key = [description, harmless, command, sense?.description].join('|');
    const known = errors.entries.get(key);
    if (known) merge(known, entry);
    else this.leftOut += insert(errors.entries, key, entry, MAX_EVENTS, (each) => each)?.count ?? 0;
    if (bySeriousness(entry, errors.worst) < 0) errors.worst = entry;
  }

  devices(): ExplainedDevice[] {
    for (const [name, errors] of this.#byDevice) {
      const owners = [...this.#byDevice].filter(
        ([other, { names }]) =>
          other !== name &&
          [other, ...names].some((each) => each === name || each.startsWith(`${name}.0`)),
      );
      // `ata2.00` and the disk that it was shown to be are one owner of `ata2`.
      const [owner, second] = owners.filter(
        ([other]) => !owners.some(([, { names }]) => names.has(other)),
      );
      if (!owner || second) continue;
      this.#byDevice.delete(name);
      owner[1].names.add(name);
      for (const entry of errors.entries.values()) this.#record(owner[1], entry);
    }
    const devices = [...this.#byDevice].map(([device, { entries, worst, names }]) => ({
      device,
      otherNames: [...names],
      cause: worst.cause,
      harmless: worst.harmless,
      advice: adviceFor(worst),
      events: [...entries.values()]
        .sort((a, b) => bySeriousness(a, b) || b.count - a.count || a.firstLine - b.firstLine)
        .map(({ last: _, ...event }) => ({ ...event, lba: event.ranges[0]?.lba })),
    }));
    return devices.sort(bySeriousness);
  }
}

/** A full map gives up its least serious value, so that noise cannot hide a failure. */
function insert<T>(
  map: Map<string, T>,
  key: string,
  value: T,
  limit: number,
  grade: (value: T) => Entry,
): T | undefined {
  map.set(key, value);
  if (map.size <= limit) return undefined;
  const [leastKey, least] = [...map].reduce((a, b) =>
    bySeriousness(grade(a[1]), grade(b[1])) > 0 ? a : b,
  );
  map.delete(leastKey);
  return least;
}

function merge(known: Entry, entry: Entry): void {
  known.count += entry.count;
  // Rotated logs are often given newest first, so between files the dates decide.
  const isEarlier =
    entry.file === known.file
      ? entry.firstLine < known.firstLine
      : dateOf(entry.firstTime) < dateOf(known.firstTime);
  if (isEarlier)
    Object.assign(known, {
      file: entry.file,
      firstLine: entry.firstLine,
      firstTime: entry.firstTime,
    });
  const isLater =
    entry.last.file === known.last.file
      ? entry.last.line > known.last.line
      : !(dateOf(entry.lastTime) < dateOf(known.lastTime));
  if (isLater) Object.assign(known, { last: entry.last, lastTime: entry.lastTime });
  known.ranges.push(
    ...entry.ranges.filter(
      (a) => !known.ranges.some((b) => a.lba === b.lba && a.count === b.count),
    ),
  );
  known.sectorNumbers.push(
    ...entry.sectorNumbers.filter((sector) => !known.sectorNumbers.includes(sector)),
  );
  const excess =
    known.ranges.splice(MAX_BLOCKS).length + known.sectorNumbers.splice(MAX_BLOCKS).length;
  known.moreBlocks ||= entry.moreBlocks || excess > 0;
}

/** NaN for seconds since boot. */
function dateOf(time?: string): number {
  return time?.includes(':') ? Date.parse(time) : Number.NaN;
}
