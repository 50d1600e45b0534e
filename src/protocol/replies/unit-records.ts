import { numberAt } from '../bytes.js';
import { bits, uint } from '../fields.js';
import { countedDecoder, decodeText, upToLength } from './layout.js';

export interface Timestamp {
  /** What started the clock: 0 power-on or a reset, 2 SET TIMESTAMP, 3 something else. */
  origin?: number;
  /** Since that start, or since 1970 if the clock was set to the date. */
  milliseconds?: number;
}

/** Bytes that name a unit or a medium. */
export interface Identifier {
  /** What the unit has. It is more than `data` holds if the allocation length was too small. */
  length?: number;
  data?: Uint8Array;
  /** Only if the bytes are printable ASCII, apart from their padding. */
  text?: string;
}

export const decodeTimestamp: (reply: Uint8Array) => Timestamp = countedDecoder(2, {
  origin: bits(2, 2, 3),
  milliseconds: uint(4, 6),
});

export function decodeIdentifier(reply: Uint8Array): Identifier {
  if (reply.length < 4) return {};
  const data = upToLength(reply, uint(0, 4)).subarray(4);
  const text = decodeText(data);
  return { length: numberAt(reply, 0, 4), data, ...(/^[ -~]+$/.test(text) && { text }) };
}
