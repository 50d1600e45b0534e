import { constants } from 'node:os';
import type { Outcome, Request } from '../driver/transport.js';
import { type Channel, requireIntact, senseCapacity } from './channel.js';
import { SgHeader, type SgReply, type Submission } from './header.js';
import { SG_SET_RESERVED_SIZE } from './ioctls.js';
import { classify, refusal, type Sent } from './outcome.js';
import { type Lane, ReadLanes } from './read-lanes.js';
import { errnoName, syscalls, type Watch } from './syscalls.js';

interface Job extends Sent {
  readonly id: number;
  readonly request: Request;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: unknown) => void;
  /** Where the kernel puts the data, if not in the caller's buffer. */
  landing: Uint8Array | undefined;
  lane: Lane | undefined;
  /** The channel's descriptor, or the lane's. */
  fd: number;
}

const { EAGAIN } = constants.errno;
const SETTLED = Promise.resolve();
const defaultReservedSize = 32 * 1024;
/** How many replies may be taken early before the event loop must have a turn. */
const earlyRepliesATurn = 64;
const wakeUpsOfAnUnpluggedUnit = 100;
const unpluggedPollMs = 20;

/**
 * Commands through write() and read() on an sg node. Unlike SG_IO, which the kernel restarts after
 * a stop signal, a write() queues its command once. Neither call waits for the device.
 *
 * The kernel touches our memory only during those two calls, so all commands share one header, one
 * CDB and one sense buffer, and those without a lane share one landing buffer.
 */
export class QueueChannel implements Channel {
  private readonly system = syscalls();
  private readonly header = new SgHeader();
  private readonly cdb = new Uint8Array(256);
  private readonly sense = new Uint8Array(senseCapacity);
  private readonly cdbAddress = this.system.address(this.cdb);
  private readonly senseAddress = this.system.address(this.sense);
  private readonly lanes: ReadLanes;
  private landing = new Uint8Array(0);
  private reservedSize = defaultReservedSize;
  private readonly waiting: Job[] = [];
  /** The oldest is first. */
  private readonly inFlight: Job[] = [];
  private nextId = 0;
  private watch: Pick<Watch, 'ref' | 'unref' | 'close'> | undefined;
  private wakeUpsSinceReply = 0;
  private keepsAlive = false;
  private earlyReplies = 0;
  private failure: Error | undefined;

  constructor(
    private readonly fd: number,
    private readonly path: string,
    private readonly depth: number,
    openAgain: () => number,
  ) {
    this.lanes = new ReadLanes(openAgain, this.onReadable);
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
    this.watch?.close();
    this.watch = undefined;
    this.keepsAlive = false;
  }

  private readonly advance = (): void => {
    do this.submitWaiting();
    while (this.takeEarlyReplies() && this.waiting.length > 0);
    if (this.keepsAlive === this.inFlight.length > 0) return;
    this.keepsAlive = !this.keepsAlive;
    if (this.keepsAlive) this.watch?.ref();
    else this.watch?.unref();
  };

  private submitWaiting(): void {
    while (this.inFlight.length < this.depth) {
      const job = this.waiting.shift();
      if (!job) break;
      try {
        this.submit(job);
      } catch (error) {
        if (job.lane) this.lanes.giveBack(job.lane);
        job.reject(error);
      }
    }
  }

  private submit(job: Job): void {
    const { cdb, data, direction } = job.request;
    const { length } = job;
    if (this.failure) throw this.failure;
    requireIntact(data, length);
    if (!this.watch) {
      this.watch = this.system.watch(this.fd, () => this.onReadable(this.fd));
      this.keepsAlive = true;
    }
    const dataAddress = this.placeData(job);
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

  private placeData(job: Job): Submission['dataAddress'] {
    const { data, direction } = job.request;
    const { length } = job;
    if (length === 0) return 0n;
    if (direction === 'in') job.lane = this.lanes.take(length);
    if (job.lane) {
      job.fd = job.lane.fd;
      job.landing = job.lane.mapping.bytes;
      return 'mapped';
    }
    this.reserve(length);
    // The caller could free an ordinary buffer by detaching it; a shared one stays where it is.
    if (direction === 'in' && !(data.buffer instanceof SharedArrayBuffer)) {
      if (this.landing.length < length) this.landing = new Uint8Array(length);
      job.landing = this.landing;
    }
    return this.system.address(job.landing ?? data);
  }

  /** Saves the kernel an allocation per command. If it declines, commands work all the same. */
  private reserve(length: number): void {
    if (length <= this.reservedSize || this.inFlight.length > 0) return;
    this.system.ioctl(this.fd, SG_SET_RESERVED_SIZE, Int32Array.of(length));
    this.reservedSize = length;
  }

  /** A fast unit has answered by now, and a turn of the event loop costs more than asking. */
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

  /** koffi calls back outside Node's callback scope, where no promise reaction would run. */
  private readonly onReadable = (fd: number): void => void setImmediate(this.collect, fd);

  private readonly collect = (fd: number): void => {
    if (!this.watch) return;
    if (++this.wakeUpsSinceReply === wakeUpsOfAnUnpluggedUnit) this.watchByTimer();
    while (this.inFlight.some((job) => job.fd === fd) && this.takeReply(fd));
    this.advance();
  };

  /** An unplugged unit is readable for ever, also while its last commands have yet to end. */
  private watchByTimer(): void {
    this.lanes.stopWatching();
    this.watch?.close();
    const timer = setInterval(() => {
      for (const { fd } of [...this.inFlight]) this.collect(fd);
    }, unpluggedPollMs);
    this.watch = {
      ref: () => timer.ref(),
      unref: () => timer.unref(),
      close: () => clearInterval(timer),
    };
    this.keepsAlive = true;
  }

  /** False if there is none yet. */
  private takeReply(fd: number): boolean {
    const result = this.system.read(fd, this.header.bytes);
    if (result === -EAGAIN) return false;
    if (result < 0) this.fail(refusal(this.path, errnoName(result)));
    else this.settle(this.header.decode());
    return true;
  }

  private settle(reply: SgReply): void {
    this.wakeUpsSinceReply = 0;
    const place = this.inFlight.findIndex(({ id }) => id === reply.id);
    if (place < 0) return;
    const job = (place === 0 ? this.inFlight.shift() : this.inFlight.splice(place, 1)[0]) as Job;
    const { lane, landing, request } = job;
    try {
      const outcome = classify(reply, this.sense, job);
      if (landing) {
        requireIntact(request.data, job.length);
        const { count } = outcome;
        request.data.set(count === landing.length ? landing : landing.subarray(0, count));
      }
      job.resolve(outcome);
    } catch (error) {
      job.reject(error);
    }
    if (lane) this.lanes.giveBack(lane);
  }

  /** Nothing is read after this, so no late reply can land in a buffer that was given back. */
  private fail(error: Error): void {
    this.failure = error;
    for (const job of this.inFlight.splice(0)) job.reject(error);
    this.dispose();
  }
}
