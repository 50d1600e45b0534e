import type { Medium } from '../media/medium.js';
import type { DiskOptions } from '../targets/disk/options.js';
import type { InquiryIdentity } from '../targets/primary.js';

/** A unit's entry in machine.json, apart from its type. */
export interface UnitSettings extends DiskOptions {
  name: string;
  id: number;
  lun: number;
  identity: InquiryIdentity;
  blockSize: number;
  /** The medium that it came with. A swap is kept in the unit's state. */
  medium: Medium | null;
  /** A changer's storage slots. */
  slots?: number;
}
