// One SCSI command, as its initiator sees it: RFC 7143, sections 11.3, 11.4, 11.7 and 11.8.
import type { Outcome, Request } from '../driver/transport.js';
import { TransportError } from '../protocol/errors.js';
import { Status } from '../protocol/status.js';
import {
  At,
  FINAL,
  NO_DATA,
  NO_TAG,
  newHeader,
  Opcode,
  OVERFLOW,
  type Pdu,
  ProtocolError,
  READS,
  SIMPLE_TASK,
  setLun,
  UNDERFLOW,
  WRITES,
  withCdb,
} from './pdu.js';
import type { Terms } from './terms.js';
import type { Wire } from './wire.js';

const directionFlags = { none: 0, in: READS, out: WRITES } as const;

export class IscsiCommand {
  timer: NodeJS.Timeout | undefined;
  /** Undefined until it has been sent. */
  cmdSN: number | undefined;
  timedOut = false;
  /** Bytes that were received or sent. They go in order, so this is also the next offset. */
  #moved = 0;
  #dataSN = 0;
  /** PDUs whose data the socket still holds. */
  #lent = 0;
  #whenReturned: (() => void) | undefined;

  constructor(
    readonly tag: number,
    readonly lun: number,
    readonly request: Request,
    readonly resolve: (outcome: Outcome) => void,
    readonly reject: (error: Error) => void,
  ) {}

  /** It has ended, and waits only for the socket to let go of its data. */
  get ended(): boolean {
    return this.#whenReturned !== undefined;
  }

  start(wire: Wire, terms: Terms): void {
    const { cdb, direction, data } = this.request;
    const first = direction === 'out' ? Math.min(data.length, terms.FirstBurstLength) : 0;
    const immediate =
      terms.ImmediateData === 'Yes' ? Math.min(first, terms.MaxRecvDataSegmentLength) : 0;
    const unsolicited = terms.InitialR2T === 'Yes' ? immediate : first;
    const flags = (unsolicited > immediate ? 0 : FINAL) | directionFlags[direction] | SIMPLE_TASK;
    const header = newHeader(Opcode.command, flags, this.tag);
    setLun(header, this.lun);
    header.writeUInt32BE(data.length, At.expectedLength);
    this.cmdSN = wire.cmdSN;
    this.#send(wire, withCdb(header, cdb), immediate);
    this.#sendBurst(wire, terms, NO_TAG, unsolicited);
  }

  answerR2T(wire: Wire, terms: Terms, { header }: Pdu): void {
    const { direction, data } = this.request;
    const offset = header.readUInt32BE(At.offset);
    const length = header.readUInt32BE(At.desiredLength);
    if (direction !== 'out')
      throw new ProtocolError('it asked for data from a command that sends none');
    if (offset !== this.#moved) throw new ProtocolError('it asked for data out of order');
    if (length === 0 || offset + length > data.length) {
      throw new ProtocolError(`it asked for ${length} bytes at ${offset}, of ${data.length}`);
    }
    this.#sendBurst(wire, terms, header.readUInt32BE(At.transferTag), offset + length);
  }

  /** The part of the caller's buffer that a Data-In fills. */
  place(header: Buffer, length: number): Uint8Array {
    const { direction, data } = this.request;
    const offset = header.readUInt32BE(At.offset);
    if (direction !== 'in' && length > 0)
      throw new ProtocolError('it sent data for a command that reads none');
    if (
      header.readUInt32BE(At.dataSN) !== this.#dataSN++ ||
      (length > 0 && offset !== this.#moved)
    ) {
      throw new ProtocolError('it sent data out of order');
    }
    if (this.#moved + length > data.length) {
      throw new ProtocolError(`it sent more than the ${data.length} bytes that were asked for`);
    }
    this.#moved += length;
    return data.subarray(this.#moved - length, this.#moved);
  }

  /** What a response, or a Data-In with status, says. `name` is for errors. */
  outcome(name: string, { opcode, flags, header, data }: Pdu): Outcome | Error {
    const response = opcode === Opcode.response ? header.readUInt8(At.response) : 0;
    if (response !== 0) {
      return new TransportError(
        `${name}: the target failed (iSCSI response ${response}), so the command may or may not have run`,
      );
    }
    const status = header.readUInt8(At.status);
    const residual = header.readUInt32BE(At.residual);
    if (
      flags & OVERFLOW &&
      residual > 0 &&
      status === Status.good &&
      this.request.direction === 'out'
    ) {
      return new TransportError(
        `${name}: the command needed ${residual} more bytes than it was given, and may have run in part`,
      );
    }
    const claimed = this.request.data.length - (flags & UNDERFLOW ? residual : 0);
    return { status, count: Math.max(0, Math.min(this.#moved, claimed)), sense: senseIn(data) };
  }

  /** A target may answer before it has read all the data, which the caller must not yet reuse. */
  whenReturned(then: () => void): void {
    if (this.#lent === 0) then();
    else this.#whenReturned = then;
  }

  #sendBurst(wire: Wire, terms: Terms, transferTag: number, end: number): void {
    for (let dataSN = 0; this.#moved < end; dataSN++) {
      const length = Math.min(end - this.#moved, terms.MaxRecvDataSegmentLength);
      const header = newHeader(Opcode.dataOut, this.#moved + length === end ? FINAL : 0, this.tag);
      if (transferTag !== NO_TAG) setLun(header, this.lun);
      header.writeUInt32BE(transferTag, At.transferTag);
      header.writeUInt32BE(dataSN, At.dataSN);
      header.writeUInt32BE(this.#moved, At.offset);
      this.#send(wire, header, length);
    }
  }

  #send(wire: Wire, header: Buffer, length: number): void {
    if (length === 0) {
      wire.send(header);
      return;
    }
    this.#lent++;
    wire.send(header, this.request.data.subarray(this.#moved, this.#moved + length), () => {
      if (--this.#lent === 0) this.#whenReturned?.();
    });
    this.#moved += length;
  }
}

function senseIn(data: Buffer): Uint8Array {
  if (data.length === 0) return NO_DATA;
  if (data.length < 2 || 2 + data.readUInt16BE(0) > data.length) {
    throw new ProtocolError('its sense data overruns its PDU');
  }
  return new Uint8Array(data.subarray(2, 2 + data.readUInt16BE(0)));
}
