import { Line } from '../../protocol/trace.js';
import type { Bus } from './bus.js';
import type { Timer } from './clock.js';

const BUS_FREE_DELAY = 1200;
const ARBITRATION_DELAY = 2400;

/** The arbitration that every device runs alike: show your ID, and the highest one wins. */
export class Arbiter {
  readonly #bus: Bus;
  readonly #timer: Timer;
  /** Who wants the bus, and what each does on winning it. */
  readonly #contenders = new Map<number, () => void>();
  /** Those who were ready when this round began. A device that comes later must wait. */
  #entrants: number[] = [];
  #roundBegun = false;

  constructor(bus: Bus) {
    this.#bus = bus;
    this.#timer = bus.clock.timer(() =>
      this.#entrants.length > 0 ? this.#decide() : this.#enter(),
    );
  }

  /** The device goes on trying until it wins or withdraws. It wins with BSY and SEL asserted. */
  contend(id: number, won: () => void): void {
    this.#contenders.set(id, won);
    if (this.#bus.isFree) this.busIsFree();
  }

  withdraw(id: number): void {
    this.#contenders.delete(id);
  }

  busIsFree(): void {
    if (this.#roundBegun || this.#contenders.size === 0) return;
    this.#roundBegun = true;
    this.#timer.start(BUS_FREE_DELAY);
  }

  clear(): void {
    this.#contenders.clear();
    this.#entrants = [];
    this.#roundBegun = false;
    this.#timer.stop();
  }

  #enter(): void {
    this.#entrants = [...this.#contenders.keys()];
    this.#roundBegun = this.#entrants.length > 0;
    for (const id of this.#entrants) this.#bus.drive(id, Line.BSY, 1 << id);
    if (this.#roundBegun) this.#timer.start(ARBITRATION_DELAY);
  }

  #decide(): void {
    const winner = 31 - Math.clz32(this.#bus.data);
    const won = this.#contenders.get(winner);
    this.#contenders.delete(winner);
    this.#bus.drive(winner, Line.BSY | Line.SEL, 1 << winner);
    for (const id of this.#entrants.splice(0)) if (id !== winner) this.#bus.drive(id, 0);
    this.#roundBegun = false;
    if (won) won();
    else this.#bus.drive(winner, 0);
  }
}
