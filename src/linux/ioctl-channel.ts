import type { Outcome, Request } from '../driver/transport.js';
import { type Channel, requireIntact, senseCapacity } from './channel.js';
import { SgHeader } from './header.js';
import { SG_IO } from './ioctls.js';
import { classify, refusal } from './outcome.js';
import { errnoName, syscalls } from './syscalls.js';

/** The memory of one command. The device may use it at any time, so it is never the caller's. */
interface IoctlSlot {
  readonly header: SgHeader;
  readonly cdb: Uint8Array;
  readonly sense: Uint8Array;
  data: Uint8Array;
}

/** Commands through SG_IO: all that a block node or a read-only sg node offers. */
export class IoctlChannel implements Channel {
  private readonly idle: IoctlSlot[] = [];
  private readonly waiting: ((slot: IoctlSlot) => void)[] = [];

  constructor(
    private readonly fd: number,
    private readonly path: string,
    depth: number,
  ) {
    while (this.idle.length < depth) {
      this.idle.push({
        header: new SgHeader(),
        cdb: new Uint8Array(256),
        sense: new Uint8Array(senseCapacity),
        data: new Uint8Array(0),
      });
    }
  }

  async execute(request: Request): Promise<Outcome> {
    const { length } = request.data;
    const slot =
      this.idle.pop() ?? (await new Promise<IoctlSlot>((resolve) => this.waiting.push(resolve)));
    try {
      return await this.send(slot, request, length);
    } finally {
      const next = this.waiting.shift();
      if (next) next(slot);
      else this.idle.push(slot);
    }
  }

  dispose(): void {
    this.idle.length = 0;
  }

  private async send(slot: IoctlSlot, request: Request, length: number): Promise<Outcome> {
    const { address, slowIoctl } = syscalls();
    const { cdb, data, direction, timeoutMs } = request;
    requireIntact(data, length);
    if (slot.data.length < length) slot.data = new Uint8Array(length);
    if (direction === 'out') slot.data.set(data.subarray(0, length));
    // Some adapters count bytes that never came: those must not be an earlier command's.
    else slot.data.fill(0, 0, length);
    slot.cdb.set(cdb);
    slot.header.encode({
      id: 0,
      direction,
      cdbLength: cdb.length,
      dataLength: length,
      senseLength: senseCapacity,
      cdbAddress: address(slot.cdb),
      dataAddress: length === 0 ? 0n : address(slot.data),
      senseAddress: address(slot.sense),
      timeoutMs,
    });
    const result = await slowIoctl(this.fd, SG_IO, address(slot.header.bytes));
    if (result < 0) throw refusal(this.path, errnoName(result));
    const sent = { path: this.path, length, timeoutMs };
    const outcome = classify(slot.header.decode(), slot.sense, sent);
    if (direction === 'in') {
      requireIntact(data, length);
      data.set(slot.data.subarray(0, outcome.count));
    }
    return outcome;
  }
}
