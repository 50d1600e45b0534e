// The text of login and Text PDUs: RFC 7143, section 6.1.
import { CONTINUE, NO_DATA, type Pdu, ProtocolError } from './pdu.js';

export type Pair = readonly [key: string, value: string];

/** The data of one PDU during login. */
export const LOGIN_SEGMENT_BYTES = 8192;
/** Keys that are continued over several PDUs. */
export const MAX_TEXT_BYTES = 65536;

export function encodeKeys(pairs: readonly Pair[]): Buffer {
  return Buffer.from(pairs.map(([key, value]) => `${key}=${value}\0`).join(''));
}

/** Keys that may be continued from one PDU to the next. */
export class IncomingKeys {
  readonly #maxBytes: number;
  #text = NO_DATA;

  constructor(maxBytes = MAX_TEXT_BYTES) {
    this.#maxBytes = maxBytes;
  }

  /** Undefined while more is to come. */
  take({ flags, data }: Pdu): Pair[] | undefined {
    if (this.#text.length + data.length > this.#maxBytes) {
      throw new ProtocolError(`the keys are longer than ${this.#maxBytes} bytes`);
    }
    this.#text = Buffer.concat([this.#text, data]);
    if (flags & CONTINUE) return undefined;
    const pairs = this.#text.toString().split('\0').filter(Boolean);
    this.#text = NO_DATA;
    return pairs.map((pair) => {
      const equals = pair.indexOf('=');
      if (equals < 1 || equals > 63) throw new ProtocolError('the text is not key=value');
      return [pair.slice(0, equals), pair.slice(equals + 1)];
    });
  }
}

/** An answer that is handed out in pieces of the size that the other side takes. */
export class OutgoingKeys {
  #rest = NO_DATA;

  get pending(): boolean {
    return this.#rest.length > 0;
  }

  set(pairs: readonly Pair[]): void {
    this.#rest = encodeKeys(pairs);
  }

  next(size: number): Buffer {
    const piece = this.#rest.subarray(0, size);
    this.#rest = this.#rest.subarray(size);
    return piece;
  }
}
