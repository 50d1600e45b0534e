import { At, FINAL, NO_TAG, newHeader, Opcode, type Pdu } from '../../iscsi/pdu.js';
import { type IscsiLine, type IscsiLink, RejectReason } from './link.js';
import type { Applicant } from './login.js';
import type { Portal } from './portal.js';
import type { Member, Target } from './target.js';
import { manageTasks } from './task-management.js';
import { type Nexus, TaskSet } from './task-set.js';
import { TextExchange } from './text.js';

const LogoutReason = { session: 0, connection: 1, recovery: 2 } as const;
const LogoutResponse = { closed: 0, noSuchConnection: 1, noRecovery: 2 } as const;

/** The full feature phase. A session has one connection, and ends with it. */
export class IscsiSession implements Member {
  readonly initiator: string;
  readonly tsih: number;
  readonly cid: number;
  readonly #portal: Portal;
  readonly #link: IscsiLink;
  readonly #line: IscsiLine;
  readonly #text: TextExchange;
  /** Undefined in a discovery session. */
  readonly #scsi: { nexus: Nexus; tasks: TaskSet } | undefined;

  /** Throws a `LoginRefusal` if the applicant cannot have its target. */
  constructor(applicant: Applicant, portal: Portal, link: IscsiLink, line: IscsiLine) {
    const { initiator, targetName, tsih, cid } = applicant;
    this.initiator = initiator;
    this.tsih = tsih || portal.newTsih();
    this.cid = cid;
    this.#portal = portal;
    this.#link = link;
    this.#line = line;
    this.#text = new TextExchange(link, portal, targetName);
    if (targetName === undefined) return;
    const nexus = { initiator, portal, link, line, target: portal.admit(targetName, applicant) };
    this.#scsi = { nexus, tasks: new TaskSet(nexus) };
    nexus.target.members.add(this);
  }

  get target(): Target | undefined {
    return this.#scsi?.nexus.target;
  }

  get awaitsData(): boolean {
    return this.#scsi?.tasks.awaitsData ?? false;
  }

  advance(): void {
    this.#scsi?.tasks.advance();
  }

  take(pdu: Pdu): void {
    const { opcode } = pdu;
    const link = this.#link;
    const scsi = this.#scsi;
    if (opcode === Opcode.dataOut && scsi) scsi.tasks.takeData(pdu);
    else if (opcode > Opcode.logout) link.reject(pdu, RejectReason.notSupported);
    else if (opcode === Opcode.login || opcode === Opcode.dataOut) {
      link.reject(pdu, RejectReason.protocolError);
    } else if (link.admit(pdu)) this.#serve(pdu);
  }

  abort(lun?: number): void {
    if (this.#scsi?.tasks.abort((task) => task.lun === (lun ?? task.lun))) this.#line.wake();
  }

  drop(reason: string): void {
    this.#line.drop(reason);
  }

  close(): void {
    if (!this.#scsi) return;
    this.#scsi.tasks.abort(() => true);
    this.#portal.leave(this.#scsi.nexus.target, this);
  }

  #serve(pdu: Pdu): void {
    const scsi = this.#scsi;
    if (pdu.opcode === Opcode.nopOut) this.#echo(pdu);
    else if (pdu.opcode === Opcode.text) this.#text.answer(pdu);
    else if (pdu.opcode === Opcode.logout) this.#logOut(pdu);
    else if (!scsi) this.#link.reject(pdu, RejectReason.protocolError);
    else if (pdu.opcode === Opcode.command) scsi.tasks.add(pdu);
    else {
      manageTasks(scsi.nexus, scsi.tasks, pdu);
      this.advance();
    }
  }

  #echo({ header, tag, data }: Pdu): void {
    if (tag === NO_TAG) return;
    const reply = newHeader(Opcode.nopIn, FINAL, tag);
    header.copy(reply, At.lun, At.lun, At.tag);
    reply.writeUInt32BE(NO_TAG, At.transferTag);
    this.#link.respond(reply, data.subarray(0, this.#link.terms.MaxRecvDataSegmentLength));
  }

  #logOut(pdu: Pdu): void {
    const reason = pdu.flags & 0x7f;
    const answer = (code: number): void => this.#link.answer(Opcode.logoutResponse, pdu.tag, code);
    if (reason > LogoutReason.recovery) this.#link.reject(pdu, RejectReason.invalidField);
    else if (reason === LogoutReason.recovery) answer(LogoutResponse.noRecovery);
    else if (reason === LogoutReason.connection && pdu.header.readUInt16BE(At.cid) !== this.cid) {
      answer(LogoutResponse.noSuchConnection);
    } else {
      answer(LogoutResponse.closed);
      this.#line.end();
    }
  }
}
