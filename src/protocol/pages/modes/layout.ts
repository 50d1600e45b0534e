import type { DeviceTypeName } from '../../device-type.js';
import type { PageName } from '../page.js';

/** Bytes count from the start of the page. A field starts at its highest bit; 7 is a byte's top. */
export type FieldRow = readonly [
  name: string,
  byte: number,
  bit: number,
  width: number,
  description: string,
  /** Fewer types than the page's. */
  types?: readonly DeviceTypeName[],
];

export const diskTypes = ['disk', 'worm', 'optical', 'zoned-disk'] as const;

export interface ModeLayout extends PageName {
  /** Left out, every type. */
  readonly types?: readonly DeviceTypeName[];
  /** The page has this layout only if the low half of this byte names SAS. */
  readonly sasByte?: number;
  readonly fields: readonly FieldRow[];
  /** Records that follow. Their rows are those of the first; the next are NAME.1, NAME.2… */
  readonly records?: {
    readonly countByte: number;
    /** Records beyond those that the byte counts. */
    readonly uncounted?: number;
    readonly size: number;
    readonly fields: readonly FieldRow[];
  };
}
