import { constants } from 'node:os';
import type { Outcome, Request } from '../driver/transport.js';
import { type Channel, requireIntact, senseCapacity } from './channel.js';
import { DataBuffers, type QueuedData } from './data-buffers.js';
import { SgHeader, type SgReply } from './header.js';
import { classify, refusal, type Sent } from './outcome.js';
import { ReadLanes } from './read-lanes.js';
import { ReplyWatch } from './reply-watch.js';
import { errnoName, syscalls } from './syscalls.js';

interface QueuedJob extends Sent, QueuedData {
  readonly id: number;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: unknown) => void;
}

const { EAGAIN } = constants.errno;
const SETTLED = Promise.resolve();
/** How many replies may be taken early before the event loop must have a turn. */
const earlyRepliesATurn = 64;

/**
 * Commands through write() and read() on an sg node. Unlike SG_IO, which the kernel restarts after
 * a stop signal, a write() queues its command once. Neither call waits for the device.
 *
 * The kernel touches our memory only during those two calls, so all commands share one header, one
 * CDB and one sense buffer.
 */
export class QueueChannel implements Channel {
  private readonly system = syscalls();
  private readonly header = new SgHeader();
  private readonly cdb = new Uint8Array(256);
  private readonly sense = new Uint8Array(senseCapacity);
  private readonly cdbAddress = this.system.address(this.cdb);
  private readonly senseAddress = this.system.address(this.sense);
  private readonly lanes: ReadLanes;
  private readonly buffers: DataBuffers;
  private readonly watch: ReplyWatch;
  private readonly waiting: QueuedJob[] = [];
  /** The oldest is first. */
  private readonly inFlight: QueuedJob[] = [];
  private nextId = 0;
  private earlyReplies = 0;
  private failure: Error | undefined;

  constructor(
    private readonly fd: number,
    private readonly path: string,
    private readonly depth: number,
    openAgain: () => number,
  ) {
    this.watch = new ReplyWatch(fd, {
      collect: (readable) => this.collect(readable),
      busyDescriptors: () => this.inFlight.map((job) => job.fd),
      stopWatching: () => this.lanes.stopWatching(),
    });
    this.lanes = new ReadLanes(openAgain, this.watch.onReadable);
    this.buffers = new DataBuffers(fd, this.lanes);
  }

  execute(request: Request): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      const { data, timeoutMs } = request;
      const { path } = this;
      const length = data.length;
      const id = this.nextId;
      this.nextId = (id + 1) & 0x3fffffff;
      this.waiting.push({
        id,
        fd: this.fd,
        request,
        path,
        length,
        timeoutMs,
        resolve,
        reject,
        landing: undefined,
        lane: undefined,
      });
      // Commands that are made together then go to the kernel in one tight loop.
      if (this.waiting.length === 1) void SETTLED.then(this.advance);
    });
  }

  dispose(): void {
    this.lanes.closeAll();
    this.watch.close();
  }

  private readonly advance = (): void => {
    do this.submitWaiting();
    while (this.takeEarlyReplies() && this.waiting.length > 0);
    this.watch.keepAlive(this.inFlight.length > 0);
  };

  private submitWaiting(): void {
    while (this.inFlight.length < this.depth) {
      const job = this.waiting.shift();
      if (!job) break;
      try {
        this.submit(job);
      } catch (error) {
        this.buffers.release(job);
        job.reject(error);
      }
    }
  }

  private submit(job: QueuedJob): void {
    const { cdb, data, direction } = job.request;
    const { length } = job;
    if (this.failure) throw this.failure;
    requireIntact(data, length);
    this.watch.start();
    const dataAddress = this.buffers.place(job, this.inFlight.length === 0);
    this.cdb.set(cdb);
    this.header.encode({
      id: job.id,
      direction,
      cdbLength: cdb.length,
      dataLength: length,
      senseLength: senseCapacity,
      cdbAddress: this.cdbAddress,
      dataAddress,
      senseAddress: this.senseAddress,
      timeoutMs: job.timeoutMs,
    });
    const result = this.system.write(job.fd, this.header.bytes);
    if (result < 0) throw refusal(this.path, errnoName(result));
    this.inFlight.push(job);
  }

  /** Tries to read replies at once: for a fast unit, that costs less than an event loop turn. */
  private takeEarlyReplies(): boolean {
    const before = this.earlyReplies;
    while (this.earlyReplies < earlyRepliesATurn && this.inFlight[0]) {
      if (!this.takeReply(this.inFlight[0].fd)) break;
      if (this.earlyReplies++ === 0) setImmediate(this.allowEarlyReplies);
    }
    return this.earlyReplies > before;
  }

  private readonly allowEarlyReplies = (): void => {
    this.earlyReplies = 0;
  };

  private collect(fd: number): void {
    while (this.inFlight.some((job) => job.fd === fd) && this.takeReply(fd));
    this.advance();
  }

  /** False if no reply is ready. */
  private takeReply(fd: number): boolean {
    const result = this.system.read(fd, this.header.bytes);
    if (result === -EAGAIN) return false;
    if (result < 0) this.fail(refusal(this.path, errnoName(result)));
    else this.settle(this.header.decode());
    return true;
  }

  private settle(reply: SgReply): void {
    this.watch.noteReply();
    const place = this.inFlight.findIndex(({ id }) => id === reply.id);
    if (place < 0) return;
    const job = (
      place === 0 ? this.inFlight.shift() : this.inFlight.splice(place, 1)[0]
    ) as QueuedJob;
    try {
      const outcome = classify(reply, this.sense, job);
      this.buffers.deliver(job, outcome.count);
      job.resolve(outcome);
    } catch (error) {
      job.reject(error);
    }
    this.buffers.release(job);
  }

  /** Nothing is read after this, so no late reply can land in a buffer that was given back. */
  private fail(error: Error): void {
    this.failure = error;
    for (const job of this.inFlight.splice(0)) job.reject(error);
    this.dispose();
  }
}
