// What a unit remembers of FORMAT UNIT.
import { SenseKey } from '../../../protocol/sense.js';
import { type LongOperation, whileRunning } from './operation.js';

export const BLOCK_SIZES = [256, 512, 520, 1024, 2048, 4096];
const IMMEDIATE_FORMAT_MS = 2000;
const IN_PROGRESS = { key: SenseKey.notReady, asc: 0x04, ascq: 0x04 };

/** How a medium was last formatted. */
export interface MediumFormat {
  blockSize: number;
  interleave: number;
  /** Left out, the type that the disk was made with. */
  protection?: number | undefined;
  /** The capacity, if MODE SELECT has cut it. */
  blocks?: number | undefined;
}

export interface FormatState {
  /** By the name of the medium, so that each cartridge keeps its own. */
  formats?: Record<string, MediumFormat>;
  /** What MODE SELECT has chosen for the next format of that medium. */
  nextFormat?: { medium: string; blockSize: number; blocks?: number | undefined } | undefined;
  /** When the last immediate format began, in ms since 1970. */
  formatSince?: number | undefined;
  /** How long it lasts, if not the usual time. */
  formatMs?: number | undefined;
}

/** The unit is not ready during an immediate format, and nothing aborts one. */
export const immediateFormat: LongOperation<FormatState> = {
  sense: ({ formatSince: since, formatMs: lastsMs = IMMEDIATE_FORMAT_MS }) =>
    since === undefined ? undefined : whileRunning({ since, lastsMs }, IN_PROGRESS),
  refuses: () => true,
};
