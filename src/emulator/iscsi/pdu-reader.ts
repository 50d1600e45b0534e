import { crc32c } from '../../iscsi/crc32c.js';
import { checkDigest, dataLengthOf, pduOf } from '../../iscsi/framing.js';
import {
  At,
  DIGEST_BYTES,
  type Digests,
  HEADER_BYTES,
  NO_DATA,
  NO_DIGESTS,
  type Pdu,
  padded,
} from '../../iscsi/pdu.js';
import { limits } from './limits.js';

/** Cuts a stream into PDUs. It copies only those that came in pieces. */
export class PduReader {
  digests: Digests = NO_DIGESTS;
  maxData: number = limits.loginSegment;
  /** The input, from `#start` to `#end`. */
  #buffer = NO_DATA;
  /** Where a PDU that came in pieces is put together. */
  #assembly = NO_DATA;
  #start = 0;
  #end = 0;
  /** Input that comes after the buffer's. */
  readonly #chunks: Buffer[] = [];

  /** Whether part of a PDU is waiting for the rest. */
  get midway(): boolean {
    return this.#end > this.#start;
  }

  push(chunk: Buffer): void {
    this.#chunks.push(chunk);
  }

  /** The next PDU if it is all here, valid until the next call. Its header alone can get it refused. */
  next(): Pdu | undefined {
    if (!this.#gather(HEADER_BYTES)) return undefined;
    const length = dataLengthOf(this.#buffer, this.#start, this.maxData);
    const headerEnd = HEADER_BYTES + 4 * this.#buffer.readUInt8(this.#start + At.extraWords);
    const dataStart = headerEnd + (this.digests.header ? DIGEST_BYTES : 0);
    if (!this.#gather(dataStart)) return undefined;
    if (this.digests.header) this.#verify('header', 0, headerEnd);
    const dataEnd = dataStart + padded(length);
    const digested = this.digests.data && length > 0;
    const size = dataEnd + (digested ? DIGEST_BYTES : 0);
    if (!this.#gather(size)) return undefined;
    if (digested) this.#verify('data', dataStart, dataEnd);

    const at = this.#start;
    this.#start += size;
    return pduOf(
      this.#buffer.subarray(at, at + headerEnd),
      length > 0 ? this.#buffer.subarray(at + dataStart, at + dataStart + length) : NO_DATA,
    );
  }

  /** Tries to have the first `size` bytes side by side. */
  #gather(size: number): boolean {
    while (this.#end - this.#start < size) {
      const chunk = this.#chunks.shift();
      if (!chunk) return false;
      if (!this.midway) {
        this.#use(chunk, chunk.length);
        continue;
      }
      if (this.#assembly.length < size) this.#assembly = Buffer.allocUnsafeSlow(size);
      if (this.#buffer !== this.#assembly) {
        this.#use(this.#assembly, this.#buffer.copy(this.#assembly, 0, this.#start, this.#end));
      }
      const taken = chunk.copy(this.#buffer, this.#end, 0, size - this.#end);
      this.#end += taken;
      if (taken < chunk.length) this.#chunks.unshift(chunk.subarray(taken));
    }
    return true;
  }

  #use(buffer: Buffer, filled: number): void {
    this.#buffer = buffer;
    this.#start = 0;
    this.#end = filled;
  }

  #verify(part: 'header' | 'data', from: number, to: number): void {
    const digest = crc32c(this.#buffer, this.#start + from, this.#start + to);
    checkDigest(part, digest, this.#buffer, this.#start + to);
  }
}
