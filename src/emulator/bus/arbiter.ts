import { Line } from '../../protocol/trace.js';
import type { Clock, Timer } from './clock.js';
import { highestId, lowestId } from './codes.js';

const BUS_FREE_DELAY = 1200;
const ARBITRATION_DELAY = 2400;

/** What arbitration needs of the bus. */
interface Cable {
  readonly clock: Clock;
  readonly isFree: boolean;
  readonly data: number;
  drive(id: number, lines: number, data?: number): void;
}

/** The arbitration that every device runs alike: show your ID, and the highest one wins. */
export class Arbiter {
  readonly #bus: Cable;
  readonly #timer: Timer;
  /** Who wants the bus, a bit for each ID. */
  #contenders = 0;
  /** By ID: what each does on winning it. */
  readonly #onWinning: ((() => void) | undefined)[] = Array(8).fill(undefined);
  /** The IDs that wanted the bus when this round began. A device that comes later must wait. */
  #entrants = 0;
  #roundBegun = false;

  constructor(bus: Cable) {
    this.#bus = bus;
    this.#timer = bus.clock.timer(() => (this.#entrants ? this.#decide() : this.#enter()));
  }

  /** The device goes on trying until it wins or withdraws. It wins with BSY and SEL asserted. */
  contend(id: number, won: () => void): void {
    this.#contenders |= 1 << id;
    this.#onWinning[id] = won;
    if (this.#bus.isFree) this.busIsFree();
  }

  withdraw(id: number): void {
    this.#contenders &= ~(1 << id);
  }

  busIsFree(): void {
    if (this.#roundBegun || !this.#contenders) return;
    this.#roundBegun = true;
    this.#timer.start(BUS_FREE_DELAY);
  }

  clear(): void {
    this.#contenders = this.#entrants = 0;
    this.#roundBegun = false;
    this.#timer.stop();
  }

  #enter(): void {
    this.#entrants = this.#contenders;
    this.#roundBegun = this.#entrants !== 0;
    for (let rest = this.#entrants; rest; rest &= rest - 1)
      this.#bus.drive(lowestId(rest), Line.BSY, rest & -rest);
    if (this.#roundBegun) this.#timer.start(ARBITRATION_DELAY);
  }

  #decide(): void {
    const winner = highestId(this.#bus.data);
    const won = this.#contenders & (1 << winner) ? this.#onWinning[winner] : undefined;
    const losers = this.#entrants & ~(1 << winner);
    this.withdraw(winner);
    this.#entrants = 0;
    this.#bus.drive(winner, Line.BSY | Line.SEL, 1 << winner);
    for (let rest = losers; rest; rest &= rest - 1) this.#bus.drive(lowestId(rest), 0);
    this.#roundBegun = false;
    if (won) won();
    else this.#bus.drive(winner, 0);
  }
}
