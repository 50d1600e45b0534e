import { endianness } from 'node:os';
import type { Direction } from '../protocol/effect.js';

export interface Submission {
  readonly id: number;
  readonly direction: Direction;
  readonly cdbLength: number;
  readonly dataLength: number;
  readonly senseLength: number;
  readonly cdbAddress: bigint;
  /** `mapped` leaves the data in the descriptor's reserved buffer. */
  readonly dataAddress: bigint | 'mapped';
  readonly senseAddress: bigint;
  readonly timeoutMs: number;
}

export interface SgReply {
  readonly id: number;
  readonly status: number;
  readonly hostStatus: number;
  readonly driverStatus: number;
  readonly senseLength: number;
  readonly residual: number;
}

export type PointerSize = 4 | 8;

const nativePointerSize = ['arm', 'ia32', 'mips', 'mipsel', 'ppc', 's390'].includes(process.arch)
  ? 4
  : 8;
const little = endianness() === 'LE';
const directions: Record<Direction, number> = { none: -1, out: -2, in: -3 };
const interfaceId = 'S'.charCodeAt(0);
/** Without it, sg puts each command ahead of those that wait. */
const SG_FLAG_Q_AT_TAIL = 0x10;
const SG_FLAG_MMAP_IO = 0x04;
const longestTimeoutMs = 2 ** 31 - 1;

/** The kernel's `struct sg_io_hdr`. */
export class SgHeader {
  readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly pointerSize: PointerSize;
  /** Where `timeout` is: after the three buffer pointers. */
  private readonly options: number;
  /** Where `status` is: after `usr_ptr`, which is aligned. */
  private readonly results: number;

  constructor(pointerSize: PointerSize = nativePointerSize) {
    this.pointerSize = pointerSize;
    this.options = 16 + 3 * pointerSize;
    this.results = pointerSize === 8 ? 64 : 44;
    this.bytes = new Uint8Array(pointerSize === 8 ? 88 : 64);
    this.view = new DataView(this.bytes.buffer);
  }

  encode(submission: Submission): void {
    const { view, options, pointerSize } = this;
    const { dataAddress } = submission;
    const mapped = dataAddress === 'mapped';
    // The kernel takes 0 to mean its own default.
    const timeoutMs = Math.min(Math.max(Math.ceil(submission.timeoutMs), 1), longestTimeoutMs);
    view.setInt32(0, interfaceId, little);
    view.setInt32(4, directions[submission.direction], little);
    view.setUint8(8, submission.cdbLength);
    view.setUint8(9, submission.senseLength);
    view.setUint32(12, submission.dataLength, little);
    this.setPointer(16, mapped ? 0n : dataAddress);
    this.setPointer(16 + pointerSize, submission.cdbAddress);
    this.setPointer(16 + 2 * pointerSize, submission.senseAddress);
    view.setUint32(options, timeoutMs, little);
    view.setUint32(options + 4, SG_FLAG_Q_AT_TAIL | (mapped ? SG_FLAG_MMAP_IO : 0), little);
    view.setInt32(options + 8, submission.id, little);
  }

  decode(): SgReply {
    const { view, options, results } = this;
    return {
      id: view.getInt32(options + 8, little),
      status: view.getUint8(results),
      senseLength: view.getUint8(results + 3),
      hostStatus: view.getUint16(results + 4, little),
      driverStatus: view.getUint16(results + 6, little),
      residual: view.getInt32(results + 8, little),
    };
  }

  private setPointer(offset: number, address: bigint): void {
    if (this.pointerSize === 8) this.view.setBigUint64(offset, address, little);
    else this.view.setUint32(offset, Number(address), little);
  }
}
