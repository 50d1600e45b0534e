import type { Outcome, Request } from '../driver/transport.js';
import { type ScsiError, TimeoutError, TransportError } from '../protocol/errors.js';
import { hexNumber } from '../protocol/hex.js';
import { Status } from '../protocol/status.js';
import { IscsiCommand } from './command.js';
import { opcodeOf } from './framing.js';
import { limits } from './limits.js';
import {
  At,
  FINAL,
  HAS_STATUS,
  HEADER_BYTES,
  IMMEDIATE,
  NO_DATA,
  NO_TAG,
  newHeader,
  Opcode,
  type Pdu,
  ProtocolError,
  setLun,
  TaskRequest,
  TaskResponse,
} from './pdu.js';
import type { Terms } from './terms.js';
import type { Wire, WireListener } from './wire.js';

const MAX_TIMER_MS = 2 ** 31 - 1;
const MAX_TAG = 0x7fffffff;
/** A response's opcode is that of its request, with this bit. */
const RESPONSE = 0x20;
const AsyncEvent = { logOut: 1, droppingConnection: 2, droppingSession: 3, negotiate: 4 } as const;
const Rejected = { tooManyImmediate: 0x06, waitingForLogout: 0x0c } as const;

/** A request other than a command. */
interface Question {
  readonly answerOpcode: number;
  settle(answer: Pdu | Error): void;
}

/**
 * The full feature phase. A session never logs in again: a target that restarted may have lost
 * writes that it had acknowledged, and a flush on a new connection would report them as safe.
 */
export class InitiatorSession implements WireListener {
  readonly name: string;
  /** The address that answered. */
  readonly peer: string;
  readonly #wire: Wire;
  readonly #terms: Terms;
  /** Those that were sent. */
  readonly #commands = new Map<number, IscsiCommand>();
  /** Those that wait for the window to open. */
  readonly #waiting: IscsiCommand[] = [];
  /** Those that timed out. A target need take only one abort at a time, so the rest wait. */
  readonly #toAbort: IscsiCommand[] = [];
  readonly #questions = new Map<number, Question>();
  readonly #pinger = setInterval(() => this.#checkAlive(), limits.pingMs).unref();
  #lastTag = 0;
  #heardBytes = 0;
  #silences = 0;
  #unreadPings = 0;
  #logoutAsked = false;
  #closing: Promise<void> | undefined;
  #closeReason: string | undefined;
  #failure: (() => ScsiError) | undefined;

  constructor(name: string, wire: Wire, terms: Terms) {
    this.name = name;
    this.peer = wire.peer;
    this.#wire = wire;
    this.#terms = terms;
    wire.listener = this;
    wire.enterFullFeature({
      header: terms.HeaderDigest !== 'None',
      data: terms.DataDigest !== 'None',
    });
  }

