import { HOST_ID, Line } from '../../protocol/trace.js';
import type { Bus, Port } from './bus.js';
import type { Timer } from './clock.js';

const { IO, BSY, SEL, ATN, ACK, REQ, RST } = Line;

/**
 * What a target's firmware waits for:
 * - `handshake`: the burst that it has set up with `offer`;
 * - `hold`: `delay` to pass with the bus held, or ATN;
 * - `disconnect`: `delay` to pass off the bus, and then the host to be reselected;
 * - `reset`: nothing more, since it pulls RST.
 */
export type Wait = 'handshake' | 'hold' | 'disconnect' | 'reset';

/** A stretch of firmware. When the outermost one ends, the target lets go of the bus. */
export type Routine<Result = void> = Generator<Wait, Result, void>;

export interface Firmware {
  answersSelection(): boolean;
  /** Runs one connection, with its disconnects, from selection to the end. */
  serve(): Routine;
  reset(): void;
}

type State =
  'off' | 'selected' | 'running' | 'requesting' | 'acknowledged' | 'holding' | 'reselecting';

/** The signal side of a target: selection, reselection and the REQ/ACK handshake. */
export class TargetPort implements Port {
  /** For the next `hold` or `disconnect`. Infinity never ends. */
  delay = 0;
  /** Of the last byte that came from the host. */
  parityWasGood = true;
  /** For a message, in either direction. */
  readonly byte = new Uint8Array(1);
  readonly #bus: Bus;
  readonly #id: number;
  readonly #firmware: Firmware;
  readonly #timer: Timer;
  #routine: Routine | undefined;
  #state: State = 'off';
  #phase = 0;

  constructor(bus: Bus, id: number, firmware: Firmware) {
    this.#bus = bus;
    this.#id = id;
    this.#firmware = firmware;
    const reselect = (): void => this.#reselect();
    this.#timer = bus.clock.timer(() =>
      this.#state === 'holding' ? this.#resume() : bus.arbiter.contend(id, reselect),
    );
    bus.connect(id, this);
  }

  get attention(): boolean {
    return (this.#bus.lines & ATN) !== 0;
  }

  offer(phase: number, buffer: Uint8Array, start: number, end: number): void {
    const { burst } = this.#bus;
    this.#phase = phase;
    burst.buffer = buffer;
    burst.start = start;
    burst.end = end;
  }

  changed(): void {
    const { lines, data } = this.#bus;
    if (lines & RST) {
      this.#forget();
      this.#firmware.reset();
      return;
    }
    switch (this.#state) {
      case 'off':
        if ((lines & (SEL | BSY | IO)) === SEL && data & (1 << this.#id)) this.#answer();
        break;
      case 'selected':
        if (!(lines & SEL)) this.#resume();
        break;
      case 'requesting':
        if (lines & ACK) this.#dropRequest();
        break;
      case 'acknowledged':
        if (!(lines & ACK)) this.#resume();
        break;
      case 'holding':
        if (lines & ATN) this.#resume();
        break;
      case 'reselecting':
        if (lines & BSY) this.#reconnect();
        break;
    }
  }

  #answer(): void {
    if (!this.#firmware.answersSelection()) return;
    // A target runs one command at a time, so a new selection ends a disconnected one.
    this.#forget();
    this.#routine = this.#firmware.serve();
    this.#enter('selected', BSY);
  }

  #forget(): void {
    this.#timer.stop();
    this.#bus.arbiter.withdraw(this.#id);
    this.#routine = undefined;
    this.#state = 'off';
  }

  #resume(): void {
    this.#timer.stop();
    this.#state = 'running';
    const wait = this.#routine?.next().value;
    if (wait === 'handshake') {
      const { buffer, start } = this.#bus.burst;
      this.#bus.drive(this.#id, BSY | this.#phase);
      this.#enter('requesting', BSY | REQ | this.#phase, this.#phase & IO ? buffer[start] : 0);
    } else if (wait === 'reset') {
      this.#bus.reset(this.#id);
    } else if (wait === 'hold') {
      this.#state = 'holding';
      this.#timer.start(this.attention ? 0 : this.delay);
    } else {
      if (wait === 'disconnect') this.#timer.start(this.delay);
      this.#enter('off', 0);
    }
  }

  #dropRequest(): void {
    const { burst, data, parityIsGood } = this.#bus;
    const receiving = !(this.#phase & IO);
    if (receiving) burst.buffer[burst.start] = data;
    this.parityWasGood = !receiving || parityIsGood;
    this.#bus.noise = 0;
    this.#enter('acknowledged', BSY | this.#phase);
  }

  #reselect(): void {
    const ids = (1 << this.#id) | (1 << HOST_ID);
    this.#bus.drive(this.#id, BSY | SEL | IO, ids);
    this.#enter('reselecting', SEL | IO, ids);
  }

  #reconnect(): void {
    this.#enter('running', BSY | SEL | IO, this.#bus.data);
    this.#bus.drive(this.#id, BSY | IO);
    this.#resume();
  }

  /** Sets the state before the lines, because the host may answer before `drive` returns. */
  #enter(state: State, lines: number, data = 0): void {
    this.#state = state;
    this.#bus.drive(this.#id, lines, data);
  }
}
