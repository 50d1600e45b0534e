import { constants } from 'node:fs';
import type {
  Hold,
  MediumSize,
  Outcome,
  Request,
  ResetScope,
  Transport,
} from '../driver/transport.js';
import { errorCode, ScsiError } from '../protocol/errors.js';
import type { Channel } from './channel.js';
import { type Claim, claim } from './claim.js';
import { KernelView } from './kernel-view.js';
import { flockExclusive, openElsewhere, tryFlock } from './locks.js';
import { inUse } from './nodes.js';
import { warnOfOldSize } from './reread.js';
import { resetThrough } from './reset.js';
import {
  closePort,
  isQueued,
  maxTransferOf,
  type NodePort,
  openPort,
  portOn,
  queueDepthOf,
  type Route,
} from './route.js';
import { isCdDrive, isRemovable, type SysfsUnit, tapeNodeOf } from './sysfs.js';
import { TapeDriver } from './tape-driver.js';
import { isDoorCommand, isPrevent, sendAsDoorLock } from './tray.js';

const { O_EXCL, O_RDONLY, O_RDWR } = constants;

/** One open of a Linux unit. Every lock is a descriptor, so all of them end with the process. */
export class LinuxTransport implements Transport {
  readonly maxTransfer: number;
  readonly queueDepth: number;
  private held: Hold = 'shared';
  /** Missing only if the sg node could not be opened again, for the reason in `reopenError`. */
  private port: NodePort | undefined;
  private reopenError: unknown;
  /** The block node, opened with O_EXCL. */
  private claim: (Claim & NodePort) | undefined;
  private readonly view: KernelView | undefined;
  private readonly tape: TapeDriver | undefined;

  constructor(
    private readonly unit: SysfsUnit,
    private readonly route: Route,
    port: NodePort,
  ) {
    this.port = port;
    this.view = unit.block && new KernelView(unit, unit.block);
    const tapeNode = tapeNodeOf(unit.folder);
    this.tape = tapeNode && new TapeDriver(unit.path, tapeNode);
    this.maxTransfer = maxTransferOf(unit, route, port.fd);
    this.queueDepth = queueDepthOf(unit, route);
  }

  get privileged(): boolean {
    return process.geteuid?.() === 0;
  }

  execute(request: Request): Promise<Outcome> {
    return (
      (this.view ?? this.tape)?.around(request, () => this.send(request)) ?? this.send(request)
    );
  }

  async hold(hold: Hold): Promise<void> {
    const earlier = this.held;
    if (hold === earlier) return;
    try {
      // The block node comes first, so that of two contenders only one lets go of its sg node.
      if (hold !== 'shared') await this.takeClaim(hold);
      if (hold === 'write') this.view?.requireWritable();
      await (hold === 'exclusive' ? this.tape?.hold() : this.tape?.release(this.channel));
      if (hold === 'exclusive') await this.excludeOthers();
      else if (earlier === 'exclusive') await this.admitOthers();
      this.held = hold;
    } finally {
      if (this.held === 'shared') await this.dropClaim();
      if (this.held !== 'exclusive') {
        await this.tape?.release(this.channel);
        this.relaxFlock();
      }
    }
  }

  async refresh(size: MediumSize): Promise<void> {
    this.view?.suspect();
    // If the disk is now in use, leave the kernel's view alone, and warn if its size is stale.
    await this.takeClaim('exclusive').catch(() => warnOfOldSize(this.unit.block, size));
    await (this.held === 'shared' ? this.dropClaim() : this.settle());
  }

  async reset(scope: ResetScope): Promise<void> {
    if (!this.port) throw this.lost();
    await resetThrough(this.port.fd, this.unit.path, scope);
  }

  async close(): Promise<void> {
    try {
      if (this.view?.isStale && !this.claim) await this.takeClaim('exclusive').catch(() => {});
      await this.dropClaim();
      this.view?.warnIfStale();
      await this.tape?.release(this.channel);
    } finally {
      await closePort(this.port);
      this.port = undefined;
    }
  }

