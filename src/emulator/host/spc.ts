import { HOST_ID, Line } from '../../protocol/trace.js';
import type { Bus, Port } from '../bus/bus.js';
import { MICROSECOND, MILLISECOND, type Timer } from '../bus/clock.js';
import { PHASE_LINES } from '../bus/codes.js';
import { type DataPath, Ints, Register, Scmd, Sctl, Serr, Ssts } from './registers.js';

const { IO, BSY, SEL, ATN, ACK, REQ, RST } = Line;
const { SCTL, SCMD, INTS, PSNS, SSTS, SERR, PCTL, TEMP, TCH, TCM, TCL } = Register;

/** Shorter than the bus free delay, so the driver hears of one connection before the next begins. */
const INTERRUPT_LATENCY = 500;
/** From the SELECT command to arbitration. A target can take the bus in this time. */
const SELECT_LATENCY = 3 * MICROSECOND;
const SELECTION_TIMEOUT = 250 * MILLISECOND;

type Mode = 'idle' | 'arbitrating' | 'selecting' | 'reselected' | 'connected';

/** The MB87030, as an initiator. The driver sees only its registers and its interrupt. */
export class Spc implements Port {
  dataPath: DataPath | undefined;
  readonly #bus: Bus;
  readonly #registers = new Uint8Array(16);
  readonly #interruptLine: Timer;
  readonly #selectTimer: Timer;
  #mode: Mode = 'idle';
  /** ATN as commanded. It reaches the bus with a selection, or while connected. */
  #atn = 0;
  #transferring = false;
  #inTransferLoop = false;

