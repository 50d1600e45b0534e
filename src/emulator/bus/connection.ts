import type { FaultPhase, Faults } from '../targets/faults/index.js';
import { CheckCondition } from '../targets/unit.js';
import type { Bus } from './bus.js';
import { MILLISECOND } from './clock.js';
import { isWholeMessage, MAY_DISCONNECT, Message, Phase } from './codes.js';
import type { Routine, TargetPort } from './target-port.js';

export const REQUEST_SENSE = 0x03;
/** How long an `impatient` target waits for ACK. */
const PATIENCE = 1000 * MILLISECOND;
const parityError = { key: 0x0b, asc: 0x47, ascq: 0 };
const initiatorError = { key: 0x0b, asc: 0x48, ascq: 0 };

const faultPhases: Readonly<Record<number, FaultPhase>> = {
  [Phase.dataOut]: 'data-out',
  [Phase.dataIn]: 'data-in',
  [Phase.command]: 'command',
  [Phase.status]: 'status',
  [Phase.messageOut]: 'message-out',
  [Phase.messageIn]: 'message-in',
};
const DATA_PHASES = (1 << Phase.dataOut) | (1 << Phase.dataIn);

/** Thrown to end a connection at once: the target goes to bus free and forgets the command. */
export class Dropped extends Error {}

/** A failure that the controller finds, and whose sense it must keep itself. */
export class ControllerCheck extends CheckCondition {}

export interface ConnectionOwner {
  /** Undefined if the LUN has none armed. */
  faults(lun: number): Faults | undefined;
  reset(): void;
}

/** A target's side of one command: it moves bytes in each phase, and speaks the messages. */
export class Connection {
  lun = 0;
  /** Once it is known. */
  cdb: Uint8Array | undefined;
  readonly #bus: Bus;
  readonly #port: TargetPort;
  readonly #owner: ConnectionOwner;
  #mayDisconnect = false;
  #phasesEntered = 0;
  #pointerMoved = false;
  #pointerSaved = false;

  constructor(bus: Bus, port: TargetPort, owner: ConnectionOwner) {
    this.#bus = bus;
    this.#port = port;
    this.#owner = owner;
  }

  /** A command, data or status phase. The host may break in with a message after any burst. */
  *move(phase: number, buffer: Uint8Array, start: number, end: number): Routine {
    const isData = (DATA_PHASES & (1 << phase)) !== 0;
    if (isData && this.#pointerSaved) yield* this.send(Message.restorePointers);
    if (isData) this.#pointerSaved = false;
    let garbled = false;
    for (let at = start; at < end; ) {
      const asked = this.#bus.clock.now;
      yield this.#offer(phase, buffer, at, end);
      if (this.#bus.clock.now - asked > PATIENCE && this.faults?.strike('impatient'))
        throw new Dropped();
      at += this.#bus.burst.moved;
      this.#pointerMoved ||= isData;
      garbled ||= !this.#port.parityWasGood;
      if (this.#port.attention) yield* this.takeMessages();
    }
    if (garbled && !this.faults?.strike('ignore-parity')) throw new ControllerCheck(parityError);
  }

  /** Sends a message, and once more if the host found it garbled. */
  *send(...message: number[]): Routine {
    for (let sent = 0, resent = false; sent < message.length; ) {
      this.#port.byte[0] = message[sent++] ?? 0;
      yield this.#offer(Phase.messageIn, this.#port.byte, 0, 1);
      if (this.#port.attention && (yield* this.takeMessages()) === Message.messageParityError) {
        if (resent) throw new Dropped();
        [sent, resent] = [0, true];
      }
    }
  }

  /** Takes the host's messages for as long as it holds ATN, and returns the last. */
  *takeMessages(): Routine<number | undefined> {
    let code: number | undefined;
    while (this.#port.attention) {
      const message: number[] = [];
      do {
        yield this.#offer(Phase.messageOut, this.#port.byte, 0, 1);
        if (!this.#port.parityWasGood) throw new Dropped();
        message.push(this.#port.byte[0] ?? 0);
      } while (!isWholeMessage(message));
      code = message[0] ?? 0;
      if (!this.#obey(code)) yield* this.send(Message.messageReject);
    }
    return code;
  }

  /** Lets the mechanism work: off the bus if the host allows that, else holding it. */
  *wait(delay: number): Routine {
    if (!this.#mayDisconnect && !this.faults?.strike('always-disconnect')) {
      for (const until = this.#bus.clock.now + delay; this.#bus.clock.now < until; ) {
        this.#port.delay = until - this.#bus.clock.now;
        yield 'hold';
        yield* this.takeMessages();
      }
      return;
    }
    if (this.#pointerMoved) yield* this.send(Message.saveDataPointer);
    this.#pointerSaved ||= this.#pointerMoved;
    this.#pointerMoved = false;
    yield* this.send(Message.disconnect);
    this.#port.delay = delay;
    yield 'disconnect';
    if (this.#port.attention) yield* this.takeMessages();
    yield* this.send(Message.identify | this.lun);
  }

  /** The faults that apply now. None applies to REQUEST SENSE, which must report the failure. */
  get faults(): Faults | undefined {
    return this.cdb?.[0] === REQUEST_SENSE ? undefined : this.#owner.faults(this.lun);
  }

  /** False for a message that the target rejects. */
  #obey(code: number): boolean {
    if (code >= Message.identify) {
      this.lun = code & 0x07;
      if (code & MAY_DISCONNECT && this.faults?.strike('reject-identify')) return false;
      this.#mayDisconnect = (code & MAY_DISCONNECT) !== 0;
      return true;
    }
    switch (code) {
      case Message.abort:
        if (this.faults?.strike('ignore-abort')) return false;
        throw new Dropped();
      case Message.busDeviceReset:
        this.#owner.reset();
        throw new Dropped();
      case Message.initiatorDetectedError:
        throw new ControllerCheck(initiatorError);
      case Message.noOperation:
        return !this.faults?.strike('reject-no-op');
      default:
        return code === Message.messageReject || code === Message.messageParityError;
    }
  }

  /** Sets up a handshake. A fault gets one chance a command at each phase. */
  #offer(phase: number, buffer: Uint8Array, start: number, end: number): 'handshake' | 'reset' {
    const entered = this.#phasesEntered;
    this.#phasesEntered |= 1 << phase;
    const faults = entered & (1 << phase) ? undefined : this.faults;
    if (faults) {
      const isDefaultPhase =
        !(entered & DATA_PHASES) && (phase === Phase.status || (DATA_PHASES & (1 << phase)) !== 0);
      const at = { cdb: this.cdb, phase: faultPhases[phase], isDefaultPhase };
      if (faults.strike('bus-reset', at)) return 'reset';
      if (faults.strike('bus-free', at)) throw new Dropped();
      if (faults.strike('parity', at)) this.#bus.noise = 0x01;
    }
    this.#port.offer(phase, buffer, start, end);
    return 'handshake';
  }
}
