import type { Extent } from '../../protocol/extent.js';
import { MICROSECOND, MILLISECOND } from './clock.js';

/** A target moves this much, and then needs time to reach the next track. */
export const TRACK_BYTES = 32 * 1024;
export const TRACK_SWITCH_TIME = 800 * MICROSECOND;

const DECODE_TIME = 100 * MICROSECOND;
const LONGEST_SEEK = 15 * MILLISECOND;
/** At 7,200 turns a minute. */
const TURN_TIME = 8333 * MICROSECOND;

/** How long a drive takes to reach its blocks. */
export class Mechanism {
  readonly #random: () => number;
  #head = 0;

  constructor(random: () => number) {
    this.#random = random;
  }

  seek({ lba, blocks }: Extent): number {
    const distance = Math.abs(lba - this.#head);
    this.#head = lba + blocks;
    if (distance === 0) return DECODE_TIME;
    const travel = Math.min(LONGEST_SEEK, MILLISECOND + Math.sqrt(distance) * 10 * MICROSECOND);
    return Math.round(travel + this.#random() * TURN_TIME);
  }
}
