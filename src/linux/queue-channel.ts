import { constants } from 'node:os';
import type { Outcome, Request } from '../driver/transport.js';
import { type Channel, requireIntact, senseCapacity } from './channel.js';
import { Header, type Reply } from './header.js';
import { SG_SET_RESERVED_SIZE } from './ioctls.js';
import { classify, refusal, type Sent } from './outcome.js';
import { errnoName, syscalls, type Watch } from './syscalls.js';

interface Job extends Sent {
  readonly request: Request;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: unknown) => void;
  /** Where the kernel puts the data, if not in the caller's buffer. */
  landing: Uint8Array | undefined;
}

const defaultReservedSize = 32 * 1024;
/** How many replies may be taken early before the event loop must have a turn. */
const earlyRepliesATurn = 64;

/**
 * Commands through write() and read() on an sg node. Unlike SG_IO, which the kernel restarts after
 * a stop signal, a write() queues its command once. Neither call waits for the device.
 *
 * The kernel touches our memory only during those two calls, so all commands share one header, one
 * CDB, one sense buffer and one landing buffer.
 */
export class QueueChannel implements Channel {
  private readonly system = syscalls();
  private readonly header = new Header();
  private readonly cdb = new Uint8Array(256);
  private readonly sense = new Uint8Array(senseCapacity);
  private readonly cdbAddress = this.system.address(this.cdb);
  private readonly senseAddress = this.system.address(this.sense);
  private landing = new Uint8Array(0);
  private reservedSize = defaultReservedSize;
  private readonly waiting: Job[] = [];
  private readonly inFlight = new Map<number, Job>();
  private nextId = 0;
  private watch: Watch | undefined;
  private keepsAlive = false;
  private earlyReplies = 0;
  private failure: Error | undefined;

  constructor(
    private readonly fd: number,
    private readonly path: string,
    private readonly depth: number,
  ) {}

  execute(request: Request): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      const { data, timeoutMs } = request;
      const { path } = this;
      const length = data.length;
      this.waiting.push({ request, path, length, timeoutMs, resolve, reject, landing: undefined });
      this.submitWaiting();
    });
  }

  dispose(): void {
    this.watch?.close();
    this.watch = undefined;
    this.keepsAlive = false;
  }

  private submitWaiting(): void {
    while (this.inFlight.size < this.depth) {
      const job = this.waiting.shift();
      if (!job) break;
      try {
        this.submit(job);
      } catch (error) {
        job.reject(error);
      }
    }
    if (this.inFlight.size === 0) this.watch?.unref();
    else if (!this.keepsAlive) this.watch?.ref();
    this.keepsAlive = this.inFlight.size > 0;
  }

  private submit(job: Job): void {
    const { cdb, data, direction } = job.request;
    const { length } = job;
    if (length > 0) this.freeReserve();
    if (this.failure) throw this.failure;
    requireIntact(data, length);
    // koffi calls back outside Node's callback scope, where no promise reaction would run.
    this.watch ??= this.system.watch(this.fd, () => setImmediate(this.collect));
    this.reserve(length);
    // The caller could free an ordinary buffer by detaching it; a shared one stays where it is.
    if (direction === 'in' && !(data.buffer instanceof SharedArrayBuffer)) {
      if (this.landing.length < length) this.landing = new Uint8Array(length);
      job.landing = this.landing;
    }
    const id = this.nextId;
    this.nextId = (id + 1) & 0x3fffffff;
    this.cdb.set(cdb);
    this.header.encode({
      id,
      direction,
      cdbLength: cdb.length,
      dataLength: length,
      senseLength: senseCapacity,
      cdbAddress: this.cdbAddress,
      dataAddress: length === 0 ? 0n : this.system.address(job.landing ?? data),
      senseAddress: this.senseAddress,
      timeoutMs: job.timeoutMs,
    });
    const result = this.system.write(this.fd, this.header.bytes);
    if (result < 0) throw refusal(this.path, errnoName(result));
    this.inFlight.set(id, job);
  }

  /** Saves the kernel an allocation per command. If it declines, commands work all the same. */
  private reserve(length: number): void {
    if (length <= this.reservedSize || this.inFlight.size > 0) return;
    this.system.ioctl(this.fd, SG_SET_RESERVED_SIZE, Int32Array.of(length));
    this.reservedSize = length;
  }

  /**
   * One command at a time has the reserved buffer, and the kernel allocates and clears pages for
   * each of the others. If the unit has answered that one already, the next can have the buffer.
   */
  private freeReserve(): void {
    if (this.inFlight.size !== 1 || this.earlyReplies === earlyRepliesATurn) return;
    this.earlyReplies++;
    this.takeReply();
  }

  private readonly collect = (): void => {
    // An unplugged device stays readable for ever.
    if (this.inFlight.size === 0) this.dispose();
    this.earlyReplies = 0;
    while (this.inFlight.size > 0 && this.takeReply());
    this.submitWaiting();
  };

  /** False if there is none yet. */
  private takeReply(): boolean {
    const result = this.system.read(this.fd, this.header.bytes);
    if (result === -constants.errno.EAGAIN) return false;
    if (result < 0) this.fail(refusal(this.path, errnoName(result)));
    else this.settle(this.header.decode());
    return true;
  }

  private settle(reply: Reply): void {
    const job = this.inFlight.get(reply.id);
    if (!job) return;
    this.inFlight.delete(reply.id);
    try {
      const outcome = classify(reply, this.sense, job);
      if (job.landing) {
        requireIntact(job.request.data, job.length);
        job.request.data.set(job.landing.subarray(0, outcome.count));
      }
      job.resolve(outcome);
    } catch (error) {
      job.reject(error);
    }
  }

  /** Nothing is read after this, so no late reply can land in a buffer that was given back. */
  private fail(error: Error): void {
    this.failure = error;
    for (const job of this.inFlight.values()) job.reject(error);
    this.inFlight.clear();
    this.dispose();
  }
}
