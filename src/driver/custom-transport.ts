// Transports that users write. Their interface is kept apart from ours, which is free to change.
import { errorMessage, ScsiError, TransportError, UsageError } from '../protocol/errors.js';
import { isWithin } from '../protocol/fields.js';
import { CallQueue } from './call-queue.js';
import type { Outcome, Request, Transport } from './transport.js';

const DEFAULT_MAX_TRANSFER = 65_536;
const MIN_MAX_TRANSFER = 512;

export interface TransportRequest {
  readonly cdb: Uint8Array;
  readonly direction: 'in' | 'out' | 'none';
  /** To fill or to send, by `direction`. Empty exactly when that is 'none'. */
  readonly data: Uint8Array;
  /** After this long, abort the command and throw a `TimeoutError`. */
  readonly timeoutMs: number;
}

export interface TransportOutcome {
  /** The SCSI status byte. */
  readonly status: number;
  /** Bytes moved, from 0 to the length of the request's data. */
  readonly count: number;
  readonly sense?: Uint8Array | undefined;
}

/** Carries commands to one unit, for `openTransport`. */
export interface CustomTransport {
  /** Sends the CDB exactly once, and throws if no status came. It gets one request at a time. */
  execute(request: TransportRequest): TransportOutcome | Promise<TransportOutcome>;
  /** The most bytes in one request: at least 512, and 65,536 if left out. */
  readonly maxTransfer?: number | undefined;
  /** Called once, with no request in flight: when the device closes, or the unit fails to open. */
  close?(): void | Promise<void>;
}

/** A user's transport as the driver needs it. Its caller counts as root, and it keeps no locks. */
export function adapted(name: string, custom: CustomTransport): Transport {
  if (typeof custom?.execute !== 'function')
    throw new UsageError(`the transport of ${name} needs an execute function`);
  if (custom.close !== undefined && typeof custom.close !== 'function')
    throw new UsageError(`the transport of ${name} has a close that is not a function`);
  const { maxTransfer = DEFAULT_MAX_TRANSFER } = custom;
  if (!isWithin(maxTransfer, MIN_MAX_TRANSFER, 2 ** 32)) {
    throw new UsageError(
      `the transport of ${name} needs a maxTransfer from ${MIN_MAX_TRANSFER} to ${2 ** 32}, not ${maxTransfer}`,
    );
  }

  async function execute({ cdb, direction, data, timeoutMs }: Request): Promise<Outcome> {
    try {
      // A copy, since the driver may send the same CDB again.
      const request = { cdb: Uint8Array.from(cdb), direction, data, timeoutMs };
      return checked(name, await custom.execute(request), data.length);
    } catch (cause) {
      if (cause instanceof ScsiError) throw cause;
      throw new TransportError(`the transport of ${name} failed: ${errorMessage(cause)}`, {
        cause,
      });
    }
  }

  const calls = new CallQueue();
  const alone = (): boolean => true;
  return {
    privileged: true,
    maxTransfer,
    queueDepth: 1,
    execute: (request) => calls.run(alone, () => execute(request)),
    hold: async () => {},
    close: async () => custom.close?.(),
  };
}

function checked(name: string, outcome: TransportOutcome, length: number): Outcome {
  // Not a TransportError, because the driver would retry that and hide the fault.
  const wrong = (reason: string): ScsiError =>
    new ScsiError('EPROTO', `the transport of ${name} gave a bad outcome: ${reason}`);
  if (typeof outcome !== 'object' || outcome === null)
    throw wrong(`execute must return { status, count }, not ${String(outcome)}`);
  const { status, count, sense = new Uint8Array(0) } = outcome;
  if (!isWithin(status, 0, 0xff))
    throw wrong(`status must be a number from 0 to 255, not ${String(status)}`);
  if (!isWithin(count, 0, length))
    throw wrong(`count must be a number from 0 to ${length}, not ${String(count)}`);
  if (!(sense instanceof Uint8Array)) throw wrong('sense must be a Uint8Array, or left out');
  return { status, count, sense: Uint8Array.from(sense) };
}
