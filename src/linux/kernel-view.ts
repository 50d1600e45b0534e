import type { Outcome, Request } from '../driver/transport.js';
import { DEFAULT_TIMEOUT_MS } from '../protocol/define.js';
import type { ScsiError } from '../protocol/errors.js';
import { reachOf } from '../protocol/extent.js';
import { decodeSense, SenseKey } from '../protocol/sense.js';
import { NO_MEDIUM } from '../protocol/sense-key.js';
import { classify } from '../protocol/standards/index.js';
import { Status } from '../protocol/status.js';
import type { Channel } from './channel.js';
import { type Claim, readOnlyRefusal } from './claim.js';
import { writeBack } from './page-cache.js';
import { rescanCommand } from './reread.js';
import { attribute, isCdDrive, type KnownNode, type SysfsUnit } from './sysfs.js';
import { warn } from './warn.js';

/** A command that ends in one of these was turned away before it did anything. */
const REFUSALS: readonly number[] = [SenseKey.illegalRequest, SenseKey.dataProtect];

const testUnitReady: Request = {
  cdb: new Uint8Array(6),
  direction: 'none',
  data: new Uint8Array(0),
  effect: 'query',
  timeoutMs: DEFAULT_TIMEOUT_MS,
  disconnect: true,
};

/** Watches one handle's commands, to keep what Linux believes of the medium true. */
export class KernelView {
  /** How much the kernel must forget: blocks were written, or anything may have happened. */
  private changed: 'contents' | 'size' | undefined;
  /** Whether this handle made that change, and so must say if the kernel has not learnt of it. */
  private isOurs = false;
  /** Whether the page cache has been written out. It is done once, before the first read. */
  private isWrittenBack: boolean;
  private writingBack: Promise<void> | undefined;
  private readOnly: ScsiError | undefined;

  constructor(
    private readonly unit: SysfsUnit,
    private readonly block: KnownNode,
  ) {
    // Opening a CD's block node would unlock its tray.
    this.isWrittenBack = isCdDrive(unit);
  }

  get isStale(): boolean {
    return this.changed !== undefined && this.isOurs;
  }

  /** Wraps `send` in any cache flush or tracking that the command needs. Undefined if none. */
  around(request: Request, send: () => Promise<Outcome>): Promise<Outcome> | undefined {
    const { cdb, effect } = request;
    if (effect === 'destructive' && this.readOnly) return Promise.reject(this.readOnly);
    if (effect === 'destructive' || (effect === 'control' && this.isUnknown(cdb)))
      return this.noteChange(request, send);
    if (this.isWrittenBack || !reachOf(cdb)) return undefined;
    this.writingBack ??= writeBack(this.block).then(() => {
      this.isWrittenBack = true;
    });
    return this.writingBack.then(send);
  }

  /** Called after the block node is claimed, which has already flushed and dropped the cache. */
  async noteClaim(): Promise<void> {
    this.isWrittenBack ||= !this.writingBack;
    this.readOnly = await readOnlyRefusal(this.unit.path, this.block);
  }

  requireWritable(): void {
    if (this.readOnly) throw this.readOnly;
  }

  /** Assumes that the medium has changed, so the kernel must read its size again. */
  suspect(): void {
    this.changed = 'size';
  }

  /** Updates the kernel's view. If the unit is not ready, the change stays noted for later. */
  async settle(claim: Claim, channel: Channel | undefined): Promise<void> {
    const { changed } = this;
    if (!changed) return;
    const hasPartitions = !isCdDrive(this.unit);
    const state = changed === 'size' && hasPartitions ? await stateOf(channel) : 'ready';
    await claim.refresh(state === 'ready' && hasPartitions ? changed : 'cache');
    if (state === 'not ready') return;
    this.changed = undefined;
    this.isOurs = false;
  }

  warnIfStale(): void {
    if (!this.isStale) return;
    const { block, unit } = this;
    warn(
      `Linux has not read the size and partitions of ${block.path} again, as it is busy or not ready. ` +
        `After a format, run \`scsi format ${unit.path} --status\`; otherwise, once it is ready, ` +
        `\`${rescanCommand(block)}; blockdev --rereadpt ${block.path}\``,
    );
  }

  /** A vendor's command may do anything. */
  private isUnknown(cdb: Uint8Array): boolean {
    return !classify(cdb, Number(attribute(this.unit.folder, 'type')));
  }

  private async noteChange(request: Request, send: () => Promise<Outcome>): Promise<Outcome> {
    let outcome: Outcome | undefined;
    try {
      outcome = await send();
      return outcome;
    } finally {
      if (!outcome || !wasRefused(outcome)) {
        this.changed = reachOf(request.cdb) ? (this.changed ?? 'contents') : 'size';
        this.isOurs = true;
      }
    }
  }
}

function wasRefused({ status, sense }: Outcome): boolean {
  if (status !== Status.checkCondition) return status === Status.reservationConflict;
  const decoded = decodeSense(sense);
  return decoded !== null && !decoded.deferred && REFUSALS.includes(decoded.key);
}

/** Linux would start a stopped unit, and take one that is formatting to have no blocks. */
async function stateOf(channel: Channel | undefined): Promise<'ready' | 'not ready' | 'empty'> {
  for (let tries = 0; tries < 4; tries++) {
    const outcome = await channel?.execute(testUnitReady).catch(() => undefined);
    if (!outcome) break;
    const sense = decodeSense(outcome.sense);
    if (sense?.key === SenseKey.unitAttention) continue;
    if (sense?.key !== SenseKey.notReady) return 'ready';
    return sense.asc === NO_MEDIUM ? 'empty' : 'not ready';
  }
  return 'not ready';
}
