// What a maker's folder provides.
import type { Command, Declaration } from '../protocol/define.js';
import type { TocReply } from '../protocol/replies/toc.js';

/** The part of an open device that a dialect uses. */
export interface CdDevice {
  readonly name: string;
  send<Reply>(command: Command<Reply>): Promise<Reply>;
}

/** Audio from the LBA `start` up to, but not including, `end`. */
export interface PlayRange {
  start: number;
  end: number;
  firstTrack: number;
  lastTrack: number;
}

export interface DeckPosition {
  audio: 'playing' | 'paused' | 'completed' | 'idle';
  track?: number;
  /** Frames from the start of the track. */
  relative?: number;
  /** An LBA. */
  absolute?: number;
}

/** The audio controls of a CD drive. */
export interface Deck {
  play(device: CdDevice, range: PlayRange, wholeTracks: boolean): Promise<unknown>;
  pause(device: CdDevice): Promise<unknown>;
  /** `audioEnd` finds the LBA at which the run of audio tracks from `track` ends. */
  resume(device: CdDevice, audioEnd: (track: number) => Promise<number>): Promise<unknown>;
  stop(device: CdDevice): Promise<unknown>;
  status(device: CdDevice): Promise<DeckPosition>;
}

export type VendorGrantName = 'toc' | 'status' | 'play' | 'pause' | 'resume' | 'stop' | 'eject';

/** A command that a grant allows. Its fields keep their defaults, unless `anyFields` is set. */
export interface GrantedCommand {
  readonly declaration: Declaration;
  readonly anyFields?: boolean;
}

/** A maker's own command set for CD drives. */
export interface Vendor {
  /** For help and errors, to follow "a" or "the". */
  readonly driveName: string;
  /** The vendor field of INQUIRY. */
  readonly maker: string;
  /** Matches the product field of the drives that speak the dialect. */
  readonly products: RegExp;
  /** The products that a grant covers. The gate compares whole names, not patterns. */
  readonly grantedProducts: readonly string[];
  readonly declarations: readonly Declaration[];
  readonly deck: Deck;
  /** The drive plays only after START STOP UNIT, even if it has just read the disc. */
  readonly needsStartToPlay?: boolean;
  readToc(): Command<TocReply>;
  eject(): Command;
  readonly grants: Partial<Record<VendorGrantName, readonly GrantedCommand[]>>;
}
