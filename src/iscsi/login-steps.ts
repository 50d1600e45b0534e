// What an initiator says during login, with no I/O: RFC 7143, sections 6.3, 11.12, 11.13 and 13.
import { ScsiError } from '../protocol/errors.js';
import { answerChallenge, authMethods, chapOffer } from './chap.js';
import type { Identity } from './identity.js';
import { encodeKeys, IncomingKeys, LOGIN_SEGMENT_BYTES, type Pair } from './keys.js';
import { limits } from './limits.js';
import {
  At,
  CONTINUE,
  IMMEDIATE,
  NO_DATA,
  newHeader,
  Opcode,
  type Pdu,
  ProtocolError,
  Stage,
  TRANSIT,
} from './pdu.js';
import { MAX_LENGTH, numberIn, Terms } from './terms.js';
import type { IscsiPortal } from './url.js';

/** Yields each request, and is given its response. */
export type Steps<Result> = Generator<{ header: Buffer; data: Buffer }, Result, Pdu>;

type Keys = Map<string, string>;

/** The target ended the login with a status other than success. */
export class LoginDeclined extends Error {
  constructor(
    readonly status: number,
    readonly targetAddress: string | undefined,
  ) {
    super('the target declined the login');
  }
}

export class LoginSteps {
  readonly #portal: IscsiPortal;
  readonly #identity: Identity;
  #stage: number = Stage.security;
  #rounds = 0;

  /** With no target in `portal`, the session is for discovery. */
  constructor(portal: IscsiPortal, identity: Identity) {
    this.#portal = portal;
    this.#identity = identity;
  }

  *run(): Steps<Terms> {
    yield* this.#authenticate();
    while (this.#stage === Stage.security) yield* this.#exchange([], Stage.operational);
    const offers = offersFor(this.#portal);
    const answers: Keys = new Map();
    for (let pairs = [...offers]; this.#stage === Stage.operational; ) {
      const keys = yield* this.#exchange(pairs, Stage.fullFeature);
      for (const [key, value] of keys) answers.set(key, value);
      const asked = [...keys.keys()].filter((key) => !offers.has(key) && !key.startsWith('Target'));
      pairs = asked.map((key) => [key, decline(key)]);
    }
    return termsFrom(offers, answers);
  }

  *#authenticate(): Steps<void> {
    const { target, credentials } = this.#portal;
    const methods = authMethods(credentials);
    const greeting: Pair[] = [
      ['InitiatorName', this.#identity.initiatorName],
      ['SessionType', target === undefined ? 'Discovery' : 'Normal'],
    ];
    if (target !== undefined) greeting.push(['TargetName', target]);
    const keys = yield* this.#exchange([...greeting, ['AuthMethod', methods]], Stage.operational);
    const method = keys.get('AuthMethod') ?? 'None';
    if (!methods.split(',').includes(method)) {
      throw new ScsiError(
        'EACCES',
        `the target takes none of the ways to authenticate that were offered (${methods})`,
        {
          hint: 'Compare its CHAP settings with the URL and the LIBISCSI_CHAP_ variables.',
        },
      );
    }
    if (method === 'None' || !credentials) return;
    if (this.#stage !== Stage.security)
      throw new ProtocolError('it chose CHAP, and then skipped it');
    const answer = answerChallenge(yield* this.#exchange(chapOffer()), credentials);
    answer.verify(yield* this.#exchange(answer.pairs, Stage.operational));
  }

  /** Sends keys and gives the target's. With `next`, it offers to go on to that stage. */
  *#exchange(pairs: readonly Pair[], next?: number): Steps<Keys> {
    const incoming = new IncomingKeys();
    const stage = this.#stage;
    let data = encodeKeys(pairs);
    if (data.length > LOGIN_SEGMENT_BYTES)
      throw new ProtocolError('it offered too many keys to answer');
    for (; ; data = NO_DATA) {
      if (++this.#rounds > limits.loginRounds) {
        throw new ProtocolError(`the login did not end in ${limits.loginRounds} rounds`);
      }
      const header = newHeader(
        Opcode.login | IMMEDIATE,
        (stage << 2) | (next ? TRANSIT | next : 0),
        0,
      );
      header.set(this.#identity.isid, At.isid);
      const reply = yield { header, data };
      if (reply.opcode !== Opcode.loginResponse)
        throw new ProtocolError('it did not answer with an iSCSI login response');
      const answers = incoming.take(reply);
      const keys = new Map(answers);
      const status = reply.header.readUInt16BE(At.loginStatus);
      if (status !== 0) throw new LoginDeclined(status, keys.get('TargetAddress'));
      if (reply.flags & TRANSIT) {
        if ((reply.flags & 3) !== next || reply.flags & CONTINUE)
          throw new ProtocolError('its login stages are out of order');
        this.#stage = next;
      }
      if (answers) return keys;
    }
  }
}

const forCommands = {
  InitialR2T: 'No',
  ImmediateData: 'Yes',
  MaxBurstLength: String(limits.burst),
  FirstBurstLength: String(limits.firstBurst),
  MaxOutstandingR2T: '1',
  MaxConnections: '1',
  DataPDUInOrder: 'Yes',
  DataSequenceInOrder: 'Yes',
};

/** The answer to a key that we did not offer. NotUnderstood is only for those that the RFC lacks. */
function decline(key: string): string {
  if (Object.hasOwn(forCommands, key)) return 'Irrelevant';
  if (key === 'TaskReporting') return 'RFC3720';
  if (key === 'iSCSIProtocolLevel') return 'Reject';
  if (/^[IO]FMarker$/.test(key)) return 'No';
  return /^[IO]FMarkInt$/.test(key) ? 'Reject' : 'NotUnderstood';
}

function offersFor({ target, headerDigest }: IscsiPortal): Keys {
  const always = {
    HeaderDigest: headerDigest ? 'CRC32C' : 'None,CRC32C',
    DataDigest: 'None,CRC32C',
    MaxRecvDataSegmentLength: String(limits.segment),
    DefaultTime2Wait: '0',
    DefaultTime2Retain: '0',
    ErrorRecoveryLevel: '0',
  };
  return new Map(Object.entries(target === undefined ? always : { ...always, ...forCommands }));
}

function termsFrom(offers: Keys, answers: Keys): Terms {
  const terms = new Terms();
  const answerTo = (key: string): string | undefined => {
    const answer = answers.get(key);
    return ['Irrelevant', 'NotUnderstood', 'Reject'].includes(answer ?? '') ? undefined : answer;
  };
  const invalid = (key: string): Error =>
    new ProtocolError(`its ${key} is not one that the offer allows`);
  for (const key of ['HeaderDigest', 'DataDigest', 'InitialR2T', 'ImmediateData'] as const) {
    terms[key] = answerTo(key) ?? terms[key];
    const allowed = key.endsWith('Digest') ? offers.get(key) : 'Yes,No';
    if (!allowed?.split(',').includes(terms[key])) throw invalid(key);
  }
  for (const key of ['MaxRecvDataSegmentLength', 'MaxBurstLength', 'FirstBurstLength'] as const) {
    const length = numberIn(answerTo(key) ?? String(terms[key]), 512, MAX_LENGTH);
    if (length === undefined) throw invalid(key);
    terms[key] = length;
  }
  terms.FirstBurstLength = Math.min(
    terms.FirstBurstLength,
    terms.MaxBurstLength,
    limits.firstBurst,
  );
  return terms;
}
