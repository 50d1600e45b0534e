import type { Request } from '../driver/transport.js';
import { requireIntact } from './channel.js';
import type { Submission } from './header.js';
import { SG_SET_RESERVED_SIZE } from './ioctls.js';
import type { Lane, ReadLanes } from './read-lanes.js';
import { syscalls } from './syscalls.js';

/** A queued command's data, and the way that it travels. */
export interface QueuedData {
  readonly request: Request;
  /** The length of the caller's buffer when the command was made. */
  readonly length: number;
  /** Where the kernel puts the data, if not in the caller's buffer. */
  landing: Uint8Array | undefined;
  lane: Lane | undefined;
  /** The channel's descriptor, or the lane's. */
  fd: number;
}

const defaultReservedSize = 32 * 1024;

/**
 * Chooses the memory that the kernel uses for each queued command's data. The kernel fills a buffer
 * only during the read() of that command's reply, so reads without a lane share one landing buffer.
 */
export class DataBuffers {
  private readonly system = syscalls();
  private landing = new Uint8Array(0);
  private reservedSize = defaultReservedSize;

  constructor(
    private readonly fd: number,
    private readonly lanes: ReadLanes,
  ) {}

  /** Sets the job's lane, descriptor and landing buffer, and gives the address for its header. */
  place(job: QueuedData, queueIsEmpty: boolean): Submission['dataAddress'] {
    const { data, direction } = job.request;
    const { length } = job;
    if (length === 0) return 0n;
    if (direction === 'in') job.lane = this.lanes.take(length);
    if (job.lane) {
      job.fd = job.lane.fd;
      job.landing = job.lane.mapping.bytes;
      return 'mapped';
    }
    if (queueIsEmpty) this.reserve(length);
    // The caller could free an ordinary buffer by detaching it; a shared one stays where it is.
    if (direction === 'in' && !(data.buffer instanceof SharedArrayBuffer)) {
      if (this.landing.length < length) this.landing = new Uint8Array(length);
      job.landing = this.landing;
    }
    return this.system.address(job.landing ?? data);
  }

  /** Copies the bytes that arrived to the caller's buffer, unless they are already there. */
  deliver({ landing, request, length }: QueuedData, count: number): void {
    if (!landing) return;
    requireIntact(request.data, length);
    request.data.set(count === landing.length ? landing : landing.subarray(0, count));
  }

  release({ lane }: QueuedData): void {
    if (lane) this.lanes.giveBack(lane);
  }

  /** Saves the kernel an allocation per command. If it declines, commands work all the same. */
  private reserve(length: number): void {
    if (length <= this.reservedSize) return;
    this.system.ioctl(this.fd, SG_SET_RESERVED_SIZE, Int32Array.of(length));
    this.reservedSize = length;
  }
}
