// Decodes single FLAC frames with libFLAC. Once loaded, its plain JavaScript build runs
// synchronously, as the emulator's targets must, and needs no file beside it.
import type { ImageBytes } from './image-file.js';

interface FrameHeader {
  readonly number: number;
  readonly blocksize: number;
  readonly channels: number;
  readonly sampleRate: number;
  readonly bitsPerSample: number;
}

interface LibFlac {
  isReady(): boolean;
  on(event: 'ready', listener: () => void): void;
  create_libflac_decoder(checkMd5: boolean): number;
  init_decoder_stream(
    decoder: number,
    read: (most: number) => { buffer: Uint8Array; readDataLength: number },
    write: (channels: Uint8Array[], header: FrameHeader) => void,
    error: () => void,
  ): number;
  FLAC__stream_decoder_process_until_end_of_metadata(decoder: number): number;
  FLAC__stream_decoder_process_single(decoder: number): number;
  FLAC__stream_decoder_delete(decoder: number): void;
}

export interface FlacFrame {
  /** Where it is in the file. */
  readonly offset: number;
  /** The place of its samples in the decoded audio, in bytes. */
  readonly start: number;
  readonly end: number;
  readonly samples: Uint8Array;
}

export const SAMPLE_BYTES = 4;
/** Four times the largest block of CD audio, 65,535 samples, stored without compression. */
export const MAX_FRAME_BYTES = 1024 * 1024;

/** "fLaC", then the header of a STREAMINFO block that is the last block. */
const STREAM_START = Buffer.from('664c614380000022', 'hex');

let loaded: LibFlac | undefined;

/** The caller should await `loadFlacDecoder`, and try again. */
export class FlacDecoderNeeded extends Error {}

export async function loadFlacDecoder(): Promise<void> {
  const flac = ((await import('libflacjs/dist/libflac.js')) as unknown as { default: LibFlac })
    .default;
  if (!flac.isReady()) await new Promise<void>((resolve) => flac.on('ready', resolve));
  loaded = flac;
}

export function flacDecoder(): LibFlac {
  if (!loaded) throw new FlacDecoderNeeded('the FLAC decoder is not loaded');
  return loaded;
}

/** Undefined unless a whole frame of CD audio, with good CRCs, starts exactly at `offset`. */
export function decodeFrame(
  file: ImageBytes,
  streamInfo: Uint8Array,
  offset: number,
  maxBytes = MAX_FRAME_BYTES,
): FlacFrame | undefined {
  const flac = flacDecoder();
  let head: Buffer | undefined = Buffer.concat([STREAM_START, streamInfo]);
  let position = offset;
  let frame: FlacFrame | undefined;
  let damaged = false;
  let readError: unknown;

  const nextBytes = (most: number): Buffer => {
    try {
      const bytes = file.peek(position, damaged ? 0 : Math.min(most, offset + maxBytes - position));
      position += bytes.length;
      return bytes;
    } catch (error) {
      // libflacjs would print it and carry on.
      readError = error;
      return Buffer.alloc(0);
    }
  };

  const decoder = flac.create_libflac_decoder(false);
  try {
    flac.init_decoder_stream(
      decoder,
      (most) => {
        const buffer = head ?? nextBytes(most);
        head = undefined;
        return { buffer, readDataLength: buffer.length };
      },
      ([left, right], header) => {
        if (!left || !right || !isCdAudio(header)) return;
        const start = (header.number >>> 0) * SAMPLE_BYTES;
        const samples = interleave(left, right, header.blocksize);
        frame = { offset, start, end: start + samples.length, samples };
      },
      // After a bad CRC, libFLAC still hands over a frame, of silence.
      () => {
        damaged = true;
      },
    );
    flac.FLAC__stream_decoder_process_until_end_of_metadata(decoder);
    flac.FLAC__stream_decoder_process_single(decoder);
  } finally {
    flac.FLAC__stream_decoder_delete(decoder);
  }
  if (readError) throw readError;
  return damaged ? undefined : frame;
}

function isCdAudio({ channels, sampleRate, bitsPerSample }: FrameHeader): boolean {
  return channels === 2 && sampleRate === 44100 && bitsPerSample === 16;
}

function interleave(left: Uint8Array, right: Uint8Array, count: number): Uint8Array {
  const lefts = new Uint16Array(left.buffer, left.byteOffset, count);
  const rights = new Uint16Array(right.buffer, right.byteOffset, count);
  const both = new Uint16Array(count * 2);
  for (let index = 0; index < count; index++) {
    both[2 * index] = lefts[index] ?? 0;
    both[2 * index + 1] = rights[index] ?? 0;
  }
  return new Uint8Array(both.buffer);
}
