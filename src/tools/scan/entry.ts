import type { TransportName } from '../../linux/hosts.js';
import { deviceTypeName } from '../../protocol/device-type.js';
import { errorCode, ScsiError } from '../../protocol/errors.js';
import type { Inquiry } from '../../protocol/replies/inquiry.js';
import type { AtaNames } from '../../protocol/replies/unit-names.js';
import type { FormatProblem } from '../capacity/problem.js';
import type { SlotPlace } from '../enclosure/slot-label.js';

/** One unit. What nobody could tell is absent. */
export interface ScannedUnit extends SlotPlace {
  /** The name to open it by; its address if it has no node. */
  device: string;
  /** `host:channel:target:lun` on Linux, `id:lun` on the emulator. */
  address: string;
  deviceType?: number | undefined;
  deviceTypeName?: string | undefined;
  removable?: boolean | undefined;
  vendor?: string | undefined;
  product?: string | undefined;
  revision?: string | undefined;
  blocks?: bigint | undefined;
  blockSize?: number | undefined;
  bytes?: bigint | undefined;
  serial?: string | undefined;
  wwn?: string | undefined;
  /** An ATA disk's own identity. `product` stays what INQUIRY says. */
  ata?: AtaNames | undefined;
  transport?: TransportName | undefined;
  /** If the unit has several paths, the `device` of each, this one included. */
  paths?: string[] | undefined;
  sgNode?: string | undefined;
  blockNode?: string | undefined;
  /** A tape drive's node that does not rewind, such as `/dev/nst0`. */
  tapeNode?: string | undefined;
  /** The kernel's word: `running`, `blocked`, `offline`… */
  state?: string | undefined;
  mounted: boolean;
  /** Of the disk, its partitions, what is stacked on them, and its other paths. Swap is `[SWAP]`. */
  mountPoints: string[];
  /** Whether the system uses it, so that writing to it would be refused. */
  inUse?: boolean;
  /** What for, in words: `mounted on /home`, `part of /dev/md0`. */
  uses?: string[];
  /** What keeps Linux from using the disk, if a format would mend it. */
  problem?: FormatProblem | undefined;
  /** Why the unit could not be asked. The rest is then what was known without it. */
  error?: { code: string; message: string; hint?: string | undefined };
}

/**
 * A LUN behind an iSCSI portal, whose `address` is the portal's. Who has it mounted cannot be seen.
 * A target that has no LUN, or could not be asked, has one entry without `lun`.
 */
export interface RemoteUnit extends Omit<ScannedUnit, 'mounted' | 'mountPoints'> {
  targetName?: string;
  lun?: number;
}

export function identityOf(inquiry: Inquiry): Partial<ScannedUnit> {
  const { deviceType, removable, vendor, product, revision } = inquiry;
  const name = deviceType === undefined ? undefined : (deviceTypeName(deviceType) ?? 'unknown');
  return { deviceType, deviceTypeName: name, removable, vendor, product, revision };
}

export function withError(unit: ScannedUnit, error: unknown): ScannedUnit {
  const code = errorCode(error);
  if (!code || !(error instanceof Error)) throw error;
  const hint = error instanceof ScsiError ? error.hint : undefined;
  return { ...unit, error: { code, message: error.message, hint } };
}
