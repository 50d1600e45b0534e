import { SECTOR_BYTES } from '../../../protocol/cd-sector.js';
import { MalformedError } from '../../../protocol/errors.js';
import {
  decodeFrame,
  type FlacFrame,
  flacDecoder,
  MAX_FRAME_BYTES,
  SAMPLE_BYTES,
} from './flac-frame.js';
import { ImageBytes } from './image-file.js';

const MAX_METADATA_BLOCKS = 1000;
/** 27 hours: libflacjs gives only the low 32 bits of a frame's sample number. */
const MAX_SAMPLES = 2 ** 32;
/** A search ends after this many places that look like a frame and are none. */
const MAX_FALSE_STARTS = 256;
const SCAN_BYTES = 16 * 1024;
const STREAM_INFO_BYTES = 34;

export interface FlacHeader {
  readonly streamInfo: Buffer;
  readonly firstFrame: number;
  readonly channels: number;
  readonly rate: number;
  readonly bits: number;
  /** 0 if the encoder did not know. */
  readonly totalSamples: number;
}

/** Reads the metadata blocks that follow "fLaC" at `base` (RFC 9639, section 8). */
export function readFlacHeader(file: ImageBytes, base: number): FlacHeader {
  const malformed = (why: string): Error => new MalformedError(`${file.path} is damaged: ${why}`);
  const streamInfo = file.peek(base + 8, STREAM_INFO_BYTES);
  const announced = ['00000022', '80000022'].includes(file.peek(base + 4, 4).toString('hex'));
  if (!announced || streamInfo.length < STREAM_INFO_BYTES) {
    throw malformed('it has no FLAC STREAMINFO block');
  }
  let firstFrame = base + 4;
  for (let count = 0, last = false; !last; count++) {
    if (count === MAX_METADATA_BLOCKS) throw malformed(`it has over ${count} FLAC metadata blocks`);
    const header = file.peek(firstFrame, 4);
    if (header.length < 4) throw malformed('it ends within its FLAC metadata');
    last = header.readUInt8() >= 0x80;
    firstFrame += 4 + header.readUIntBE(1, 3);
  }
  const format = streamInfo.readUInt32BE(10);
  const totalSamples = (format & 0xf) * 2 ** 32 + streamInfo.readUInt32BE(14);
  if (totalSamples > MAX_SAMPLES) {
    throw new MalformedError(`${file.path} is too long: a FLAC file may have 27 hours at most`);
  }
  return {
    streamInfo,
    firstFrame,
    rate: format >>> 12,
    channels: ((format >> 9) & 0x7) + 1,
    bits: ((format >> 4) & 0x1f) + 1,
    totalSamples,
  };
}

/**
 * The decoded samples of a FLAC file, one frame in memory at a time. Every frame says which
 * samples it has, so seeking is a binary search of the file, and needs no seek table.
 */
export class FlacSamples extends ImageBytes {
  readonly path: string;
  readonly size: number;
  readonly #file: ImageBytes;
  readonly #header: FlacHeader;
  #current: FlacFrame | undefined;

  constructor(file: ImageBytes, header: FlacHeader) {
    super();
    // Throws now if the decoder is not loaded, since `read` is synchronous and cannot load it.
    flacDecoder();
    this.path = file.path;
    this.#file = file;
    this.#header = header;
    this.size = header.totalSamples * SAMPLE_BYTES || this.#measure();
  }

  read(position: number, into: Uint8Array): void {
    for (let done = 0; done < into.length; ) {
      const { start, samples } = this.#frameHolding(position + done);
      const from = position + done - start;
      const part = samples.subarray(from, from + into.length - done);
      into.set(part, done);
      done += part.length;
    }
  }

  #frameHolding(position: number): FlacFrame {
    const holds = (frame?: FlacFrame): frame is FlacFrame =>
      frame !== undefined && frame.start <= position && position < frame.end;
    let frame = this.#current;
    if (frame?.end === position) frame = this.#firstBetween(frame.offset + 1, this.#file.size);
    if (!holds(frame)) frame = this.#lastUpTo(position);
    if (!holds(frame)) {
      const sample = Math.floor(position / SAMPLE_BYTES);
      throw new MalformedError(`${this.path} is damaged or cut short at sample ${sample}`, {
        hint: 'Check it with `flac -t`, and restore it.',
      });
    }
    this.#current = frame;
    return frame;
  }

  /** The last good frame that starts at or before a place in the audio. */
  #lastUpTo(position: number): FlacFrame | undefined {
    let best: FlacFrame | undefined;
    let [low, high] = [this.#header.firstFrame, this.#file.size];
    while (low < high && !(best && position < best.end)) {
      const middle = Math.floor((low + high) / 2);
      const frame = this.#firstBetween(middle, high);
      if (frame && frame.start <= position) [best, low] = [frame, frame.offset + 1];
      else high = middle;
    }
    return best;
  }

  /** The first good frame that starts in this part of the file. */
  #firstBetween(from: number, to: number): FlacFrame | undefined {
    let falseStarts = 0;
    for (let base = from; base < to; base += SCAN_BYTES) {
      const bytes = this.#file.peek(base, Math.min(SCAN_BYTES, to - base) + 1);
      for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
        // The sync code is FFF8, or FFF9 if blocks vary in size.
        if (bytes[at + 1] !== 0xf8 && bytes[at + 1] !== 0xf9) continue;
        // The next bytes of a header rule out most samples that happen to match.
        if (!mayBeStereo16(bytes[at + 3])) continue;
        const frame = this.#decode(base + at);
        if (frame || ++falseStarts === MAX_FALSE_STARTS) return frame;
      }
    }
    return undefined;
  }

  #decode(offset: number, maxBytes?: number): FlacFrame | undefined {
    return decodeFrame(this.#file, this.#header.streamInfo, offset, maxBytes);
  }

  /** An encoder that writes to a pipe leaves the length out, so the last frame has to tell. */
  #measure(): number {
    const last = this.#lastUpTo(Number.POSITIVE_INFINITY);
    if (!last) throw new MalformedError(`${this.path} is empty or damaged: it has no FLAC frame`);
    const after = this.#file.text(last.offset + this.#storedBytes(last), 8);
    // Anything but a tag after the last frame is a broken frame. Count it as one unreadable sector.
    return /^($|TAG|ID3|APETAGEX|LYRICS)/.test(after) ? last.end : last.end + SECTOR_BYTES;
  }

  /** A frame does not state its size, which is the fewest bytes that it decodes from. */
  #storedBytes({ offset }: FlacFrame): number {
    let [low, high] = [1, MAX_FRAME_BYTES];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.#decode(offset, middle)) high = middle;
      else low = middle + 1;
    }
    return high;
  }
}

/** A header's fourth byte: two channels in any coding, and 16 bits or "as in STREAMINFO". */
function mayBeStereo16(byte: number | undefined): boolean {
  return byte === undefined || ([1, 8, 9, 10].includes(byte >> 4) && (byte & 0x7) === 0);
}
