// The ways in which bytes get between memory and the chip.
import type { TransferEvent } from '../../protocol/trace.js';
import type { DataPath } from './registers.js';

const PAGE_SIZE = 4096;
export const MAX_TRANSFER = 64 * 1024;
/** For a largest transfer that does not start on a page. */
const MAX_CHAIN = MAX_TRANSFER / PAGE_SIZE + 1;
/** A view of an array as small as a CDB costs more than a loop: V8 must move it off its heap. */
const SHORT_COPY = 64;

export interface Path extends DataPath {
  readonly method: TransferEvent['method'];
  readonly channel?: number;
  readonly elements?: number;
}

function copy(
  memory: Uint8Array,
  at: number,
  bus: Uint8Array,
  start: number,
  count: number,
  input: boolean,
): void {
  if (count <= SHORT_COPY) {
    for (let done = 0; done < count; done++) {
      if (input) memory[at + done] = bus[start + done] ?? 0;
      else bus[start + done] = memory[at + done] ?? 0;
    }
  } else if (input) memory.set(bus.subarray(start, start + count), at);
  else bus.set(memory.subarray(at, at + count), start);
}

/** The processor moves each byte: for commands, and for what DMA cannot take. */
export function fastHandshake(memory: Uint8Array, offset: number): Path {
  let at = offset;
  return {
    method: 'fast-handshake',
    nanosecondsPerByte: 2000,
    move(bus, start, count, input) {
      copy(memory, at, bus, start, count, input);
      at += count;
    },
  };
}

/** The rest of a partial sector: zeros go out, and what comes in is dropped. */
export const padding: Path = {
  method: 'padding',
  nanosecondsPerByte: 2000,
  move(bus, start, count, input) {
    if (!input) bus.fill(0, start, start + count);
  },
};

/** A channel that works through a chain of pages, one element each. */
class DmaTransfer implements Path {
  readonly method: 'dma32' | 'dma16';
  readonly nanosecondsPerByte: number;
  readonly channel: number;
  readonly elements: number;
  readonly #memory: Uint8Array;
  readonly #end: number;
  #at: number;

  constructor(channel: number, wide: boolean, memory: Uint8Array, offset: number, count: number) {
    this.method = wide ? 'dma32' : 'dma16';
    // 1.5 MB/s is the most that an asynchronous single-ended bus carries.
    this.nanosecondsPerByte = wide ? 667 : 800;
    this.channel = channel;
    this.#memory = memory;
    this.#at = offset;
    this.#end = offset + count;
    this.elements = Math.ceil((((memory.byteOffset + offset) % PAGE_SIZE) + count) / PAGE_SIZE);
    if (this.elements > MAX_CHAIN)
      throw new RangeError(`a DMA chain has ${MAX_CHAIN} elements at most`);
  }

  move(bus: Uint8Array, start: number, count: number, input: boolean): void {
    // The pages of a buffer are neighbours here, so those that a burst covers go in one copy.
    const end = this.#at + count;
    if (end > this.#end) throw new RangeError('the transfer ran past its DMA chain');
    copy(this.#memory, this.#at, bus, start, count, input);
    this.#at = end;
  }
}

/** The two channels, which the SCSI card shares with the machine's other cards. */
export class Dma {
  readonly #free: number[];
  readonly #available: number;

  constructor(available: number) {
    this.#available = available;
    this.#free = [1, 0].slice(0, available);
  }

  get held(): number {
    return this.#available - this.#free.length;
  }

  /** A buffer's offset in its ArrayBuffer stands for its address. Undefined if DMA cannot do it. */
  claim(memory: Uint8Array, offset: number, count: number): Path | undefined {
    const alignment = (memory.byteOffset + offset) | count;
    const channel = alignment & 1 ? undefined : this.#free.pop();
    return channel === undefined
      ? undefined
      : new DmaTransfer(channel, (alignment & 3) === 0, memory, offset, count);
  }

  release({ channel }: Path): void {
    if (channel !== undefined) this.#free.push(channel);
  }
}
