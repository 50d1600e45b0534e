import { SenseKey } from '../../protocol/sense.js';
import type { SenseInput } from '../../protocol/sense-encoder.js';
import { MAX_REGISTRATIONS, type Notice, noticeCodes } from './reservations/record.js';
import { senses } from './senses.js';
import type { Events, StateStore, UnitState } from './state.js';
import { LOCAL_HOST } from './unit.js';

/** An initiator that never comes back never collects its notices, so the oldest are dropped. */
const NOTICES_KEPT = 3 * MAX_REGISTRATIONS;

/**
 * Unit attentions. The state counts events and each initiator has its own count of those it was
 * told of, so an event in one process reaches the initiators of all others.
 */
export class Attentions {
  readonly #store: StateStore;
  readonly #remote = new Map<string, Events>();
  /** The last change of medium that this process was told of. */
  #mediumKnown: number;

  constructor(store: StateStore) {
    this.#store = store;
    this.#mediumKnown = store.current.events.medium;
  }

  /** The initiator's most urgent unit attention, which it then no longer has. */
  take(initiator: string): SenseInput | undefined {
    return this.#takeEvent(initiator) ?? this.#takeNotice(initiator);
  }

  /** Whether the initiator has yet to hear of a reset. */
  owesReset(initiator: string): boolean {
    const { events, reported } = this.#store.current;
    return (
      events.reset !== (initiator === LOCAL_HOST ? reported : this.#reportedTo(initiator)).reset
    );
  }

  #takeNotice(initiator: string): SenseInput | undefined {
    if (!this.#hasNotice(initiator)) return undefined;
    return this.#store.update((state) => {
      const notice = state.notices?.find((each) => each.initiator === initiator);
      state.notices = state.notices?.filter((each) => each !== notice);
      return notice && { key: SenseKey.unitAttention, asc: 0x2a, ascq: noticeCodes[notice.kind] };
    });
  }

  #hasNotice(initiator: string): boolean {
    return this.#store.current.notices?.some((each) => each.initiator === initiator) ?? false;
  }

  #takeEvent(initiator: string): SenseInput | undefined {
    const { events, reported } = this.#store.current;
    if (initiator !== LOCAL_HOST) return report(events, this.#reportedTo(initiator));
    // All local processes share one count of reported events. But each process with the unit open
    // must hear of a swap, even if another was told first, or it would write on the wrong medium.
    const missed = this.#mediumKnown !== events.medium && reported.medium === events.medium;
    this.#mediumKnown = events.medium;
    if (missed) return senses.mediumChanged;
    if (!report(events, { ...reported })) return undefined;
    return this.#store.update((state) => {
      const sense = report(state.events, state.reported);
      if (sense && sense !== senses.modeChanged) this.#mediumKnown = state.events.medium;
      return sense;
    });
  }

  /** Counts an event, of which every initiator is told but the one that caused it. */
  raise(state: UnitState, event: keyof Events, cause: string): void {
    const told = cause === LOCAL_HOST ? state.reported : this.#reportedTo(cause);
    for (const counts of [state.events, told]) counts[event] = (counts[event] ?? 0) + 1;
  }

  /** If the initiator comes back, it is a new one. */
  forget(initiator: string): void {
    this.#remote.delete(initiator);
    if (!this.#hasNotice(initiator)) return;
    this.#store.update((state) => {
      state.notices = state.notices?.filter((each) => each.initiator !== initiator);
    });
  }

  #reportedTo(initiator: string): Events {
    const reported = this.#remote.get(initiator) ?? { reset: 0, medium: 0, mode: 0 };
    this.#remote.set(initiator, reported);
    return reported;
  }
}

/** Queues a unit attention for one initiator, unless it has the same one waiting. */
export function notify(state: UnitState, notice: Notice): void {
  const { notices = [] } = state;
  if (notices.some(({ initiator, kind }) => initiator === notice.initiator && kind === notice.kind))
    return;
  state.notices = [...notices, notice].slice(-NOTICES_KEPT);
}

function report(events: Events, reported: Events): SenseInput | undefined {
  if (reported.reset !== events.reset) {
    // A reset implies the other changes, so their unit attentions are dropped.
    Object.assign(reported, events);
    return senses.powerOn;
  }
  if (reported.medium !== events.medium) {
    reported.medium = events.medium;
    return senses.mediumChanged;
  }
  if (reported.mode !== events.mode) {
    reported.mode = events.mode;
    return senses.modeChanged;
  }
  for (const event of ['capacity', 'microcode'] as const) {
    if (reported[event] === events[event]) continue;
    reported[event] = events[event];
    return senses[`${event}Changed`];
  }
  return undefined;
}
