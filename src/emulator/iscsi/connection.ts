import type { Socket } from 'node:net';
import { LoginStatus, Opcode, type Pdu, ProtocolError } from '../../iscsi/pdu.js';
import { limits } from './limits.js';
import { type IscsiLine, IscsiLink } from './link.js';
import { Login, LoginRefusal } from './login.js';
import { PduReader } from './pdu-reader.js';
import { PduWriter } from './pdu-writer.js';
import type { Portal } from './portal.js';
import { IscsiSession } from './session.js';

/** One socket. It works in turns: refresh the units once, take all the input, send the answers. */
export class IscsiConnection implements IscsiLine {
  readonly #socket: Socket;
  readonly #portal: Portal;
  readonly #reader = new PduReader();
  readonly #writer: PduWriter;
  readonly #link: IscsiLink;
  readonly #login: Login;
  /** Runs from the connection until login is over, and then from each sign of progress. */
  readonly #watchdog: NodeJS.Timeout;
  #session: IscsiSession | undefined;
  #inTurn = false;
  #closed = false;

  constructor(socket: Socket, portal: Portal, stallMs: number) {
    this.#socket = socket;
    this.#portal = portal;
    this.#writer = new PduWriter(socket, portal.budget, () => {
      this.#noteProgress();
      this.wake();
    });
    this.#link = new IscsiLink(this.#writer);
    this.#login = new Login(this.#link);
    this.#watchdog = setTimeout(() => this.#dropIfStalled(), stallMs);
    socket.on('data', (chunk: Buffer) => {
      if (this.#closed) return;
      if (this.#idle) this.#noteProgress();
      this.#reader.push(chunk);
      if (this.#inTurn || this.#writer.congested) socket.pause();
      this.wake();
    });
    // A close follows.
    socket.on('error', () => {});
    socket.on('close', () => this.destroy());
  }

  /** Dropping this connection would end no session. */
  get dispensable(): boolean {
    return !this.#session || this.#closed;
  }

  wake(): void {
    if (this.#inTurn || this.#closed || this.#writer.congested) return;
    this.#inTurn = true;
    this.#turn().catch((error: Error) => this.drop(error.message));
  }

  end(): void {
    // Leave first, so that the unit's lock is free by the time the initiator sees the close.
    this.#leave();
    this.#writer.flush();
    this.#socket.end();
    this.#socket.resume();
  }

  drop(reason: string): void {
    if (this.#closed) return;
    this.#portal.log(`dropped ${this.#session?.initiator ?? 'a connection'}: ${reason}`);
    this.#leave();
    this.#writer.flush();
    this.destroy();
  }

  destroy(): void {
    this.#leave();
    clearTimeout(this.#watchdog);
    this.#socket.destroy();
  }

  get #idle(): boolean {
    return !this.#reader.midway && !this.#writer.congested;
  }

  async #turn(): Promise<void> {
    await this.#session?.target?.refresh();
    if (!this.#closed) this.#session?.advance();
    let taken = 0;
    for (; !this.#closed && !this.#writer.congested; taken++) {
      const pdu = this.#reader.next();
      if (!pdu) break;
      if (this.#session) this.#session.take(pdu);
      else await this.#logIn(pdu);
    }
    this.#inTurn = false;
    if (this.#closed) return;
    if (taken > 0) this.#noteProgress();
    this.#writer.flush();
    if (!this.#writer.congested) this.#socket.resume();
  }

  async #logIn(pdu: Pdu): Promise<void> {
    if (!this.#login.begun && pdu.opcode !== Opcode.login) {
      throw new ProtocolError('it did not begin with an iSCSI login');
    }
    try {
      const applicant = this.#login.step(pdu);
      if (!applicant) return;
      const session = new IscsiSession(applicant, this.#portal, this.#link, this);
      this.#session = session;
      await session.target?.refresh();
      if (this.#closed) return;
      if (session.target && !session.target.answersSelection()) {
        throw new LoginRefusal(LoginStatus.unavailable, 'the fault no-selection struck');
      }
      this.#login.accept(pdu, session.tsih);
    } catch (error) {
      this.#portal.log(`refused a login: ${(error as Error).message}`);
      this.#login.refuse(pdu, loginStatusOf(error));
      this.end();
      return;
    }
    const { HeaderDigest, DataDigest } = this.#link.terms;
    const digests = { header: HeaderDigest !== 'None', data: DataDigest !== 'None' };
    this.#reader.digests = this.#writer.digests = digests;
    this.#reader.maxData = limits.segment;
  }

  #noteProgress(): void {
    if (this.#session && !this.#closed) this.#watchdog.refresh();
  }

  #dropIfStalled(): void {
    if (this.#closed) this.destroy();
    else if (!this.#session) this.drop('it did not log in in time');
    else if (this.#writer.congested) this.drop('it stopped reading');
    else if (this.#reader.midway || this.#session.awaitsData) this.drop('it stopped sending');
    else this.#watchdog.refresh();
  }

  #leave(): void {
    if (this.#closed) return;
    this.#closed = true;
    try {
      this.#session?.close();
    } catch (error) {
      this.#portal.log(`a session did not end cleanly: ${(error as Error).message}`);
    }
  }
}

function loginStatusOf(error: unknown): number {
  if (error instanceof LoginRefusal) return error.status;
  return error instanceof ProtocolError ? LoginStatus.initiatorError : LoginStatus.targetError;
}
