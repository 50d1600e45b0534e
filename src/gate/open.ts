import type { Hold, MediumSize, Outcome, Request, Transport } from '../driver/transport.js';
import { openLinux } from '../linux/index.js';
import { identify } from '../linux/nodes.js';
import { findUnit } from '../linux/sysfs.js';
import { errorCode } from '../protocol/errors.js';
import { GateTransport } from './transport.js';

/** Opens a unit for an ordinary user, who may do what a grant or their own access allows. */
export async function openThroughGate(path: string): Promise<Transport> {
  const node = identify(path);
  const unit = findUnit(node);
  try {
    return new EitherTransport(path, await GateTransport.open(node, unit));
  } catch (refusal) {
    const direct = await openLinux(path).catch((error) => {
      throw isForbidden(error) ? refusal : error;
    });
    return withoutGate(direct, refusal);
  }
}

function isForbidden(error: unknown): boolean {
  return errorCode(error) === 'EPERM' || errorCode(error) === 'EACCES';
}

/** What needs root fails with the gate's own reason, which says more than "needs root". */
function withoutGate(direct: Transport, refusal: unknown): Transport {
  return {
    privileged: true,
    maxTransfer: direct.maxTransfer,
    queueDepth: direct.queueDepth,
    execute: (request) =>
      request.effect === 'maintenance' ? Promise.reject(refusal) : direct.execute(request),
    hold: (hold) => (hold === 'exclusive' ? Promise.reject(refusal) : direct.hold(hold)),
    refresh: async (size) => direct.refresh?.(size),
    close: () => direct.close(),
  };
}

/** The gate, and the caller's own open for the queries and block writes that need no grant. */
class EitherTransport implements Transport {
  readonly privileged = true;
  readonly maxTransfer: number;
  readonly queueDepth: number;
  private held: Hold = 'shared';
  private direct: Promise<Transport> | undefined;
  /** The caller's own open, while it has the write hold. */
  private writer: Transport | undefined;
  /** Opcodes that went better directly. Asking the gate first would log a denial for each. */
  private readonly directOpcodes = new Set<number | undefined>();

  constructor(
    private readonly path: string,
    private readonly gate: Transport,
  ) {
    this.maxTransfer = gate.maxTransfer;
    this.queueDepth = gate.queueDepth;
  }

  async execute(request: Request): Promise<Outcome> {
    const { effect, cdb } = request;
    if (this.writer && effect === 'destructive') return this.writer.execute(request);
    if (this.held === 'exclusive' || effect !== 'query') return this.gate.execute(request);
    const viaGate = (): Promise<Outcome> => this.gate.execute(request);
    const directly = async (): Promise<Outcome> => {
      const outcome = await (await this.openDirect()).execute(request);
      this.directOpcodes.add(cdb[0]);
      return outcome;
    };
    if (this.directOpcodes.has(cdb[0]))
      return directly().catch((error) => (isForbidden(error) ? viaGate() : Promise.reject(error)));
    return viaGate().catch(async (refusal) => {
      // After these two, nothing was sent.
      if (errorCode(refusal) !== 'EPERM' && errorCode(refusal) !== 'EBUSY') throw refusal;
      return directly().catch((error) => Promise.reject(isForbidden(error) ? refusal : error));
    });
  }

  async hold(hold: Hold): Promise<void> {
    if (hold === this.held) return;
    if (hold !== 'write' || this.held !== 'shared' || !(await this.writeDirectly())) {
      const wasWriting = this.writer !== undefined;
      // Our own open would count as someone else's.
      await this.closeDirect();
      try {
        await this.gate.hold(hold);
      } catch (error) {
        if (wasWriting) await this.writeDirectly();
        throw error;
      }
    }
    this.held = hold;
  }

  async refresh(size: MediumSize): Promise<void> {
    await (this.writer ?? this.gate).refresh?.(size);
  }

  async close(): Promise<void> {
    await Promise.all([this.closeDirect(), this.gate.close()]);
  }

  private async writeDirectly(): Promise<boolean> {
    try {
      const direct = await this.openDirect();
      // The gate may have claimed the block node for a read.
      await this.gate.hold('shared');
      await direct.hold('write');
      this.writer = direct;
      return true;
    } catch (error) {
      if (isForbidden(error)) return false;
      throw error;
    }
  }

  private openDirect(): Promise<Transport> {
    this.direct ??= openLinux(this.path).catch((error) => {
      this.direct = undefined;
      throw error;
    });
    return this.direct;
  }

  private async closeDirect(): Promise<void> {
    const { direct } = this;
    this.direct = undefined;
    this.writer = undefined;
    await (await direct)?.close();
  }
}
