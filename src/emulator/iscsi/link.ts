import {
  At,
  ahead,
  FINAL,
  IMMEDIATE,
  NO_DATA,
  NO_TAG,
  newHeader,
  Opcode,
  type Pdu,
} from '../../iscsi/pdu.js';
import { Terms } from '../../iscsi/terms.js';
import { limits } from './limits.js';
import type { PduWriter } from './pdu-writer.js';

export const RejectReason = {
  protocolError: 0x04,
  notSupported: 0x05,
  tooManyImmediate: 0x06,
  invalidField: 0x09,
} as const;

/** What a session may ask of its connection. */
export interface IscsiLine {
  /** Asks for another turn, though there is no input. */
  wake(): void;
  /** Closes once everything is sent. */
  end(): void;
  drop(reason: string): void;
}

/** Numbers what is sent, and checks the numbers of what comes: RFC 7143, section 4.2.2. */
export class IscsiLink {
  readonly terms = new Terms();
  /** Commands that have been taken but not answered. They narrow the window. */
  inFlight = 0;
  readonly #writer: PduWriter;
  #statSN = 0;
  #expCmdSN = 0;
  #maxCmdSN = 0;

  constructor(writer: PduWriter) {
    this.#writer = writer;
  }

  get congested(): boolean {
    return this.#writer.congested;
  }

  /** Takes the first numbers from the first login request. */
  begin({ header }: Pdu): void {
    this.#statSN = header.readUInt32BE(At.expStatSN);
    this.#expCmdSN = this.#maxCmdSN = header.readUInt32BE(At.cmdSN);
  }

  /** False for a request outside the window, which must be ignored in silence. */
  admit({ header }: Pdu): boolean {
    return (header.readUInt8(0) & IMMEDIATE) !== 0 || this.receive(header.readUInt32BE(At.cmdSN));
  }

  /** Counts a number as received, if it is in the window. */
  receive(cmdSN: number): boolean {
    if (ahead(cmdSN, this.#expCmdSN) < 0 || ahead(cmdSN, this.#maxCmdSN) > 0) return false;
    this.#expCmdSN = (cmdSN + 1) >>> 0;
    return true;
  }

  /** Sends a PDU that uses up a StatSN. */
  respond(header: Buffer, data: Uint8Array = NO_DATA): void {
    this.send(header, data);
    this.#statSN = (this.#statSN + 1) >>> 0;
  }

  send(header: Buffer, data: Uint8Array = NO_DATA): void {
    const max = (this.#expCmdSN + limits.window - 1 - this.inFlight) >>> 0;
    if (ahead(max, this.#maxCmdSN) > 0) this.#maxCmdSN = max;
    header.writeUInt32BE(this.#statSN, At.statSN);
    header.writeUInt32BE(this.#expCmdSN, At.expCmdSN);
    header.writeUInt32BE(this.#maxCmdSN, At.maxCmdSN);
    this.#writer.write(header, data);
  }

  /** Sends a PDU that says no more than a code. */
  answer(opcode: number, tag: number, code: number, data: Uint8Array = NO_DATA): void {
    const header = newHeader(opcode, FINAL, tag);
    header[At.response] = code;
    this.respond(header, data);
  }

  reject({ header }: Pdu, reason: number): void {
    this.answer(Opcode.reject, NO_TAG, reason, header);
  }
}
