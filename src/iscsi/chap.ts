// The initiator's side of CHAP: RFC 7143, section 12.1.3, and RFC 1994.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { MalformedError, ScsiError } from '../protocol/errors.js';
import type { Credentials } from './url.js';

const MD5 = '5';
const MAX_BINARY_BYTES = 1024;
const CHALLENGE_BYTES = 16;

type Keys = ReadonlyMap<string, string>;
type Pairs = [key: string, value: string][];

/** Step 1: the value of `AuthMethod`. Mutual CHAP does not let the target skip its proof. */
export function authMethods(credentials: Credentials | undefined): string {
  if (!credentials) return 'None';
  return credentials.target ? 'CHAP' : 'CHAP,None';
}

/** Step 2: what to send once the target has chosen CHAP. */
export function chapOffer(): Pairs {
  return [['CHAP_A', MD5]];
}

export interface ChapAnswer {
  readonly pairs: Pairs;
  /** Step 4: takes the keys of the target's next reply. Under mutual CHAP, throws unless they prove it. */
  verify(keys: Keys): void;
}

/** Step 3: answers the target's challenge. `nonce` is our own identifier and challenge. */
export function answerChallenge(
  keys: Keys,
  { user, password, target }: Credentials,
  nonce: Buffer = randomBytes(1 + CHALLENGE_BYTES),
): ChapAnswer {
  if (keys.get('CHAP_A') !== MD5) throw refused('the target does not take CHAP with MD5');
  const response = digest(identifierOf(keys), password, binaryOf(keys, 'CHAP_C'));
  const pairs: Pairs = [
    ['CHAP_N', user],
    ['CHAP_R', hex(response)],
  ];
  if (!target) return { pairs, verify: () => {} };
  // With one secret both ways, an impostor could have us answer our own challenge.
  if (target.password === password)
    throw refused("mutual CHAP needs the target's password to differ from ours");
  const identifier = nonce.readUInt8(0);
  const challenge = nonce.subarray(1);
  return {
    pairs: [...pairs, ['CHAP_I', String(identifier)], ['CHAP_C', hex(challenge)]],
    verify(reply) {
      if (!reply.has('CHAP_R')) throw refused('the target did not answer our CHAP challenge');
      const proof = binaryOf(reply, 'CHAP_R');
      const expected = digest(identifier, target.password, challenge);
      const proven = proof.length === expected.length && timingSafeEqual(proof, expected);
      if (!proven || reply.get('CHAP_N') !== target.user)
        throw refused("the target's CHAP name or password is not the one expected");
    },
  };
}

function digest(identifier: number, password: string, challenge: Buffer): Buffer {
  return createHash('md5')
    .update(Buffer.of(identifier))
    .update(password)
    .update(challenge)
    .digest();
}

function identifierOf(keys: Keys): number {
  const text = keys.get('CHAP_I') ?? '';
  if (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) <= 0xff) return Number(text);
  throw new MalformedError("the target's CHAP_I is not a number from 0 to 255");
}

function binaryOf(keys: Keys, key: string): Buffer {
  const [, digits, base64 = ''] =
    /^0(?:x([\da-f]+)|b([a-z\d+/]+={0,2}))$/i.exec(keys.get(key) ?? '') ?? [];
  const bytes = digits
    ? Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex')
    : Buffer.from(base64, 'base64');
  if (bytes.length > 0 && bytes.length <= MAX_BINARY_BYTES) return bytes;
  throw new MalformedError(
    `the target's ${key} is not 1 to ${MAX_BINARY_BYTES} bytes in hex or base64`,
  );
}

function hex(bytes: Buffer): string {
  return `0x${bytes.toString('hex')}`;
}

function refused(reason: string): ScsiError {
  return new ScsiError('EACCES', reason, {
    hint: "Compare the target's CHAP settings with the URL and the LIBISCSI_CHAP_ variables.",
  });
}
