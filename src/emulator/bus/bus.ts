import { channel } from 'node:diagnostics_channel';
import { type BusEvent, HOST_ID, Line, type TraceListener } from '../../protocol/trace.js';
import { Analyzer } from './analyzer.js';
import { Arbiter } from './arbiter.js';
import { Clock } from './clock.js';
import { lowestId } from './codes.js';
import { clipOn } from './tap.js';

const { IO, BSY, SEL, ACK, REQ, RST } = Line;

/** Between one edge and the next: the standard's deskew and cable skew delays. */
const EDGE_TIME = 55;
const RESET_HOLD_TIME = 25_000;

/** Each new bus is announced here, so that a monitor can watch them all. */
const announcements = channel('scsi-toolkit:bus');

/** A device's connection to the bus. */
export interface Port {
  /** Another device has changed the signals. */
  changed(): void;
}

/** The bytes that the target offers or wants with its REQ. One handshake moves many of them. */
export interface Burst {
  buffer: Uint8Array;
  start: number;
  end: number;
  /** Set by the initiator, with ACK. */
  moved: number;
}

/** The cable: each signal is the OR of what the eight devices drive. */
export class Bus {
  readonly clock = new Clock();
  readonly arbiter = new Arbiter(this);
  readonly burst: Burst = { buffer: new Uint8Array(0), start: 0, end: 0, moved: 0 };
  lines = 0;
  data = 0;
  /** Data bits that flip on the cable during a handshake. */
  noise = 0;
  /** Control lines that a tap holds asserted, from the next edge on. */
  held = 0;
  /** Parts skip the work of describing themselves while nobody listens. */
  traced = false;
  /** How many requests with secret data are under way. Meanwhile, listeners see data as zeros. */
  secrets = 0;
  /** The data as it was driven, which is what the parity line covers. */
  #sent = 0;
  /** By ID: the control lines above the data byte. */
  readonly #driven = new Int32Array(8);
  #driving = 0;
  readonly #ports: (Port | undefined)[] = Array(8).fill(undefined);
  #listeners: readonly TraceListener[] = [];
  readonly #analyzer = new Analyzer((event) => this.emit(event));

  constructor() {
    announcements.publish({ listen: (listener: TraceListener) => this.listen(listener) });
  }

  connect(id: number, port: Port): void {
    this.#ports[id] = port;
  }

  get isFree(): boolean {
    return (this.lines & (BSY | SEL | RST)) === 0;
  }

  get parityIsGood(): boolean {
    return oddParity(this.data) === oddParity(this.#sent);
  }

  /** Sets all that one device drives, and lets the others react before it returns. */
  drive(id: number, lines: number, data = 0): void {
    const signals = (lines << 8) | data;
    if (this.#driven[id] === signals) return;
    this.#driven[id] = signals;
    this.#driving = signals ? this.#driving | (1 << id) : this.#driving & ~(1 << id);
    this.#settle();
    // A target that drives nothing has only selection to look out for.
    const concerned =
      (this.#driving | (1 << HOST_ID) | (this.lines & SEL ? this.data : 0)) & ~(1 << id);
    for (let rest = concerned; rest; rest &= rest - 1) this.#ports[lowestId(rest)]?.changed();
    if (this.isFree) this.arbiter.busIsFree();
  }

  /** Pulls RST. Every device lets go of the bus, the one that pulled it too. */
  reset(id: number): void {
    this.arbiter.clear();
    this.noise = 0;
    this.#driven.fill(0);
    this.#driven[id] = RST << 8;
    this.#driving = 1 << id;
    this.#settle();
    this.clock.spend(RESET_HOLD_TIME);
    for (const port of this.#ports) port?.changed();
    this.drive(id, 0);
  }

  /** Returns the way to stop listening. */
  listen(listener: TraceListener): () => void {
    clipOn(listener, this);
    const own: TraceListener = (event) => listener(event);
    this.#listeners = [...this.#listeners, own];
    this.traced = true;
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== own);
      this.traced = this.#listeners.length > 0;
    };
  }

  emit(event: BusEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  #settle(): void {
    let all = 0;
    for (let rest = this.#driving; rest; rest &= rest - 1) all |= this.#driven[lowestId(rest)] ?? 0;
    const lines = (all >> 8) | this.held;
    const acknowledged = lines & ~this.lines & ACK;
    this.lines = lines;
    this.#sent = all & 0xff;
    this.data = lines & (lines & IO ? REQ : ACK) ? this.#sent ^ this.noise : this.#sent;
    this.clock.spend(EDGE_TIME);
    if (this.traced) this.#describe(acknowledged !== 0);
  }

  #describe(acknowledged: boolean): void {
    const { lines } = this;
    const movesData = (lines & (REQ | ACK)) !== 0 && (lines & (Line.CD | Line.MSG)) === 0;
    const hidden = this.secrets > 0 && movesData;
    const parity = lines !== 0 && oddParity(hidden ? 0 : this.#sent);
    const burst = acknowledged ? this.burst.moved : undefined;
    const event = {
      type: 'signals',
      time: this.clock.now,
      lines,
      data: hidden ? 0 : this.data,
      parity,
      burst,
    } as const;
    this.emit(event);
    this.#analyzer.sample(event);
  }
}

/** The parity bit that makes the number of ones odd. */
function oddParity(byte: number): boolean {
  return ((0x6996 >> ((byte ^ (byte >> 4)) & 0xf)) & 1) === 0;
}