  constructor(bus: Bus, interrupt: () => void) {
    this.#bus = bus;
    this.#interruptLine = bus.clock.timer(interrupt);
    const select = (): void => this.#select();
    this.#selectTimer = bus.clock.timer(() => {
      if (this.#mode === 'arbitrating') return bus.arbiter.contend(HOST_ID, select);
      this.#release();
      this.#raise(Ints.timeout);
    });
    bus.connect(HOST_ID, this);
  }

  read(register: number): number {
    if (register === PSNS) return this.#bus.lines & 0xff;
    if (register === SSTS) {
      if (this.#mode === 'connected')
        return Ssts.connected | (this.#transferring ? Ssts.transferring : 0);
      return this.#mode === 'idle' ? 0 : Ssts.selecting;
    }
    if (
      register === TEMP &&
      this.#bus.lines & REQ &&
      !((this.#registers[INTS] ?? 0) & Ints.reselected)
    ) {
      if (this.#isGarbled()) this.#registers[SERR] = Serr.dataParity;
      return this.#bus.data;
    }
    return this.#registers[register] ?? 0;
  }

  write(register: number, value: number): void {
    if (register === INTS) {
      this.#registers[INTS] = this.read(INTS) & ~value;
      if (value & Ints.hardwareError) this.#registers[SERR] = 0;
    } else if (register === SCMD) this.#command(value);
    else this.#registers[register] = value;
  }

  changed(): void {
    const { lines, data } = this.#bus;
    if (lines & RST) {
      this.#stop();
      this.#raise(Ints.reset);
    } else if (this.#mode === 'connected') {
      if (!(lines & BSY)) {
        this.#release();
        this.#raise(Ints.disconnected);
      } else if (this.#transferring && lines & REQ) this.#transfer();
    } else if (this.#mode === 'selecting') {
      if (!(lines & BSY)) return;
      this.#selectTimer.stop();
      this.#connect(Ints.commandComplete);
    } else if (this.#mode === 'reselected') {
      // The glitch: ATN set for a SELECT that lost the bus is still set, and goes out here.
      if (!(lines & SEL)) this.#connect(Ints.reselected);
    } else if ((lines & (SEL | BSY)) === SEL && data & (1 << HOST_ID)) {
      if (!(lines & IO)) this.#raise(Ints.selected);
      else if (this.read(SCTL) & Sctl.reselection) this.#answerReselection(data);
    }
  }

  #command(command: number): void {
    if (command & Scmd.pullReset) {
      this.#bus.reset(HOST_ID);
      return;
    }
    switch (command & 0xe0) {
      case Scmd.busRelease:
        this.#release();
        break;
      case Scmd.select:
        this.#mode = 'arbitrating';
        this.#selectTimer.start(SELECT_LATENCY);
        break;
      case Scmd.setAtn:
      case Scmd.resetAtn:
        this.#atn = command === Scmd.setAtn ? ATN : 0;
        if (this.#mode === 'connected') this.#drive(0);
        break;
      case Scmd.transfer:
        this.#transferring = true;
        this.#transfer();
        break;
      case Scmd.transferPause:
        this.#transferring = false;
        break;
      case Scmd.setAck:
        this.#bus.burst.moved = 1;
        this.#drive(ACK, this.#bus.lines & IO ? 0 : this.#registers[TEMP]);
        break;
      case Scmd.resetAck:
        this.#drive(0);
        break;
    }
  }

  #select(): void {
    const ids = this.#registers[TEMP];
    this.#drive(BSY | SEL, ids);
    this.#mode = 'selecting';
    this.#selectTimer.start(SELECTION_TIMEOUT);
    this.#drive(SEL, ids);
  }

  #answerReselection(ids: number): void {
    this.#selectTimer.stop();
    this.#bus.arbiter.withdraw(HOST_ID);
    this.#registers[TEMP] = ids;
    this.#mode = 'reselected';
    this.#bus.drive(HOST_ID, BSY);
  }

  #connect(cause: number): void {
    this.#mode = 'connected';
    this.#raise(cause);
    this.#drive(0);
  }

  /** Answers REQs until the count runs out or the target asks for another phase. */
  #transfer(): void {
    // The target's next REQ comes while the last ACK is being dropped.
    if (this.#inTransferLoop) return;
    this.#inTransferLoop = true;
    while (this.#transferring && this.#bus.lines & REQ) {
      const inPhase = (this.#bus.lines & PHASE_LINES) === this.#registers[PCTL];
      if (inPhase && this.dataPath) this.#moveBurst(this.dataPath);
      else this.#endTransfer(Ints.serviceRequired);
    }
    this.#inTransferLoop = false;
  }

  #moveBurst(path: DataPath): void {
    const { burst, clock, lines } = this.#bus;
    const registers = this.#registers;
    const counter =
      ((registers[TCH] ?? 0) << 16) | ((registers[TCM] ?? 0) << 8) | (registers[TCL] ?? 0);
    const input = (lines & IO) !== 0;
    burst.moved = Math.min(counter, burst.end - burst.start);
    path.move(burst.buffer, burst.start, burst.moved, input);
    const left = counter - burst.moved;
    registers[TCH] = left >> 16;
    registers[TCM] = left >> 8;
    registers[TCL] = left;
    const garbled = this.#isGarbled();
    if (garbled) {
      registers[SERR] = Serr.dataParity;
      this.#atn = ATN;
    }
    this.#drive(ACK, input ? 0 : burst.buffer[burst.start]);
    clock.spend(burst.moved * path.nanosecondsPerByte);
    if (garbled) this.#raise(Ints.hardwareError);
    if (left === 0) this.#endTransfer(Ints.commandComplete);
    this.#drive(0);
  }

  #endTransfer(cause: number): void {
    this.#transferring = false;
    this.#raise(cause);
  }

  #isGarbled(): boolean {
    return (
      (this.#bus.lines & IO) !== 0 &&
      (this.read(SCTL) & Sctl.parity) !== 0 &&
      !this.#bus.parityIsGood
    );
  }

  #drive(lines: number, data = 0): void {
    this.#bus.drive(HOST_ID, lines | this.#atn, data);
  }

  #release(): void {
    this.#stop();
    this.#drive(0);
  }

  #stop(): void {
    this.#mode = 'idle';
    this.#atn = 0;
    this.#transferring = false;
    this.#selectTimer.stop();
    this.#bus.arbiter.withdraw(HOST_ID);
  }

  #raise(cause: number): void {
    const pending = this.read(INTS);
    this.#registers[INTS] = pending | cause;
    if (!pending && this.read(SCTL) & Sctl.interrupts) this.#interruptLine.start(INTERRUPT_LATENCY);
  }
}
