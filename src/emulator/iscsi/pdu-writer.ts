import type { Writable } from 'node:stream';
import { crc32c } from '../../iscsi/crc32c.js';
import {
  At,
  DIGEST_BYTES,
  type Digests,
  HEADER_BYTES,
  NO_DIGESTS,
  padded,
} from '../../iscsi/pdu.js';
import { BufferPool } from './buffer-pool.js';
import { type Budget, limits } from './limits.js';

/** Holds the largest PDU that we send, and stays in the processor's cache. */
const SLAB_BYTES = limits.segment + 4096;
const slabs = new BufferPool(SLAB_BYTES, 32);

/**
 * Packs PDUs into slabs, each of which leaves in one write. A unit's data is valid only until its
 * next command, and a socket keeps what it could not send at once. So data is copied once, here:
 * to lend it would let one slow reader hold up every other user of the unit.
 */
export class PduWriter {
  digests: Digests = NO_DIGESTS;
  readonly #socket: Writable;
  readonly #budget: Budget;
  readonly #onSent: () => void;
  #slab: Buffer | undefined;
  #filled = 0;

  constructor(socket: Writable, budget: Budget, onSent: () => void) {
    this.#socket = socket;
    this.#budget = budget;
    this.#onSent = onSent;
  }

  /** The initiator has yet to take what was sent, so no more should be made. */
  get congested(): boolean {
    return this.#socket.writableLength > 0;
  }

  write(header: Buffer, data: Uint8Array): void {
    const { length } = data;
    if (this.#filled + HEADER_BYTES + padded(length) + 2 * DIGEST_BYTES > SLAB_BYTES) this.flush();
    this.#slab ??= slabs.take();
    header.writeUIntBE(length, At.dataLength, 3);
    this.#append(this.#slab, header, this.digests.header);
    if (length > 0) this.#append(this.#slab, data, this.digests.data);
  }

  flush(): void {
    const slab = this.#slab;
    if (!slab) return;
    const bytes = slab.subarray(0, this.#filled);
    this.#slab = undefined;
    this.#filled = 0;
    let kept = 0;
    this.#socket.write(bytes, (error) => {
      this.#budget.used -= kept;
      if (error || kept === 0) return;
      slabs.give(slab);
      this.#onSent();
    });
    // If the kernel took everything, reuse the slab now, while it is still in the CPU's cache. The
    // write's callback would come a tick later.
    if (!this.congested) slabs.give(slab);
    else kept = SLAB_BYTES;
    this.#budget.used += kept;
  }

  #append(slab: Buffer, bytes: Uint8Array, digested: boolean): void {
    const start = this.#filled;
    let end = start + bytes.length;
    slab.set(bytes, start);
    while (end % 4 !== 0) slab[end++] = 0;
    this.#filled = digested ? slab.writeUInt32LE(crc32c(slab, start, end), end) : end;
  }
}
