export const MICROSECOND = 1000;
export const MILLISECOND = 1_000_000;

/** Calls back once, some virtual time after each `start`. */
export interface Timer {
  /** Starting again moves the deadline. */
  start(delay: number): void;
  stop(): void;
}

class Alarm implements Timer {
  due = Number.POSITIVE_INFINITY;
  readonly fire: () => void;
  readonly #clock: Clock;

  constructor(clock: Clock, fire: () => void) {
    this.#clock = clock;
    this.fire = fire;
  }

  start(delay: number): void {
    this.due = this.#clock.now + delay;
  }

  stop(): void {
    this.due = Number.POSITIVE_INFINITY;
  }
}

/** Virtual time, in nanoseconds. It moves only when a part spends time or waits for a timer. */
export class Clock {
  now = 0;
  /** There are a dozen at most, so a scan beats a heap. */
  readonly #alarms: Alarm[] = [];

  timer(fire: () => void): Timer {
    const alarm = new Alarm(this, fire);
    this.#alarms.push(alarm);
    return alarm;
  }

  /** Time that a part spends at work. Timers that fall due meanwhile fire afterwards, in order. */
  spend(duration: number): void {
    this.now += duration;
  }

  /** Fires the earliest timer. False if none is running. */
  step(): boolean {
    let next: Alarm | undefined;
    let due = Number.POSITIVE_INFINITY;
    for (const alarm of this.#alarms) {
      if (alarm.due < due) {
        next = alarm;
        due = alarm.due;
      }
    }
    if (!next) return false;
    if (due > this.now) this.now = due;
    next.stop();
    next.fire();
    return true;
  }
}
