// SIMH's tape image. A record is its length, its data padded to an even size, and its length again.
import { MalformedError } from './errors.js';

/** Lengths and markers are little-endian words of this size. */
export const TAP_WORD_BYTES = 4;
/** The format's own limit, which is also that of READ(6) and WRITE(6). */
const MAX_TAP_RECORD = 0xff_ffff;
/** The longest run of erase gap that is searched for the next record. */
const MAX_TAP_GAP = 2 ** 20;

const BAD_RECORD = 0x8000_0000;
const END_OF_MEDIUM = 0xffff_ffff;
const GAP = 0xffff_fffe;
/** What is left when a record ends in the middle of a gap's word. */
const HALF_GAP = 0xfffe_ffff;

/** `next` is where the following object starts. */
export type TapObject =
  /** Its data is at `start`. A `bad` one could not be read from the original tape. */
  | { kind: 'record'; start: number; length: number; bad: boolean; next: number }
  | { kind: 'filemark'; next: number }
  /** If `torn`, the file stops in the middle of an object. */
  | { kind: 'end'; torn: boolean };

/** Reads as `fs.readSync` does, and gives fewer bytes than asked only at the end of the file. */
export type TapSource = (into: Uint8Array, position: number) => number;

/** The object at `offset`, past any gap. `name` is the image's, for errors. */
export function tapObjectAt(read: TapSource, offset: number, name: string): TapObject {
  const bytes = Buffer.allocUnsafe(TAP_WORD_BYTES);
  const damaged = (at: number, why: string): Error =>
    new MalformedError(`${name} is damaged, or is not a SIMH tape image: at byte ${at}, ${why}`, {
      hint: 'A .tap file has each record between two copies of its length. A plain tar file does not.',
    });
  for (let at = offset; at - offset <= MAX_TAP_GAP; ) {
    const count = read(bytes, at);
    if (count < TAP_WORD_BYTES) return { kind: 'end', torn: count > 0 };
    const word = bytes.readUInt32LE();
    const start = at + TAP_WORD_BYTES;
    if (word === 0) return { kind: 'filemark', next: start };
    if (word === END_OF_MEDIUM) return { kind: 'end', torn: false };
    if (word === GAP || word === HALF_GAP) {
      at += word === GAP ? TAP_WORD_BYTES : TAP_WORD_BYTES / 2;
      continue;
    }
    const length = word % BAD_RECORD;
    if (length > MAX_TAP_RECORD) {
      throw damaged(at, `a record claims ${length} bytes, and the limit is ${MAX_TAP_RECORD}`);
    }
    const next = at + tapRecordBytes(length);
    if (read(bytes, next - TAP_WORD_BYTES) < TAP_WORD_BYTES) return { kind: 'end', torn: true };
    if (bytes.readUInt32LE() !== word) throw damaged(at, 'the two lengths of a record differ');
    return { kind: 'record', start, length, bad: word >= BAD_RECORD, next };
  }
  throw damaged(offset, `an erase gap is longer than the limit of ${MAX_TAP_GAP} bytes`);
}

/** The room that a record takes in an image. */
export function tapRecordBytes(length: number): number {
  return length + (length % 2) + 2 * TAP_WORD_BYTES;
}

/** What goes before and after a record's data. Only a `bad` record may be empty. */
export function tapFrame(length: number, bad = false): [before: Uint8Array, after: Uint8Array] {
  if (length > MAX_TAP_RECORD || length < (bad ? 0 : 1)) {
    throw new RangeError(`a record has from 1 to ${MAX_TAP_RECORD} bytes, not ${length}`);
  }
  const after = Buffer.alloc((length % 2) + TAP_WORD_BYTES);
  after.writeUInt32LE(length + (bad ? BAD_RECORD : 0), length % 2);
  return [after.subarray(length % 2), after];
}

export function tapFilemarks(count = 1): Uint8Array {
  return new Uint8Array(count * TAP_WORD_BYTES);
}
