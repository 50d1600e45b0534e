import { LOGIN_SEGMENT_BYTES, MAX_TEXT_BYTES } from '../../iscsi/keys.js';
import { MAX_TRANSFER_BYTES } from '../targets/block.js';

const KIB = 1024;

/** Everything that an initiator could otherwise make grow. docs/serve.md lists them. */
export const limits = {
  connections: 64,
  /** The data of one PDU during login, as RFC 7143 fixes it, and afterwards. */
  loginSegment: LOGIN_SEGMENT_BYTES,
  segment: 256 * KIB,
  /** Keys that are continued over several PDUs. */
  text: MAX_TEXT_BYTES,
  firstBurst: 64 * KIB,
  burst: 1024 * KIB,
  /** Commands in flight in one session. */
  window: 128,
  /** The data out of one command: the largest WRITE, or list with its header. */
  dataOut: MAX_TRANSFER_BYTES + 4 * KIB,
  /** Data in transit in all connections together. Beyond it, large commands are answered BUSY. */
  buffered: 24 * KIB * KIB,
  stallMs: 30_000,
} as const;

/** Counts the bytes that are in transit. */
export class Budget {
  used = 0;

  allows(bytes: number): boolean {
    return this.used + bytes <= limits.buffered;
  }
}
