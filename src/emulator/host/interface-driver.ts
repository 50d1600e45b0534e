import { type BusPhase, HOST_ID, Line } from '../../protocol/trace.js';
import type { Bus } from '../bus/bus.js';
import { highestId, Message, PHASE_LINES, Phase, phaseNames } from '../bus/codes.js';
import { type Dma, fastHandshake, type Path, padding } from './data-paths.js';
import { Ints, Register, Scmd, Sctl, Ssts } from './registers.js';
import { Spc } from './spc.js';

const { SCTL, SCMD, INTS, PSNS, SSTS, SERR, PCTL, TEMP, TCH, TCM, TCL } = Register;

/** No target asks for this phase, so a transfer in it interrupts at the next REQ. */
const RESERVED_PHASE = Line.MSG;
const ABORT_HANDSHAKES = 32;
const PROGRESS = Ints.commandComplete | Ints.serviceRequired | Ints.disconnected | Ints.timeout;

/** What the interrupt routine calls in the device driver. */
export interface InterruptClient {
  /** A selection or transfer is over, having moved `count` bytes; the bus says what comes next. */
  proceed(count: number, garbled: boolean): void;
  selectionTimedOut(): void;
  reselected(target: number): void;
  busWasReset(): void;
  /** The routine is about to return. */
  dequeue(): void;
}

/** Works the chip. It knows phases and bytes, and nothing of commands. */
export class InterfaceDriver {
  readonly #bus: Bus;
  readonly #chip: Spc;
  readonly #dma: Dma;
  readonly #client: InterruptClient;
  #target = 0;
  /** An interrupt is owed for a SELECT or TRANSFER command. */
  #waiting = false;
  #transfer: { phase: number; count: number; path: Path } | undefined;

  constructor(bus: Bus, dma: Dma, client: InterruptClient) {
    this.#bus = bus;
    this.#dma = dma;
    this.#client = client;
    this.#chip = new Spc(bus, () => this.#interrupt());
    this.#chip.write(SCTL, Sctl.interrupts | Sctl.reselection | Sctl.parity | Sctl.arbitration);
  }

  get interruptPending(): boolean {
    return this.#chip.read(INTS) !== 0;
  }

