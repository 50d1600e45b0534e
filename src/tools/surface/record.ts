// What `scsi verify --json` prints, with its keys in snake_case. `scsi report` reads saved copies.

export const SURFACE_FORMAT = 'scsi-verify';
export const SURFACE_VERSION = 1;

export interface BlockRun {
  lba: number;
  count: number;
}

export interface SurfaceRegion extends BlockRun {
  /** The longest that one command took there. */
  slowestMs: number;
  /** That was far longer than is usual on this drive. */
  slow: boolean;
}

export interface SurfaceRecord {
  format: typeof SURFACE_FORMAT;
  version: typeof SURFACE_VERSION;
  device: string;
  vendor?: string | undefined;
  product?: string | undefined;
  /** Absent if the drive gives none. */
  serial?: string | undefined;
  /** Of the whole drive. */
  blocks: number;
  blockSize: number;
  method: 'verify' | 'read';
  /** ISO 8601, in UTC. */
  started: string;
  finished: string;
  /** The blocks that were scanned: fewer than the drive's for a range, or if `stopped`. */
  lba: number;
  count: number;
  /** Why the scan ended before the end of its range. */
  stopped?: string | undefined;
  /** `failing` with bad blocks; else `incomplete` if stopped; else `warning` with weak blocks or `warnings`. */
  verdict: 'good' | 'warning' | 'failing' | 'incomplete';
  badBlocks: BlockRun[];
  /** They were read, but only after a failure or with the drive's error recovery. */
  weakBlocks: BlockRun[];
  /** What the drive volunteered meanwhile, such as a predicted failure. */
  warnings?: string[] | undefined;
  /** In order, at most 512, and together they cover what was scanned. */
  regions: SurfaceRegion[];
}
