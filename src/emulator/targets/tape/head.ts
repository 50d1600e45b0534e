import { MalformedError } from '../../../protocol/errors.js';
import { type TapObject, tapObjectAt } from '../../../protocol/tap.js';
import type { Tape } from '../../media/tape.js';
import { BEGINNING, type TapePlace } from './state.js';

const MAX_WARNING_BYTES = 64 * 2 ** 20;

export type TapeObject = TapObject | { kind: 'damage' };

/** Where early warning starts: a sixteenth of the tape before its end, or 64 MiB at most. */
export function earlyWarningAt({ capacity }: Tape): number {
  return capacity - Math.min(Math.floor(capacity / 16), MAX_WARNING_BYTES);
}

/** Moves over a tape. It keeps no index, so it goes back by starting again from the beginning. */
export class Head {
  readonly tape: Tape;
  place: Readonly<TapePlace>;

  constructor(tape: Tape, place: TapePlace) {
    this.tape = tape;
    this.place = place;
  }

  get inEarlyWarning(): boolean {
    return this.place.offset > earlyWarningAt(this.tape);
  }

  /** Passes the next object and gives it. It cannot pass the end of data, or damage. */
  step(): TapeObject {
    const { block, file, offset } = this.place;
    let object: TapObject;
    try {
      object = tapObjectAt(this.tape.read, offset, this.tape.name);
    } catch (error) {
      if (error instanceof MalformedError) return { kind: 'damage' };
      throw error;
    }
    if (object.kind === 'end') return object;
    const marks = object.kind === 'filemark' ? 1 : 0;
    this.place = { block: block + 1, file: file + marks, offset: object.next };
    return object;
  }

  /** Goes to that block, or the start of that file. Returns what stopped it short, if anything. */
  seek(unit: 'block' | 'file', count: number): 'end' | 'damage' | undefined {
    const passed = unit === 'block' ? this.place.block > count : this.place.file >= count;
    if (passed) this.place = BEGINNING;
    while (this.place[unit] < count) {
      const { kind } = this.step();
      if (kind === 'end' || kind === 'damage') return kind;
    }
    return undefined;
  }

  /** Writes encoded objects, after which the data ends. */
  write(data: Uint8Array, objects: number, filemarks: number): void {
    const { block, file, offset } = this.place;
    this.tape.writeFrom(offset, data);
    this.place = { block: block + objects, file: file + filemarks, offset: offset + data.length };
  }
}