  execute(lun: number, request: Request): Promise<Outcome> {
    if (this.#failure) return Promise.reject(this.#failure());
    return new Promise((resolve, reject) => {
      const command = new IscsiCommand(this.newTag(), lun, request, resolve, reject);
      this.#waiting.push(command);
      this.#sendWaiting();
      command.timer = setTimeout(
        () => this.#timeOut(command),
        Math.min(request.timeoutMs, MAX_TIMER_MS),
      );
    });
  }

  /** Asks for a function of task management, and gives the target's `TaskResponse`. */
  async manage(request: number, lun: number): Promise<number> {
    const answer = await this.ask('a reset', this.#taskRequest(request, lun), limits.requestMs);
    return answer.header.readUInt8(At.response);
  }

  /** Sends a request that has one answer. Silence ends the session. */
  ask(what: string, header: Buffer, timeoutMs: number, data = NO_DATA): Promise<Pdu> {
    if (this.#failure) return Promise.reject(this.#failure());
    const tag = header.readUInt32BE(At.tag);
    return new Promise((resolve, reject) => {
      const giveUp = (): void =>
        this.#wire.close(new TimeoutError(`the target did not answer ${what}`));
      const timer = setTimeout(giveUp, timeoutMs);
      this.#questions.set(tag, {
        answerOpcode: (header.readUInt8(0) & ~IMMEDIATE) | RESPONSE,
        settle: (answer) => {
          clearTimeout(timer);
          this.#questions.delete(tag);
          if (answer instanceof Error) reject(answer);
          else resolve({ ...answer, header: Buffer.from(answer.header.subarray(0, HEADER_BYTES)) });
        },
      });
      this.#wire.send(header, data);
    });
  }

  newTag(): number {
    do this.#lastTag = (this.#lastTag % MAX_TAG) + 1;
    while (this.#commands.has(this.#lastTag));
    return this.#lastTag;
  }

  /** Logs out. It never fails, since every command has had its answer. */
  close(reason = 'it was closed'): Promise<void> {
    const end = (): void => this.#wire.close(new Error(reason));
    const header = newHeader(Opcode.logout | IMMEDIATE, FINAL, this.newTag());
    this.#closeReason ??= reason;
    this.#closing ??= this.ask('a logout', header, limits.partingMs).then(end, end);
    return this.#closing;
  }

  place(header: Buffer, length: number): Uint8Array | undefined {
    if (opcodeOf(header) !== Opcode.dataIn) return undefined;
    return this.#running(header.readUInt32BE(At.tag))?.place(header, length);
  }

  take(pdu: Pdu): void {
    // What is on its way for a command that was aborted is dropped.
    const command = this.#running(pdu.tag);
    switch (pdu.opcode) {
      case Opcode.dataIn:
        if (command && pdu.flags & HAS_STATUS) this.#answered(command, pdu);
        break;
      case Opcode.response:
        if (command) this.#answered(command, pdu);
        break;
      case Opcode.r2t:
        command?.answerR2T(this.#wire, this.#terms, pdu);
        break;
      case Opcode.nopIn:
        this.#answerPing(pdu);
        break;
      case Opcode.asyncMessage:
        this.#heed(pdu.header.readUInt8(At.asyncEvent));
        break;
      case Opcode.reject:
        this.#rejected(pdu);
        break;
      default: {
        const question = this.#questions.get(pdu.tag);
        if (question?.answerOpcode !== pdu.opcode) {
          throw new ProtocolError(
            `it sent a PDU with opcode ${hexNumber(pdu.opcode)} that answers nothing`,
          );
        }
        question.settle(pdu);
      }
    }
    this.#sendWaiting();
  }

  closed(cause: Error): void {
    clearInterval(this.#pinger);
    const Failure = cause instanceof TimeoutError ? TimeoutError : TransportError;
    const why =
      cause instanceof ProtocolError
        ? `the target broke the protocol: ${cause.message}`
        : (this.#closeReason ?? cause.message);
    // Later commands get this same error, so it speaks of what was in flight, not of one command.
    const fate =
      this.#commands.size > 0
        ? 'what was in flight may or may not have run, and was not sent again'
        : 'no command was in flight';
    const failure = (): ScsiError =>
      Object.assign(
        new Failure(`${this.name}: the connection is lost (${why}); ${fate}`, {
          hint: 'Check the network and the target, then open the device again.',
        }),
        { final: true },
      );
    this.#failure = failure;
    for (const command of [...this.#commands.values(), ...this.#waiting.splice(0)])
      this.#settle(command, failure());
    for (const question of this.#questions.values()) question.settle(failure());
  }

  #running(tag: number): IscsiCommand | undefined {
    const command = this.#commands.get(tag);
    return command?.ended ? undefined : command;
  }

  #sendWaiting(): void {
    const wire = this.#wire;
    while (this.#waiting.length > 0 && wire.windowOpen && !wire.closing && !this.#logoutAsked) {
      const command = this.#waiting.shift() as IscsiCommand;
      this.#commands.set(command.tag, command);
      command.timer?.refresh();
      command.start(wire, this.#terms);
    }
    if (this.#logoutAsked && this.#commands.size === 0)
      void this.close('the target asked for a logout');
  }

  #answered(command: IscsiCommand, pdu: Pdu): void {
    const aborted = command.timedOut && pdu.header[At.status] === Status.taskAborted;
    const result = aborted ? this.#abortedError(command) : command.outcome(this.name, pdu);
    command.whenReturned(() => this.#settle(command, result));
  }

  #settle(command: IscsiCommand, result: Outcome | Error): void {
    clearTimeout(command.timer);
    this.#commands.delete(command.tag);
    if (result instanceof Error) command.reject(result);
    else command.resolve(result);
  }

  #timeOut(command: IscsiCommand): void {
    if (command.cmdSN === undefined) {
      this.#waiting.splice(this.#waiting.indexOf(command), 1);
      command.reject(
        new TimeoutError(
          `${this.name}: the target had no room for the command in ${command.request.timeoutMs} ms, so it was not sent`,
        ),
      );
      return;
    }
    command.timedOut = true;
    if (command.ended) this.#giveUpAborting();
    else if (this.#toAbort.push(command) === 1) this.#abortNext();
  }

  #abortNext(): void {
    while (this.#toAbort[0] && !this.#commands.has(this.#toAbort[0].tag)) this.#toAbort.shift();
    const [command] = this.#toAbort;
    if (!command) return;
    // Two timers: one for the abort's answer, one for the socket to release the command's data.
    const unanswered = setTimeout(() => this.#giveUpAborting(), limits.partingMs);
    command.timer = setTimeout(() => this.#giveUpAborting(), limits.partingMs);
    const header = this.#taskRequest(TaskRequest.abortTask, command.lun, command);
    const tag = header.readUInt32BE(At.tag);
    // Settled between two PDUs, when the socket cannot be reading into the command's buffer.
    this.#questions.set(tag, {
      answerOpcode: Opcode.taskResponse,
      settle: (answer) => {
        clearTimeout(unanswered);
        this.#questions.delete(tag);
        if (answer instanceof Error) return;
        const response = answer.header[At.response];
        const gone = response === TaskResponse.complete || response === TaskResponse.noSuchTask;
        if (this.#running(command.tag)) {
          if (gone) command.whenReturned(() => this.#settle(command, this.#abortedError(command)));
          else this.#giveUpAborting();
        }
        this.#toAbort.shift();
        this.#abortNext();
      },
    });
    this.#wire.send(header);
  }

  #giveUpAborting(): void {
    this.#wire.close(new TimeoutError('the target did not abort a command that timed out'));
  }

  /** Its data is the header of the PDU that was rejected. */
  #rejected({ header, data }: Pdu): void {
    const reason = header.readUInt8(At.response);
    const opcode = data.length >= HEADER_BYTES ? opcodeOf(data) : undefined;
    const declined = reason === Rejected.tooManyImmediate || reason === Rejected.waitingForLogout;
    // Even a rejected ping shows that the target is alive.
    if (opcode === Opcode.nopOut && declined) return;
    // Fail the session: a rejected PDU may leave a gap in CmdSN, which would stall later commands.
    if (opcode !== Opcode.command || reason !== Rejected.waitingForLogout)
      throw new Error(`the target rejected a PDU, with reason ${hexNumber(reason)}`);
    // The command was sent as the target asked for a logout. Earlier commands can still finish.
    this.#logoutAsked = true;
    const command = this.#running(data.readUInt32BE(At.tag));
    const error = new TransportError(
      `${this.name}: the target asked for a logout, and did not run the command`,
      { hint: 'Open the device again.' },
    );
    command?.whenReturned(() => this.#settle(command, Object.assign(error, { final: true })));
  }

  #taskRequest(request: number, lun: number, command?: IscsiCommand): Buffer {
    const header = newHeader(Opcode.taskRequest | IMMEDIATE, FINAL | request, this.newTag());
    setLun(header, lun);
    header.writeUInt32BE(command?.tag ?? NO_TAG, At.referencedTag);
    header.writeUInt32BE(command?.cmdSN ?? 0, At.refCmdSN);
    return header;
  }

  #abortedError({ request }: IscsiCommand): TimeoutError {
    return new TimeoutError(
      `${this.name}: the command timed out after ${request.timeoutMs} ms and was aborted; it may or may not have run`,
    );
  }

  #answerPing({ header }: Pdu): void {
    if (header.readUInt32BE(At.transferTag) === NO_TAG) return;
    if (++this.#unreadPings > limits.unreadPings)
      throw new ProtocolError('it pings, and does not read the answers');
    const answer = newHeader(Opcode.nopOut | IMMEDIATE, FINAL, NO_TAG);
    header.copy(answer, At.lun, At.lun, At.tag);
    header.copy(answer, At.transferTag, At.transferTag, At.cmdSN);
    this.#wire.send(answer, NO_DATA, () => this.#unreadPings--);
  }

  /** A format may take hours, so its timeout alone would be slow to find a dead link. */
  #checkAlive(): void {
    const { bytesRead } = this.#wire;
    const idle = this.#commands.size + this.#waiting.length === 0;
    this.#silences = idle || bytesRead > this.#heardBytes ? 0 : this.#silences + 1;
    this.#heardBytes = bytesRead;
    if (this.#silences > 3) this.#wire.close(new Error('the target does not answer pings'));
    else if (this.#silences === 1) {
      const ping = newHeader(Opcode.nopOut | IMMEDIATE, FINAL, this.newTag());
      ping.writeUInt32BE(NO_TAG, At.transferTag);
      this.#wire.send(ping);
    }
  }

  /** A SCSI event is let pass: what it reports also comes as a unit attention. */
  #heed(event: number): void {
    if (event === AsyncEvent.droppingConnection || event === AsyncEvent.droppingSession) {
      throw new Error('the target announced that it drops the connection');
    }
    // A logout is one of the answers that the RFC allows to a request to negotiate.
    if (event === AsyncEvent.logOut || event === AsyncEvent.negotiate) this.#logoutAsked = true;
  }
}
