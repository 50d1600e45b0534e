import { crc32c } from './crc32c.js';
import { checkDigest, dataLengthOf, pduOf } from './framing.js';
import { LOGIN_SEGMENT_BYTES } from './keys.js';
import {
  At,
  DIGEST_BYTES,
  type Digests,
  HEADER_BYTES,
  NO_DATA,
  NO_DIGESTS,
  type Pdu,
  padded,
} from './pdu.js';

const SCRATCH_BYTES = 64 * 1024;
/** Below this, a copy is cheaper than the separate read that the next header would need. */
const DIRECT_BYTES = 16 * 1024;
const MAX_EXTRA_BYTES = 255 * 4;

export interface PduSink {
  /** Where a PDU's data belongs: exactly `length` bytes, or undefined to have it in the PDU. */
  place(header: Buffer, length: number): Uint8Array | undefined;
  /** The PDU's header is valid only during the call. */
  take(pdu: Pdu): void;
}

/**
 * Cuts a target's stream into PDUs. Unlike the server's reader it asks where data belongs as soon
 * as it has the header, so that the socket can read most of it straight into the caller's buffer.
 */
export class PduReceiver {
  digests: Digests = NO_DIGESTS;
  maxData = LOGIN_SEGMENT_BYTES;
  readonly #sink: PduSink;
  readonly #scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);
  readonly #header = Buffer.alloc(HEADER_BYTES + MAX_EXTRA_BYTES + DIGEST_BYTES);
  /** Padding, and the data's digest. */
  readonly #trailer = Buffer.alloc(3 + DIGEST_BYTES);
  #part: 'basic' | 'extra' | 'data' | 'trailer' = 'basic';
  /** The part that is due goes here, from `#filled` to `#end`. */
  #into: Uint8Array = this.#header;
  #filled = 0;
  #end = HEADER_BYTES;
  #data: Uint8Array = NO_DATA;
  #unplaced = NO_DATA;
  #stopped = false;

  constructor(sink: PduSink) {
    this.#sink = sink;
  }

  /** Where the socket is to put its next bytes. */
  nextBuffer(): Uint8Array {
    const direct = !this.#stopped && this.#end - this.#filled >= DIRECT_BYTES;
    return direct ? this.#into.subarray(this.#filled) : this.#scratch;
  }

  /** Takes `count` bytes that were put in the last `nextBuffer()`. */
  received(count: number, buffer: Uint8Array): void {
    if (buffer !== this.#scratch) this.#advance(count);
    else {
      for (let at = 0; at < count && !this.#stopped; ) {
        const size = Math.min(count - at, this.#end - this.#filled);
        this.#scratch.copy(this.#into, this.#filled, at, at + size);
        at += size;
        this.#advance(size);
      }
    }
  }

  /** From now on it touches no buffer that it was lent. */
  stop(): void {
    this.#stopped = true;
  }

  #advance(count: number): void {
    this.#filled += count;
    while (this.#filled === this.#end && !this.#stopped) {
      if (this.#part === 'basic') this.#afterBasic();
      else if (this.#part === 'extra') this.#afterHeader();
      else if (this.#part === 'data') this.#afterData();
      else this.#deliver();
    }
  }

  #afterBasic(): void {
    this.#part = 'extra';
    this.#end +=
      4 * this.#header.readUInt8(At.extraWords) + (this.digests.header ? DIGEST_BYTES : 0);
  }

  #afterHeader(): void {
    const header = this.#header;
    const digestAt = this.#end - DIGEST_BYTES;
    if (this.digests.header) checkDigest('header', crc32c(header, 0, digestAt), header, digestAt);
    const length = dataLengthOf(header, 0, this.maxData);
    const place = this.#sink.place(header, length);
    this.#unplaced = place || length === 0 ? NO_DATA : Buffer.allocUnsafe(length);
    this.#data = place ?? this.#unplaced;
    this.#expect('data', this.#data, length);
  }

  #afterData(): void {
    const { length } = this.#data;
    const digest = this.digests.data && length > 0 ? DIGEST_BYTES : 0;
    this.#expect('trailer', this.#trailer, padded(length) - length + digest);
  }

  #deliver(): void {
    const padding = this.#end - DIGEST_BYTES;
    if (padding >= 0) {
      const digest = crc32c(this.#trailer, 0, padding, crc32c(this.#data));
      checkDigest('data', digest, this.#trailer, padding);
    }
    const header = this.#header;
    this.#data = NO_DATA;
    this.#expect('basic', header, HEADER_BYTES);
    this.#sink.take(pduOf(header, this.#unplaced));
  }

  #expect(part: 'basic' | 'data' | 'trailer', into: Uint8Array, size: number): void {
    this.#part = part;
    this.#into = into;
    this.#filled = 0;
    this.#end = size;
  }
}
