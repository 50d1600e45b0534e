import type { Medium } from '../media/medium.js';
import type { DiskOptions } from '../targets/disk/options.js';
import type { InquiryIdentity } from '../targets/primary.js';

export const UNIT_NAME = /^[A-Za-z][\w-]{0,63}$/;

/** A unit's entry in machine.json, apart from its type. */
export interface UnitSettings extends DiskOptions {
  name: string;
  id: number;
  lun: number;
  identity: InquiryIdentity;
  blockSize: number;
  /** The medium that it came with. A swap is kept in the unit's state. */
  medium: Medium | null;
  /** A changer's storage slots, or a shelf's slots. */
  slots?: number;
  /** In a library of tapes, the capacity of each, in units of 512 bytes. */
  tapeBlocks?: number;
  /** The name of the shelf that it is a disk or the second controller of. */
  enclosure?: string;
  slot?: number;
}
