import type { Direction, Effect } from '../protocol/effect.js';

/** A big-endian run of bits that must lie within bounds. `offset` counts from the top bit of byte 0. */
export interface BitRange {
  readonly offset: number;
  /** 1 to 64. */
  readonly width: number;
  readonly min: bigint;
  readonly max: bigint;
}

/** Matches bytes of exactly its length whose masked bits equal `value`, and whose ranges hold. */
export interface BytePattern {
  readonly value: Uint8Array;
  readonly mask: Uint8Array;
  readonly ranges: readonly BitRange[];
}

/** Every key that is present must match what the gate itself learns of the unit. */
export interface DeviceMatch {
  readonly type?: number;
  readonly removable?: boolean;
  /** As in INQUIRY, without the padding. */
  readonly vendor?: string;
  readonly product?: string;
  /** VPD page 0x80, without the padding. */
  readonly serial?: string;
  /** An NAA or EUI-64 designator of the logical unit in VPD page 0x83, in hex. */
  readonly wwn?: string;
}

/** One line of the gate's policy: who may send which command to which devices. */
export interface Rule {
  /** The grant that the rule is part of. */
  readonly tool: string;
  readonly who: { readonly uid: number } | { readonly gid: number };
  readonly device: DeviceMatch;
  readonly effect: Effect;
  /** Even as a query, it is refused while the unit is mounted. */
  readonly unmounted: boolean;
  /** Sending no data is always within a rule whose direction is `in`. */
  readonly direction: Direction;
  readonly maxTransfer: number;
  readonly cdb: BytePattern;
  /** For `out`: the data must match this. Without it, any data up to `maxTransfer`. */
  readonly data?: BytePattern;
}