  get resetPending(): boolean {
    return (this.#chip.read(INTS) & Ints.reset) !== 0;
  }

  get busIsFree(): boolean {
    return !(this.#chip.read(PSNS) & (Line.BSY | Line.SEL));
  }

  get connected(): boolean {
    return (this.#chip.read(SSTS) & Ssts.connected) !== 0;
  }

  /** The phase that the target asks for, if it is asking. */
  get phase(): number | undefined {
    const lines = this.#chip.read(PSNS);
    return lines & Line.REQ ? lines & PHASE_LINES : undefined;
  }

  select(target: number, atn: boolean): void {
    this.#target = target;
    this.#waiting = true;
    // Clear interrupts left from the last connection, or they would look like this selection's end.
    if (this.#chip.read(INTS)) this.#takeInterrupts();
    this.#chip.write(TEMP, (1 << HOST_ID) | (1 << target));
    this.#chip.write(SCMD, atn ? Scmd.setAtn : Scmd.resetAtn);
    this.#chip.write(SCMD, Scmd.select);
  }

  cancelSelection(): void {
    this.#waiting = false;
    this.#chip.write(SCMD, Scmd.busRelease);
  }

  /** Starts to move the rest of a buffer, by the fastest way that can take it. */
  transfer(phase: number, buffer: Uint8Array, offset: number): void {
    const count = buffer.length - offset;
    const dma = phase === Phase.command ? undefined : this.#dma.claim(buffer, offset, count);
    this.#start(phase, count, dma ?? fastHandshake(buffer, offset));
  }

  pad(phase: number, count: number): void {
    this.#start(phase, count, padding);
  }

  /** Asks for an interrupt when a target that is busy on the bus wants something. */
  awaitPhase(): void {
    this.#waiting = true;
    this.#chip.write(PCTL, RESERVED_PHASE);
    this.#chip.write(SCMD, Scmd.transfer);
  }

  /** The message or status byte on offer, or undefined if its parity is bad. `acknowledge` takes it. */
  peek(): number | undefined {
    const byte = this.#chip.read(TEMP);
    if (!this.#chip.read(SERR)) return byte;
    this.#chip.write(INTS, Ints.hardwareError);
    return undefined;
  }

  acknowledge(): void {
    this.#chip.write(SCMD, Scmd.setAck);
    this.#chip.write(SCMD, Scmd.resetAck);
  }

  /** Tells the target that there is a message for it. */
  raiseAttention(): void {
    this.#chip.write(SCMD, Scmd.setAtn);
  }

  sendMessage(byte: number, last: boolean): void {
    if (last) this.#chip.write(SCMD, Scmd.resetAtn);
    this.#chip.write(TEMP, byte);
    this.acknowledge();
  }

  /**
   * Gets to bus free by the gentlest means that works, and names it. A reset would cost every
   * other target its command. `identify` goes first, to a target that has just been selected.
   */
  abort(identify?: number): 'ABORT' | 'BUS DEVICE RESET' | 'a bus reset' {
    this.#endTransfer();
    this.#waiting = false;
    this.#chip.write(SCMD, Scmd.transferPause);
    if (identify !== undefined && this.phase === Phase.messageOut)
      this.sendMessage(identify, false);
    let messages = 0;
    for (let steps = 0; this.connected && steps < ABORT_HANDSHAKES; steps++) {
      this.raiseAttention();
      if (this.phase === Phase.messageOut) {
        this.sendMessage(messages++ === 0 ? Message.abort : Message.busDeviceReset, true);
      } else if (this.phase !== undefined) {
        // The target looks at ATN only once its REQ has been answered.
        this.#chip.write(TEMP, 0);
        this.acknowledge();
      }
    }
    if (!this.connected) return messages > 1 ? 'BUS DEVICE RESET' : 'ABORT';
    this.#chip.write(SCMD, Scmd.pullReset);
    return 'a bus reset';
  }

  #start(phase: number, count: number, path: Path): void {
    const chip = this.#chip;
    this.#transfer = { phase, count, path };
    this.#waiting = true;
    chip.dataPath = path;
    chip.write(TCH, count >> 16);
    chip.write(TCM, count >> 8);
    chip.write(TCL, count);
    chip.write(PCTL, phase);
    chip.write(SCMD, Scmd.transfer | (path.channel === undefined ? Scmd.programmed : 0));
  }

  /** Frees the channel, and works out from the residual how much moved. */
  #endTransfer(): number {
    if (!this.#transfer) return 0;
    const { phase, count: asked, path } = this.#transfer;
    const chip = this.#chip;
    const residual = (chip.read(TCH) << 16) | (chip.read(TCM) << 8) | chip.read(TCL);
    const count = asked - residual;
    this.#transfer = chip.dataPath = undefined;
    this.#dma.release(path);
    if (this.#bus.traced) {
      const { method, channel, elements } = path;
      const where = {
        time: this.#bus.clock.now,
        target: this.#target,
        phase: phaseNames[phase] as BusPhase,
      };
      this.#bus.emit({
        type: 'transfer',
        ...where,
        method,
        count,
        residual: path === padding ? 0 : residual,
        channel,
        elements,
      });
    }
    return count;
  }

  #takeInterrupts(): number {
    const causes = this.#chip.read(INTS);
    this.#chip.write(INTS, causes);
    if (!this.#bus.traced) return causes;
    for (const [name, bit] of Object.entries(Ints)) {
      const cause = name.replace(/[A-Z]/g, ' $&').toLowerCase();
      if (causes & bit) this.#bus.emit({ type: 'interrupt', time: this.#bus.clock.now, cause });
    }
    return causes;
  }

  /** `selected` is dropped, since the host is never a target; so is a `disconnected` that was expected. */
  #interrupt(): void {
    const ids = this.#chip.read(INTS) & Ints.reselected ? this.#chip.read(TEMP) : 0;
    const causes = this.#takeInterrupts();
    const owed = this.#waiting && (causes & PROGRESS) !== 0;
    if (owed || causes & (Ints.reset | Ints.reselected)) this.#waiting = false;
    if (causes & Ints.reset) {
      this.#endTransfer();
      this.#client.busWasReset();
    } else if (causes & Ints.reselected) {
      this.#target = highestId(ids & ~(1 << HOST_ID));
      this.#client.reselected(this.#target);
    } else if (owed && causes & Ints.timeout) this.#client.selectionTimedOut();
    else if (owed) this.#client.proceed(this.#endTransfer(), (causes & Ints.hardwareError) !== 0);
    this.#client.dequeue();
  }
}
