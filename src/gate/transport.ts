import { statSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import type { Hold, MediumSize, Outcome, Request, Transport } from '../driver/transport.js';
import { requireIntact } from '../linux/channel.js';
import { readOnlyRefusal } from '../linux/claim.js';
import { classify, refusal } from '../linux/outcome.js';
import { warnOfOldSize } from '../linux/reread.js';
import { attribute, type DeviceNode, type SysfsUnit } from '../linux/sysfs.js';
import { warn } from '../linux/warn.js';
import { describeCdb } from '../protocol/describe.js';
import type { ScsiError } from '../protocol/errors.js';
import { declarationsOfMaker } from '../vendors/index.js';
import { commandFrame, type GateReply, holdFrame, openFrame, refreshFrame } from './frames.js';
import { ExpiredError, Link } from './link.js';
import { gateError, staleNotice, useOf } from './refusals.js';

/** Gates before this revision know nothing of the kernel's cache, loop devices or other paths. */
const keepsKernelView = 1;
const firstVendorOpcode = 0xc0;
const pageSize = 4096;
const holdNames = { shared: 'opening', write: 'writing blocks', exclusive: 'command mode' };

/** One open of a unit through the gate, which keeps the descriptors and judges every request. */
export class GateTransport implements Transport {
  readonly privileged = true;
  readonly queueDepth = 1;
  maxTransfer = 0;
  private link!: Link;
  private held: Hold = 'shared';
  private revision = 0;
  /** Whether the medium may have changed under this hold. */
  private changed = false;
  /** Why the kernel's view is out of date. It is told at the close, as a refresh may yet mend it. */
  private stale: string | undefined;
  private last: Promise<unknown> = Promise.resolve();
  /** Tells a unit from a later one at the same address: sysfs gives that a new inode. */
  private readonly birth: number | undefined;

  private constructor(
    private readonly node: DeviceNode,
    private readonly unit: SysfsUnit,
  ) {
    this.birth = birthOf(node);
  }

  static async open(node: DeviceNode, unit: SysfsUnit): Promise<GateTransport> {
    const transport = new GateTransport(node, unit);
    transport.maxTransfer = Math.min(await transport.connect(), blockNodeLimit(unit));
    return transport;
  }

  async execute(request: Request): Promise<Outcome> {
    const { data, direction, timeoutMs } = request;
    const { length } = data;
    const reply = await this.ask(() => {
      requireIntact(data, length);
      return commandFrame(request);
    });
    if (reply.result !== 'done') throw await this.errorFor(reply, this.nameOf(request));
    this.changed ||= mayChangeMedium(request);
    const outcome = classify(
      { ...reply, id: 0, senseLength: reply.sense.length, residual: length - reply.value },
      reply.sense,
      {
        path: this.unit.path,
        length,
        timeoutMs: Math.min(Math.max(timeoutMs, 7000), 72 * 3_600_000),
      },
    );
    if (direction === 'in') {
      requireIntact(data, length);
      data.set(reply.data);
    }
    return outcome;
  }

  async hold(hold: Hold): Promise<void> {
    const unseenUse = this.revision < keepsKernelView && hold !== 'shared' && useOf(this.unit);
    if (unseenUse) throw unseenUse;
    // A gate that has expired holds nothing, which is all that going back to shared asks for.
    if (hold === 'shared') this.held = hold;
    const reply = await this.ask(() => holdFrame(hold));
    if (reply.result !== 'done') throw await this.errorFor(reply, holdNames[hold]);
    this.held = hold;
    if (hold === 'shared' && this.changed) this.noteRefresh(reply);
  }

  async refresh(size: MediumSize): Promise<void> {
    // If the disk has been put to use meanwhile, leave the kernel's view of it alone.
    if (useOf(this.unit)) return warnOfOldSize(this.unit.block, size);
    if (this.revision < keepsKernelView) return this.noteRefresh();
    const reply = await this.ask(refreshFrame);
    if (reply.result !== 'done') this.stale = 'no grant';
    else if (this.held === 'shared') this.noteRefresh(reply);
    else this.changed = true;
  }

  async close(): Promise<void> {
    // Release the hold first: the gate would do it on exit, but could not report a failure.
    if (this.changed) {
      await this.link.ask(holdFrame('shared')).then(
        (reply) => this.noteRefresh(reply),
        () => {},
      );
    }
    await this.link.close();
    const notice = this.stale && staleNotice(this.unit, this.stale);
    if (notice) warn(notice);
  }

  /** The gate answers in numbers, so the node that is read-only is looked up here. */
  private async errorFor(reply: GateReply, subject: string): Promise<ScsiError> {
    const { path, block } = this.unit;
    const error = gateError(reply, this.unit, subject);
    return (error.code === 'EROFS' && block && (await readOnlyRefusal(path, block))) || error;
  }

  private noteRefresh(reply?: GateReply): void {
    this.changed = false;
    if (this.revision < keepsKernelView) this.stale = 'old gate';
    else this.stale = reply?.value ? getSystemErrorName(-reply.value) : undefined;
  }

  /** Starts a gate, and gives its transfer limit. */
  private async connect(): Promise<number> {
    const link = new Link(this.unit.path);
    try {
      const reply = await link.ask(openFrame(this.node));
      if (reply.result !== 'done') throw gateError(reply, this.unit, 'any command');
      this.link = link;
      this.revision = reply.status;
      return reply.value;
    } catch (error) {
      await link.close();
      throw error;
    }
  }

  private ask(frame: () => Buffer): Promise<GateReply> {
    const reply = this.last.then(async () => {
      try {
        return await this.link.ask(frame());
      } catch (error) {
        if (!(error instanceof ExpiredError) || this.held !== 'shared') throw error;
        this.requireSameUnit();
        await this.connect();
        this.requireSameUnit();
        return this.link.ask(frame());
      }
    });
    this.last = reply.catch(() => {});
    return reply;
  }

  private requireSameUnit(): void {
    if (birthOf(this.node) === this.birth) return;
    void this.link.close();
    throw refusal(this.unit.path, 'ENXIO');
  }

  private nameOf({ cdb }: Request): string {
    const deviceType = Number(attribute(this.unit.folder, 'type'));
    const vendorDeclarations = declarationsOfMaker(attribute(this.unit.folder, 'vendor'));
    const { name } = describeCdb(cdb, { deviceType, vendorDeclarations });
    return `${name} (${Buffer.from(cdb)
      .toString('hex')
      .replace(/..(?!$)/g, '$& ')})`;
  }
}

/** As the gate judges it: a vendor's command may do anything. */
function mayChangeMedium({ cdb, effect }: Request): boolean {
  return effect === 'destructive' || (effect === 'control' && (cdb[0] ?? 0) >= firstVendorOpcode);
}

function birthOf({ kind, number }: DeviceNode): number | undefined {
  return statSync(`/sys/dev/${kind}/${number}`, { throwIfNoEntry: false })?.ino;
}

/** What the block node can map. It binds if the gate, or the caller's own open, uses that node. */
function blockNodeLimit({ block }: SysfsUnit): number {
  const segments = block && Number(attribute(block.folder, 'queue/max_segments'));
  return segments ? Math.max(segments - 1, 1) * pageSize : Number.POSITIVE_INFINITY;
}
