// Joins the lines of a log into events.
import { reachOf } from '../../protocol/extent.js';
import { bySeriousness } from './causes.js';
import { type Clue, type Finding, type LogEvent, Step } from './event.js';
import { bareTriple, type Format, formats, trailingBytes, type Unit } from './formats.js';
import { LineScanner, tidy } from './scanner.js';

/** Lines of one event are at most this far apart. libata prints five for each of 32 commands. */
const EVENT_GAP = 200;
/** A line that names no unit belongs to one named at most this many lines earlier. */
const UNIT_GAP = 12;
/** The same for the device on a program's command line. */
const PROGRAM_GAP = 1000;
const MAX_BYTES = 260;
const MAX_TRIPLE_LENGTH = 200;

const TIME =
  /\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:?\d\d)?|\b[A-Z][a-z]{2} \d{1,2} \d\d:\d\d:\d\d(?: \d{4}(?=\]))?|\b\d\d\/\d\d\/\d\d \d{1,2}:\d\d:\d\d|(?<=\[ ?)\d{1,10}\.\d{1,9}(?=\])/;
const PROGRAM_DEVICE =
  /^\/dev\/([\w/-]{1,100}):$|(?:\b(?:smartctl|hdparm|sg_\w{1,20}) .{0,200}?|\bDevice: )\/dev\/([\w/-]{1,100})/;

interface Open {
  event: LogEvent;
  step: number;
  lastLine: number;
  /** Rows of hex that follow belong in this. */
  rows?: number[];
}

/** Events are given out when they are complete, which is not always in the order they began. */
export class LogReader {
  readonly scanner = new LineScanner((text, line) => this.#read(text, line));
  readonly #take: (event: LogEvent) => void;
  /** By unit and tag, with the one that has waited longest first. */
  readonly #open = new Map<string, Open>();
  #named: { unit: Unit; line: number } | undefined;
  #program: { device: string; line: number } | undefined;
  #latest: Open | undefined;
  #opening = '';

  constructor(take: (event: LogEvent) => void) {
    this.#take = take;
  }

  push(piece: string): void {
    if (this.#opening.length <= MAX_TRIPLE_LENGTH)
      this.#opening += piece.slice(0, MAX_TRIPLE_LENGTH + 1);
    this.scanner.push(piece);
  }

  end(): void {
    this.scanner.end();
    const triple = this.#opening.length <= MAX_TRIPLE_LENGTH && bareTriple(tidy(this.#opening));
    if (triple) this.#add(triple, {}, '', 1);
    this.#closeBefore(Number.POSITIVE_INFINITY);
  }

  #read(text: string, line: number): boolean {
    this.#closeBefore(line - EVENT_GAP);
    this.#noteUnit(text, line);
    if (this.#addRow(text, line)) return true;
    for (const format of formats) {
      const clues = cluesIn(text, format);
      for (const clue of clues) this.#add(clue, this.#unitFor(format, line), text, line);
      if (clues.length > 0) return true;
    }
    return false;
  }

  #noteUnit(text: string, line: number): void {
    const [, heading, argument] = PROGRAM_DEVICE.exec(text) ?? [];
    const device = heading ?? argument;
    if (device) {
      this.#program = { device, line };
      this.#named = undefined;
    } else if (/^smartctl \d/.test(text) && this.#program && line - this.#program.line > 2) {
      // Another run begins, and its command line was not pasted.
      this.#program = undefined;
    }
    for (const format of formats) {
      const unit = format.unit?.(text);
      if (!unit) continue;
      const before = this.#recentUnit(line);
      // A line with only a name or with no tag, such as `error: { UNC }`, goes on from the last.
      const goesOn = !unit.address && !unit.tag && unit.device && before?.device === unit.device;
      const completes = /: (?:Current|Deferred)/.test(text) && !unit.address && !before?.device;
      this.#named = { unit: goesOn ? before : completes ? { ...before, ...unit } : unit, line };
      return;
    }
  }

  #recentUnit(line: number): Unit | undefined {
    return this.#named && line - this.#named.line <= UNIT_GAP ? this.#named.unit : undefined;
  }

  #unitFor(format: Format, line: number): Unit {
    const program = this.#program;
    const device = program && line - program.line <= PROGRAM_GAP ? program.device : undefined;
    return (format.isProgram ? undefined : this.#recentUnit(line)) ?? { device };
  }