  private send(request: Request): Promise<Outcome> {
    const { channel } = this;
    if (!channel) return Promise.reject(this.lost());
    return this.held === 'exclusive' && this.unit.block
      ? this.executeExclusive(request, channel)
      : channel.execute(request);
  }

  /** The kernel lets writes through only a descriptor that is open for writing. */
  private get channel(): Channel | undefined {
    return this.port && (isQueued(this.route) ? this.port : (this.claim ?? this.port)).channel;
  }

  /** Sends a command so that closing the block node will not undo a lock that it makes. */
  private async executeExclusive(request: Request, channel: Channel): Promise<Outcome> {
    const viaDoorLock = isCdDrive(this.unit) && isDoorCommand(request);
    if (isPrevent(request) && !viaDoorLock && isQueued(this.route) && isRemovable(this.unit)) {
      // The kernel cannot be told of this lock, so close first. The next command claims it again.
      await this.dropClaim();
    } else if (!this.claim) {
      await this.reclaim();
    }
    return viaDoorLock && this.claim
      ? sendAsDoorLock(request, this.unit, this.claim.fd, channel)
      : channel.execute(request);
  }

  /** Takes both the claim and its flock, or neither: a claim alone would let the next command run. */
  private async reclaim(): Promise<void> {
    await this.takeClaim('exclusive');
    try {
      await this.lockBlockNode();
    } catch (error) {
      await this.dropClaim();
      throw error;
    }
  }

  private async takeClaim(hold: Hold): Promise<void> {
    const { unit, route } = this;
    const { block } = unit;
    if (hold === 'write' && !block && !isQueued(route)) {
      throw new ScsiError('EACCES', `${unit.path}: no permission to write`, {
        hint: 'Run as root, or get write access to the node.',
      });
    }
    if (!block || this.claim) return;
    // Read-only where that is enough: closing a writable block node makes udev probe it again.
    const access = hold === 'write' && !isQueued(route) ? O_RDWR : O_RDONLY;
    const taken = await claim(unit.path, block, access);
    this.claim = { ...taken, ...portOn(taken.fd, unit, { node: block, access }) };
    await this.view?.noteClaim();
  }

  private async dropClaim(): Promise<void> {
    const { claim } = this;
    try {
      await this.settle();
    } finally {
      this.claim = undefined;
      claim?.channel.dispose();
      await claim?.release();
    }
  }

  private async settle(): Promise<void> {
    if (this.claim) await this.view?.settle(this.claim, this.channel);
  }

  private async excludeOthers(): Promise<void> {
    await this.lockBlockNode();
    if (this.route.node.kind === 'block') return;
    try {
      // O_EXCL fails while we have the sg node open ourselves, so close it and open it again.
      await this.reopen(O_EXCL);
    } catch (error) {
      await this.admitOthers();
      throw errorCode(error) === 'EBUSY' ? openElsewhere(this.unit.path) : error;
    }
  }

  /** The lock ends with the close, so a failure to open again is the next command's to report. */
  private async admitOthers(): Promise<void> {
    if (this.route.node.kind === 'block') return;
    await this.reopen(0).catch((error) => {
      this.reopenError = error;
    });
  }

  private async reopen(flags: number): Promise<void> {
    const { port } = this;
    this.port = undefined;
    await closePort(port);
    this.port = await openPort(this.unit, this.route, flags);
  }

  /** Locks out our own handles that use the block node, which the sg node's O_EXCL does not stop. */
  private async lockBlockNode(): Promise<void> {
    const port = this.route.node.kind === 'block' ? this.port : this.claim;
    if (port) await flockExclusive(this.unit.path, port.fd);
  }

  private relaxFlock(): void {
    if (this.claim) tryFlock(this.claim.fd, 'none');
    if (this.port && this.route.node.kind === 'block') tryFlock(this.port.fd, 'shared');
  }

  private lost(): unknown {
    if (this.reopenError && errorCode(this.reopenError) !== 'EBUSY') return this.reopenError;
    const error = inUse(this.unit.path);
    error.hint = 'Another program took the unit from this handle: close it and open it again.';
    return error;
  }
}
