// Text requests, and so discovery: RFC 7143, section 11.10 and appendix C.
import { IncomingKeys, OutgoingKeys, type Pair } from '../../iscsi/keys.js';
import { At, CONTINUE, FINAL, NO_TAG, newHeader, Opcode, type Pdu } from '../../iscsi/pdu.js';
import type { IscsiLink } from './link.js';
import { PORTAL_GROUP } from './login.js';
import { isOperational, negotiate } from './negotiation.js';
import { LOOPBACK, type Portal, targetName } from './portal.js';

/** There is one exchange at a time, so any tag will do. */
const MORE_TAG = 1;

export class TextExchange {
  readonly #link: IscsiLink;
  readonly #portal: Portal;
  /** Undefined in a discovery session. */
  readonly #ownTarget: string | undefined;
  #incoming = new IncomingKeys();
  #outgoing = new OutgoingKeys();

  constructor(link: IscsiLink, portal: Portal, ownTarget: string | undefined) {
    this.#link = link;
    this.#portal = portal;
    this.#ownTarget = ownTarget;
  }

  answer(pdu: Pdu): void {
    if (pdu.header.readUInt32BE(At.transferTag) === NO_TAG) {
      this.#incoming = new IncomingKeys();
      this.#outgoing = new OutgoingKeys();
    }
    const outgoing = this.#outgoing;
    const pairs = this.#incoming.take(pdu);
    // A key is answered once, however often it is given.
    const once = pairs && [...new Map(pairs)];
    if (once && !outgoing.pending) outgoing.set(once.flatMap((pair) => this.#answers(pair)));
    const text = outgoing.next(this.#link.terms.MaxRecvDataSegmentLength);
    const flags = outgoing.pending ? CONTINUE : pdu.flags & FINAL;
    const header = newHeader(Opcode.textResponse, flags, pdu.tag);
    header.writeUInt32BE(flags === FINAL ? NO_TAG : MORE_TAG, At.transferTag);
    this.#link.respond(header, text);
  }

  #answers([key, value]: Pair): Pair[] {
    if (key === 'SendTargets') return this.#targets(value);
    if (key === 'InitiatorAlias') return [];
    const tooLate = isOperational(key) && key !== 'MaxRecvDataSegmentLength';
    return [[key, tooLate ? 'Reject' : negotiate(this.#link.terms, key, value)]];
  }

  #targets(asked: string): Pair[] {
    if (asked === 'All' && this.#ownTarget) return [['SendTargets', 'Reject']];
    const names = new Set(this.#portal.units().map(({ id }) => targetName(id)));
    return [...names]
      .filter((name) => asked === 'All' || name === (asked.toLowerCase() || this.#ownTarget))
      .flatMap((name): Pair[] => [
        ['TargetName', name],
        ['TargetAddress', `${LOOPBACK}:${this.#portal.port},${PORTAL_GROUP}`],
      ]);
  }
}
