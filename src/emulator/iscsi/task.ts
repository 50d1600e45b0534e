// One SCSI command and its data out: RFC 7143, sections 11.3, 11.7 and 11.8.

import {
  At,
  cdbOf,
  FINAL,
  lunOf,
  NO_DATA,
  NO_TAG,
  newHeader,
  Opcode,
  type Pdu,
  ProtocolError,
  READS,
  WRITES,
} from '../../iscsi/pdu.js';
import type { Terms } from '../../iscsi/terms.js';
import { SenseKey } from '../../protocol/sense.js';
import { CheckCondition, type Refusal } from '../targets/unit.js';
import { BufferPool } from './buffer-pool.js';
import { limits } from './limits.js';
import type { IscsiLink } from './link.js';

/** Section 7.9: a gap in the numbers means that a PDU was lost to a digest error. */
const LOST_DATA = { key: SenseKey.abortedCommand, asc: 0x47, ascq: 0x05 } as const;

const largeBuffers = new BufferPool(limits.dataOut, 3);

/** A run of Data-Out PDUs that is due. */
interface DataBurst {
  readonly transferTag: number;
  readonly end: number;
  dataSN: number;
}

export class Task {
  readonly tag: number;
  readonly lun: number;
  readonly reads: boolean;
  readonly writes: boolean;
  readonly expected: number;
  /** How much data out it is to have before it runs. */
  readonly wanted: number;
  cdb: Buffer;
  /** It is answered with this, without running, once no more data is on its way. */
  refusal: Refusal | undefined;
  /** How many R2Ts it has had. */
  solicited = 0;
  /** Its share of the budget. */
  claimed = 0;
  /** Set once the faults that come before a command have had their chance. */
  selected = false;
  /** Runs while it seeks, or while the unit holds back its status. */
  timer: NodeJS.Timeout | undefined;
  readonly #lunField: bigint;
  #data: Buffer;
  #received: number;
  #burst: DataBurst | undefined;

  constructor({ header, flags, tag, data }: Pdu, terms: Terms) {
    this.tag = tag;
    this.lun = lunOf(header);
    this.#lunField = header.readBigUInt64BE(At.lun);
    this.cdb = cdbOf(header);
    this.writes = (flags & WRITES) !== 0;
    this.reads = (flags & READS) !== 0 && !this.writes;
    this.expected = header.readUInt32BE(At.expectedLength);
    this.wanted = this.writes ? Math.min(this.expected, limits.dataOut) : 0;
    this.#data = data;
    this.#received = data.length;
    const unsolicited = Math.min(this.wanted, terms.FirstBurstLength);
    if (data.length > (terms.ImmediateData === 'Yes' ? unsolicited : 0)) {
      throw new ProtocolError('a command has more immediate data than was agreed');
    }
    if (flags & FINAL || data.length === unsolicited) return;
    if (terms.InitialR2T === 'Yes') throw new ProtocolError('unsolicited data was not agreed');
    this.#burst = { transferTag: NO_TAG, end: unsolicited, dataSN: 0 };
  }

  get data(): Buffer {
    return this.#data.subarray(0, this.#received);
  }

  get awaitsData(): boolean {
    return this.#burst !== undefined;
  }

  get lacksData(): boolean {
    return !this.refusal && this.#received < this.wanted;
  }

  /** The buffer space needed for the data that comes before the first R2T. */
  get unsolicitedBytes(): number {
    return this.#burst?.end ?? this.#received;
  }

  /** Copies the data and CDB out of the connection's input buffer, so that it can be freed. */
  keep(size: number): void {
    const data = size > limits.burst ? largeBuffers.take() : Buffer.allocUnsafe(size);
    this.#data.copy(data, 0, 0, this.#received);
    this.#data = data;
    this.cdb = Buffer.from(this.cdb);
  }

  /** It has been answered or aborted. */
  discard(): void {
    clearTimeout(this.timer);
    if (this.#data.length === limits.dataOut) largeBuffers.give(this.#data);
    this.#data = NO_DATA;
  }

  /** Asks for the next burst. */
  solicit(link: IscsiLink): void {
    const length = Math.min(this.wanted - this.#received, link.terms.MaxBurstLength);
    const header = newHeader(Opcode.r2t, FINAL, this.tag);
    header.writeBigUInt64BE(this.#lunField, At.lun);
    header.writeUInt32BE(this.solicited, At.transferTag);
    header.writeUInt32BE(this.solicited, At.dataSN);
    header.writeUInt32BE(this.#received, At.offset);
    header.writeUInt32BE(length, At.desiredLength);
    this.#burst = { transferTag: this.solicited++, end: this.#received + length, dataSN: 0 };
    link.send(header);
  }

  take({ header, flags, data }: Pdu): void {
    const burst = this.#burst;
    if (burst?.transferTag !== header.readUInt32BE(At.transferTag)) {
      throw new ProtocolError('it sent data that was not asked for');
    }
    const offset = header.readUInt32BE(At.offset);
    if (offset + data.length > burst.end) throw new ProtocolError('data overruns its burst');
    if (header.readUInt32BE(At.dataSN) !== burst.dataSN++ || offset !== this.#received) {
      this.refusal ??= new CheckCondition(LOST_DATA);
    }
    if (!this.refusal) this.#received += data.copy(this.#data, offset);
    if (flags & FINAL) this.#burst = undefined;
  }
}
