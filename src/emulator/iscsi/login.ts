// The login phase: RFC 7143, sections 6.3, 11.12 and 11.13.
import { IncomingKeys, OutgoingKeys, type Pair } from '../../iscsi/keys.js';
import {
  At,
  CONTINUE,
  LoginStatus,
  NO_DATA,
  newHeader,
  Opcode,
  type Pdu,
  ProtocolError,
  Stage,
  TRANSIT,
} from '../../iscsi/pdu.js';
import { limits } from './limits.js';
import type { IscsiLink } from './link.js';
import { negotiate } from './negotiation.js';

export const PORTAL_GROUP = '1';

const MAX_NAME_BYTES = 223;
const declarations = ['InitiatorName', 'InitiatorAlias', 'TargetName', 'SessionType'];

export class LoginRefusal extends Error {
  readonly status: number;

  constructor(status: number, reason: string) {
    super(reason);
    this.status = status;
  }
}

/** Who wants to log in, and where. */
export interface Applicant {
  /** The initiator port, as `IQN,i,0xISID`. */
  readonly initiator: string;
  /** Undefined for discovery. */
  readonly targetName: string | undefined;
  readonly tsih: number;
  readonly cid: number;
}

export class Login {
  readonly #link: IscsiLink;
  readonly #incoming = new IncomingKeys();
  readonly #outgoing = new OutgoingKeys();
  readonly #offered = new Map<string, string>();
  #stage: number | undefined;
  #applicant: Applicant | undefined;
  #bytes = 0;
  #lastText = NO_DATA;

  constructor(link: IscsiLink) {
    this.#link = link;
  }

  get begun(): boolean {
    return this.#stage !== undefined;
  }

  /** Answers a request, unless it is the last: then the caller must `accept` or `refuse` it. */
  step(pdu: Pdu): Applicant | undefined {
    const { stage, next } = this.#stagesOf(pdu);
    const pairs = this.#incoming.take(pdu);
    if (pairs && !this.#outgoing.pending) this.#outgoing.set(this.#answers(pairs, pdu));
    const text = this.#outgoing.next(limits.loginSegment);
    if (this.#outgoing.pending) this.#reply(pdu, CONTINUE | (stage << 2), text);
    else if (next === undefined) this.#reply(pdu, stage << 2, text);
    else if (next === Stage.operational) {
      this.#stage = next;
      this.#reply(pdu, pdu.flags, text);
    } else {
      this.#lastText = text;
      return this.#applicant;
    }
    return undefined;
  }

  accept(pdu: Pdu, tsih: number): void {
    const header = responseTo(pdu, pdu.flags);
    header.writeUInt16BE(tsih, At.tsih);
    this.#link.respond(header, this.#lastText);
  }

  refuse(pdu: Pdu, status: number): void {
    const header = responseTo(pdu, 0);
    header.writeUInt16BE(status, At.loginStatus);
    this.#link.respond(header);
  }

  #reply(pdu: Pdu, flags: number, text: Buffer): void {
    this.#link.respond(responseTo(pdu, flags), text);
  }

  #stagesOf(pdu: Pdu): { stage: number; next: number | undefined } {
    const { opcode, flags, header } = pdu;
    if (opcode !== Opcode.login) {
      throw new LoginRefusal(LoginStatus.invalidDuringLogin, 'it did not finish its login');
    }
    const stage = (flags >> 2) & 3;
    if (!this.begun) this.#link.begin(pdu);
    this.#stage ??= stage;
    if (header[3] !== 0) {
      throw new LoginRefusal(LoginStatus.unsupportedVersion, 'it needs a later version of iSCSI');
    }
    const next = flags & TRANSIT ? flags & 3 : undefined;
    const badTransit = next !== undefined && (next <= stage || next === 2 || flags & CONTINUE);
    if (stage !== this.#stage || stage > Stage.operational || badTransit) {
      throw new ProtocolError('its stages are out of order');
    }
    this.#bytes += pdu.data.length;
    if (this.#bytes > limits.text) {
      throw new ProtocolError(`the keys are longer than ${limits.text} bytes`);
    }
    return { stage, next };
  }

  #answers(pairs: readonly Pair[], pdu: Pdu): Pair[] {
    const answers: Pair[] = [];
    for (const [key, offer] of pairs) {
      const earlier = this.#offered.get(key);
      this.#offered.set(key, offer);
      // libiscsi repeats its names in each stage.
      if (declarations.includes(key) && (earlier ?? offer) === offer) continue;
      if (earlier !== undefined) throw new ProtocolError(`it offered ${key} twice`);
      const answer = negotiate(this.#link.terms, key, offer);
      if (key === 'AuthMethod' && answer === 'Reject') {
        throw new LoginRefusal(LoginStatus.authenticationFailed, 'it insists on authentication');
      }
      answers.push([key, answer]);
    }
    if (!this.#applicant) {
      this.#applicant = this.#identify(pdu);
      if (this.#applicant.targetName) answers.unshift(['TargetPortalGroupTag', PORTAL_GROUP]);
    }
    return answers;
  }

  #identify({ header }: Pdu): Applicant {
    const type = this.#offered.get('SessionType') ?? 'Normal';
    if (type !== 'Normal' && type !== 'Discovery') {
      throw new LoginRefusal(LoginStatus.unsupportedType, 'its SessionType is unknown');
    }
    return {
      initiator: `${this.#name('InitiatorName')},i,0x${header.toString('hex', At.isid, At.tsih)}`,
      targetName: type === 'Normal' ? this.#name('TargetName') : undefined,
      tsih: header.readUInt16BE(At.tsih),
      cid: header.readUInt16BE(At.cid),
    };
  }

  #name(key: string): string {
    const name = this.#offered.get(key);
    if (!name) throw new LoginRefusal(LoginStatus.missingParameter, `it gave no ${key}`);
    if (Buffer.byteLength(name) > MAX_NAME_BYTES) {
      throw new ProtocolError(`its ${key} is longer than ${MAX_NAME_BYTES} bytes`);
    }
    return name.toLowerCase();
  }
}

function responseTo({ header, tag }: Pdu, flags: number): Buffer {
  const response = newHeader(Opcode.loginResponse, flags, tag);
  header.copy(response, At.isid, At.isid, At.tag);
  return response;
}
