import { FRAMES_PER_SECOND } from '../../../protocol/msf.js';
import { type Disc, trackAt, tracksWithin } from '../../media/disc.js';
import { senses } from '../senses.js';
import type { Play, StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';

export interface Progress {
  readonly status: 'idle' | 'playing' | 'paused' | 'completed';
  /** The sector under the head. */
  readonly lba: number;
}

/** Audio play. Nothing runs: the position is worked out from the clock when someone asks. */
export class Player {
  readonly #store: StateStore;

  constructor(store: StateStore) {
    this.#store = store;
  }

  get progress(): Progress {
    return progressOf(this.#store.current.play);
  }

  /** Plays up to, but not including, `end`. An empty range is no error and changes nothing. */
  play(disc: Disc, start: number, end: number): void {
    if (start === end) return;
    if (!trackAt(disc, start) || end > disc.leadOut) throw new CheckCondition(senses.outOfRange);
    // The table of contents does not show a data track's pregap, so a play may run up to it.
    const data = tracksWithin(disc, start, end).find(({ type }) => type === 'data');
    const audioEnd = data ? data.start - data.pregap : end;
    if (data && (end > data.start || audioEnd <= start)) {
      throw new CheckCondition(senses.wrongTrackMode);
    }
    this.#store.update((state) => {
      state.play = { position: start, end: audioEnd, since: Date.now() };
    });
  }

  /** Ends any play. The head's place is kept as a play of no length. */
  seek(disc: Disc, lba: number): void {
    if (!trackAt(disc, lba)) throw new CheckCondition(senses.outOfRange);
    this.#store.update((state) => {
      state.play = { position: lba, end: lba, since: null };
    });
  }

  /** Pauses or resumes. Returns false if there is no play in progress. */
  setPaused(paused: boolean): boolean {
    return this.#store.update(({ play }) => {
      const { status, lba } = progressOf(play);
      if (!play || status === 'idle' || status === 'completed') return false;
      if (paused !== (status === 'paused')) {
        play.position = lba;
        play.since = paused ? null : Date.now();
      }
      return true;
    });
  }

  stop(): void {
    this.#store.update((state) => {
      state.play = null;
    });
  }
}

function progressOf(play: Play | null): Progress {
  if (!play || play.position === play.end) return { status: 'idle', lba: play?.position ?? 0 };
  if (play.since === null) return { status: 'paused', lba: play.position };
  // The wall clock can be set back.
  const elapsedMs = Math.max(0, Date.now() - play.since);
  const lba = play.position + Math.floor((elapsedMs * FRAMES_PER_SECOND) / 1000);
  return lba < play.end ? { status: 'playing', lba } : { status: 'completed', lba: play.end - 1 };
}
