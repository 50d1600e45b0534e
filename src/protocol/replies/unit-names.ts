// The two names that tell one unit from another, read without decoding the rest of their pages.
import { numberAt } from '../bytes.js';
import { hexBytes } from '../hex.js';
import { decodeText } from './layout.js';

export const SERIAL_PAGE = 0x80;
export const IDENTIFICATION_PAGE = 0x83;
const EUI_64 = 2;
const NAA = 3;

const endOf = (reply: Uint8Array): number => 4 + numberAt(reply, 2, 2);

export function serialIn(reply: Uint8Array | undefined): string | undefined {
  // Standard INQUIRY data of a removable unit also has 0x80 in byte 1, but then a version.
  if (reply?.[1] !== SERIAL_PAGE || reply[2] !== 0 || endOf(reply) > reply.length) return undefined;
  return decodeText(reply.subarray(4, endOf(reply))) || undefined;
}

/** The first NAA or EUI-64 name of the unit itself, not of its port or its target. */
export function wwnIn(reply: Uint8Array | undefined): string | undefined {
  if (reply?.[1] !== IDENTIFICATION_PAGE) return undefined;
  const page = reply.subarray(0, endOf(reply));
  for (let at = 4; at + 4 <= page.length; at += 4 + (page[at + 3] ?? 0)) {
    const kind = (page[at + 1] ?? 0) & 0x3f;
    if (kind !== EUI_64 && kind !== NAA) continue;
    const name = page.subarray(at + 4, at + 4 + (page[at + 3] ?? 0));
    const whole = name.length === page[at + 3] && [8, 12, 16].includes(name.length);
    if (whole && name.some(Boolean)) return hexBytes(name, '');
  }
  return undefined;
}
