import { type BusEvent, Line, type TraceListener } from '../../protocol/trace.js';

/** What a tap can touch of the bus that it is on. */
interface TappedCable {
  noise: number;
  held: number;
  readonly clock: { spend(nanoseconds: number): void };
}

/** What to do to the next COMMAND phase. */
export interface Disturbance {
  /** Bits to flip in the opcode, leaving the parity line as it was. */
  flip?: number;
  /** Raise ATN though the host has nothing to say, as its chip's glitch does. */
  attention?: boolean;
  /** Nanoseconds for which to hold back ACK. */
  stall?: number;
}

const cables = new WeakMap<TraceListener, TappedCable>();

/** A bus calls this for each of its listeners, since any of them may be a tap's. */
export function clipOn(listener: TraceListener, cable: TappedCable): void {
  cables.set(listener, cable);
}

/**
 * A test instrument on an emulated bus: it records the signals, and can disturb one command.
 * Unlike a fault it stores nothing, so no other process can meet what it does.
 */
export class BusTap {
  #events: BusEvent[] | undefined;
  #pending: Disturbance | undefined;

  /** Give this to `open` as `trace`. */
  readonly listener: TraceListener = (event) => {
    if (!this.#events || !('time' in event)) return;
    this.#events.push(event);
    const cable = cables.get(this.listener);
    if (!cable || event.type !== 'phase') return;
    if (event.phase === 'COMMAND' && this.#pending) {
      const { flip = 0, attention = false, stall = 0 } = this.#pending;
      this.#pending = undefined;
      cable.noise |= flip;
      cable.held = attention ? Line.ATN : 0;
      cable.clock.spend(stall);
    } else cable.held = 0;
  };

  /** @internal What crosses the bus while `job` runs. Nothing, if the tap is on no bus. */
  async record<Result>(
    job: () => Promise<Result>,
    disturbance?: Disturbance,
  ): Promise<[Result, BusEvent[]]> {
    const events: BusEvent[] = [];
    this.#events = events;
    this.#pending = disturbance;
    try {
      return [await job(), events];
    } finally {
      this.#events = this.#pending = undefined;
    }
  }
}
