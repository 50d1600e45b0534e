import type { Direction, Effect } from '../protocol/effect.js';

export interface Request {
  readonly cdb: Uint8Array;
  readonly direction: Direction;
  /** Filled or sent, by `direction`. Empty exactly when that is 'none'. */
  readonly data: Uint8Array;
  readonly effect: Effect;
  readonly timeoutMs: number;
  /** Select with ATN, so that the target may disconnect. */
  readonly disconnect: boolean;
  /** For a WRITE: an adapter that can may fill up a last, partial block of this size with zeros. */
  readonly sectorSize?: number;
}

/** What the unit answered. */
export interface Outcome {
  readonly status: number;
  /** Bytes moved, from 0 to the length of the request's data. */
  readonly count: number;
  /** Empty if there was none. */
  readonly sense: Uint8Array;
}

/**
 * How firmly a handle holds its unit.
 * - `shared`: as opened. It keeps others out of command mode.
 * - `write`: also may write blocks. Needs write access; `EBUSY` if the unit is mounted.
 * - `exclusive`: command mode. `EBUSY` if the unit is mounted or open anywhere else.
 */
export type Hold = 'shared' | 'write' | 'exclusive';

/** How far a reset reaches, from the narrowest. */
export const resetScopes = ['unit', 'target', 'bus', 'host'] as const;
export type ResetScope = (typeof resetScopes)[number];

/**
 * One open of one unit. A transport carries commands and keeps locks; the rules are the driver's.
 * Opening one fails with `ENXIO` if there is no unit, and `EBUSY` if it is held exclusively.
 */
export interface Transport {
  /** Whether the caller counts as root. */
  readonly privileged: boolean;
  /** The most bytes in one request. */
  readonly maxTransfer: number;
  /** How many requests are worth having in flight. More may be made: they wait their turn. */
  readonly queueDepth: number;
  /**
   * Sends the CDB exactly once. Resolves with any SCSI status; rejects with a `TimeoutError`, a
   * `TransportError` or an errno if none came. It never touches `data` after it has settled.
   */
  execute(request: Request): Promise<Outcome>;
  /** Called with no request in flight. If it fails, the earlier hold stays. */
  hold(hold: Hold): Promise<void>;
  /**
   * Has the host forget what it knows of the medium, after a job that ran on in the unit, such as a
   * format. Letting go of a hold does this by itself. Called with no request in flight.
   */
  refresh?(size: MediumSize): Promise<void>;
  /**
   * Resets that much and never more, even if it fails. Rejects with `ENOTSUP` for a scope that it
   * does not have. Called with no request in flight.
   */
  reset?(scope: ResetScope): Promise<void>;
  /** Called once, with no request in flight. */
  close(): Promise<void>;
}

export interface MediumSize {
  readonly blockSize: number;
  readonly bytes: bigint;
}

/** `inner`, with its own way to execute and, if given, to close. */
export function wrapped(
  inner: Transport,
  execute: Transport['execute'],
  close: Transport['close'] = () => inner.close(),
): Transport {
  return {
    get privileged() {
      return inner.privileged;
    },
    get maxTransfer() {
      return inner.maxTransfer;
    },
    get queueDepth() {
      return inner.queueDepth;
    },
    execute,
    hold: (hold) => inner.hold(hold),
    refresh: async (size) => inner.refresh?.(size),
    ...(inner.reset && { reset: inner.reset.bind(inner) }),
    close,
  };
}
