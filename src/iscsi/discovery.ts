// SendTargets: RFC 7143, section 11.10 and appendix C.
import { MalformedError } from '../protocol/errors.js';
import { claimIdentity } from './identity.js';
import { encodeKeys, IncomingKeys, type Pair } from './keys.js';
import { limits } from './limits.js';
import { logIn } from './login.js';
import {
  At,
  CONTINUE,
  FINAL,
  IMMEDIATE,
  NO_DATA,
  NO_TAG,
  newHeader,
  Opcode,
  ProtocolError,
} from './pdu.js';
import type { InitiatorSession } from './session.js';
import { type IscsiPortal, isIscsiName } from './url.js';

export interface DiscoveredTarget {
  readonly name: string;
  /** As the target gives them: `HOST[:PORT],GROUP`. None means the portal that was asked. */
  readonly addresses: string[];
}

/** The targets that a portal shows to this initiator. */
export async function discoverTargets(
  portal: IscsiPortal,
  initiatorName?: string,
): Promise<DiscoveredTarget[]> {
  const session = await logIn(
    { ...portal, target: undefined },
    claimIdentity(undefined, initiatorName),
  );
  try {
    return targetsIn(await sendTargets(session));
  } catch (error) {
    if (!(error instanceof ProtocolError)) throw error;
    throw new MalformedError(`${portal.name} gave no valid list of targets: ${error.message}`);
  } finally {
    await session.close();
  }
}

async function sendTargets(session: InitiatorSession): Promise<Pair[]> {
  const deadline = performance.now() + limits.requestMs;
  const incoming = new IncomingKeys(limits.targetList);
  const tag = session.newTag();
  let header = newHeader(Opcode.text | IMMEDIATE, FINAL, tag);
  header.writeUInt32BE(NO_TAG, At.transferTag);
  for (let round = 0; round < limits.textRounds; round++) {
    const data = round === 0 ? encodeKeys([['SendTargets', 'All']]) : NO_DATA;
    const reply = await session.ask(
      'SendTargets',
      header,
      Math.max(1, deadline - performance.now()),
      data,
    );
    // Only the final PDU ends the list, whether or not the others end between two keys.
    const pairs = incoming.take({ ...reply, flags: reply.flags & FINAL ? 0 : CONTINUE });
    if (pairs) return pairs;
    header = newHeader(Opcode.text | IMMEDIATE, FINAL, tag);
    reply.header.copy(header, At.lun, At.lun, At.cmdSN);
  }
  throw new ProtocolError(`it did not end in ${limits.textRounds} PDUs`);
}

function targetsIn(pairs: readonly Pair[]): DiscoveredTarget[] {
  const targets: DiscoveredTarget[] = [];
  for (const [key, value] of pairs) {
    if (key === 'SendTargets') throw new ProtocolError('it rejected SendTargets');
    if (key !== 'TargetName' && key !== 'TargetAddress') continue;
    if (!isIscsiName(value)) throw new ProtocolError(`a ${key} is too long, or is not printable`);
    if (key === 'TargetName') targets.push({ name: value, addresses: [] });
    else targets.at(-1)?.addresses.push(value);
  }
  return targets;
}
