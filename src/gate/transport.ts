import { statSync } from 'node:fs';
import type { Hold, Outcome, Request, Transport } from '../driver/transport.js';
import { requireIntact } from '../linux/channel.js';
import { classify, refusal } from '../linux/outcome.js';
import { attribute, type DeviceNode, type Unit } from '../linux/sysfs.js';
import { describeCdb } from '../protocol/describe.js';
import { commandFrame, type GateReply, holdFrame, openFrame } from './frames.js';
import { ExpiredError, Link } from './link.js';
import { gateError } from './refusals.js';

const pageSize = 4096;
const holdNames = { shared: 'opening', write: 'writing blocks', exclusive: 'command mode' };

/** One open of a unit through the gate, which keeps the descriptors and judges every request. */
export class GateTransport implements Transport {
  readonly privileged = true;
  readonly queueDepth = 1;
  maxTransfer = 0;
  private link!: Link;
  private held: Hold = 'shared';
  private last: Promise<unknown> = Promise.resolve();
  /** Tells a unit from a later one at the same address: sysfs gives that a new inode. */
  private readonly birth: number | undefined;

  private constructor(
    private readonly node: DeviceNode,
    private readonly unit: Unit,
  ) {
    this.birth = birthOf(node);
  }

  static async open(node: DeviceNode, unit: Unit): Promise<GateTransport> {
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
    if (reply.result !== 'done') throw gateError(reply, this.unit, this.nameOf(request));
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
    // A gate that has expired holds nothing, which is all that going back to shared asks for.
    if (hold === 'shared') this.held = hold;
    const reply = await this.ask(() => holdFrame(hold));
    if (reply.result !== 'done') throw gateError(reply, this.unit, holdNames[hold]);
    this.held = hold;
  }

  close(): Promise<void> {
    return this.link.close();
  }

  /** Starts a gate, and gives its transfer limit. */
  private async connect(): Promise<number> {
    const link = new Link(this.unit.path);
    try {
      const reply = await link.ask(openFrame(this.node));
      if (reply.result !== 'done') throw gateError(reply, this.unit, 'any command');
      this.link = link;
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
    const hitachi = attribute(this.unit.folder, 'vendor') === 'HITACHI';
    const { name } = describeCdb(cdb, { deviceType, hitachi });
    return `${name} (${Buffer.from(cdb)
      .toString('hex')
      .replace(/..(?!$)/g, '$& ')})`;
  }
}

function birthOf({ kind, number }: DeviceNode): number | undefined {
  return statSync(`/sys/dev/${kind}/${number}`, { throwIfNoEntry: false })?.ino;
}

/** What the block node can map. It binds if the gate, or the caller's own open, uses that node. */
function blockNodeLimit({ block }: Unit): number {
  const segments = block && Number(attribute(block.folder, 'queue/max_segments'));
  return segments ? Math.max(segments - 1, 1) * pageSize : Number.POSITIVE_INFINITY;
}