  /** A CDB of over 16 bytes follows its name in rows; Linux 3 puts any CDB on the next line. */
  #addRow(text: string, line: number): boolean {
    const [, offset] = /\bCDB\[([\da-f]{2})\]:/.exec(text) ?? [];
    if (offset) {
      const unit = this.#recentUnit(line) ?? {};
      const cdb = this.#open.get(threadOf(unit))?.event.cdb;
      if (cdb?.length === Number.parseInt(offset, 16)) cdb.push(...trailingBytes(text));
      else if (offset === '00')
        this.#add({ step: Step.cdb, cdb: trailingBytes(text) }, unit, text, line);
      return true;
    }
    const open = this.#latest;
    if (!open?.rows || open.lastLine !== line - 1) return false;
    const bytes = trailingBytes(text);
    if (bytes.length === 0 || open.rows.length > MAX_BYTES || text.includes('CDB:')) return false;
    open.rows.push(...bytes);
    open.lastLine = line;
    if (open.rows === open.event.cdb) open.rows = undefined;
    return true;
  }

  #add(
    { step, alone, sense, finding, ...facts }: Clue,
    unit: Unit,
    text: string,
    line: number,
  ): void {
    const { address, device, deviceType } = unit;
    const place = { line, ...(address && { address }), ...(device && { device }) };
    const thread = step === Step.block ? this.#threadOfBlockError(unit) : threadOf(unit);
    let open = this.#open.get(thread);
    const stepsBack = open && step !== undefined && step <= open.step;
    if (!open || alone || stepsBack || contradicts(open.event.sense, sense)) {
      if (step === undefined && !alone) return;
      if (open) this.#take(open.event);
      const count = Number(/message repeated (\d{1,9}) times/.exec(text)?.[1] ?? 1);
      open = {
        event: { place, time: TIME.exec(text)?.[0], count, deviceType },
        step: 0,
        lastLine: line,
      };
    }
    const { event } = open;
    const hasSense = event.sense || event.senseBytes;
    if (sense && (step !== undefined || hasSense)) event.sense = { ...event.sense, ...sense };
    Object.assign(event, facts);
    event.finding = worse(event.finding, finding);
    if (sense || facts.senseBytes) event.sensePlace ??= place;
    if (facts.cdb) event.cdbPlace = place;
    open.step = alone ? Number.POSITIVE_INFINITY : (step ?? open.step);
    open.lastLine = line;
    open.rows = [facts.cdb, facts.senseBytes].find((bytes) => bytes?.length === 0);
    this.#open.delete(thread);
    this.#open.set(thread, open);
    this.#latest = open;
    if (step === Step.cdb && address) this.#joinPort(event);
  }

  /** The block layer names the disk alone, after the lines about the command. */
  #threadOfBlockError(unit: Unit): string {
    const [thread] =
      [...this.#open].findLast(
        ([, { event, step }]) => event.place.device === unit.device && step === Step.cdb,
      ) ?? [];
    return thread ?? threadOf(unit);
  }

  /** Port numbers do not tell the disk's name. A failed command at the same address does. */
  #joinPort(event: LogEvent): void {
    const ports = [...this.#open].filter(
      ([thread, open]) => thread.startsWith('ata') && open.event.start,
    );
    if (ports.length === 0 || !(event.sense || event.finding)) return;
    const start = reachOf(Uint8Array.from(event.cdb ?? []))?.lba;
    const [match, other] = ports.filter(([, open]) => open.event.start === start);
    if (!match || other) return;
    const [thread, { event: ata }] = match;
    this.#open.delete(thread);
    event.port = ata.place.device;
    event.place = { ...event.place, line: ata.place.line };
    event.time = ata.time;
    event.lba = ata.lba;
    event.finding = worse(ata.finding, event.finding);
  }

  #closeBefore(line: number): void {
    for (const [thread, { event, lastLine }] of this.#open) {
      if (lastLine >= line) return;
      this.#open.delete(thread);
      this.#take(event);
    }
  }
}

function threadOf({ address, device, tag }: Unit): string {
  return `${address ?? device} ${tag}`;
}

function cluesIn(text: string, { rules }: Format): Clue[] {
  const clues: Clue[] = [];
  for (const [pattern, read] of rules) {
    const match = pattern.exec(text);
    if (!match) continue;
    const [whole, a = '', b = '', c = '', d = '', e = ''] = match;
    const clue = read([whole, a, b, c, d, e], text);
    if (clue) clues.push(clue);
  }
  return clues;
}

/** One command has one sense, so another sense is another command with the same tag. */
function contradicts(known: Clue['sense'], told: Clue['sense']): boolean {
  if (known?.asc === undefined || told?.asc === undefined) return false;
  return known.key !== told.key || known.asc !== told.asc || known.ascq !== told.ascq;
}

function worse(first?: Finding, second?: Finding): Finding | undefined {
  return first && second && bySeriousness(second, first) < 0 ? second : (first ?? second);
}
