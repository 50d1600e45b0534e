// The names that tell one unit from another, read without decoding the rest of their pages.
import { numberAt } from '../bytes.js';
import { UsageError } from '../errors.js';
import { hexBytes } from '../hex.js';
import { decodeText } from './layout.js';

export const SERIAL_PAGE = 0x80;
export const IDENTIFICATION_PAGE = 0x83;
export const ATA_PAGE = 0x89;
export const ATA_PAGE_BYTES = 572;
/** Where that page has its copy of the IDENTIFY data. */
export const IDENTIFY_START = 60;
const EUI_64 = 2;
const NAA = 3;
const SCAN_HINT = '`scsi scan --json` lists the serial number and WWN of each unit.';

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

/** The SAS addresses of the ports that the page names. */
export function sasPortsIn(reply: Uint8Array | undefined): string[] {
  if (reply?.[1] !== IDENTIFICATION_PAGE) return [];
  const page = reply.subarray(0, endOf(reply));
  const ports: string[] = [];
  for (let at = 4; at + 12 <= page.length; at += 4 + numberAt(page, at + 3)) {
    // SAS in binary; a valid protocol, a target port and NAA; 8 bytes.
    if (numberAt(page, at, 2) === 0x6193 && page[at + 3] === 8)
      ports.push(`0x${hexBytes(page.subarray(at + 4, at + 12), '')}`);
  }
  return ports;
}

/** What an ATA disk says of itself. INQUIRY has room for only a part, and may name the bridge. */
export interface AtaNames {
  model: string;
  serial?: string | undefined;
  firmware?: string | undefined;
  wwn?: string | undefined;
}

/** From the IDENTIFY data in the ATA information page. */
export function ataNamesIn(reply: Uint8Array | undefined): AtaNames | undefined {
  if (reply?.[1] !== ATA_PAGE || Math.min(endOf(reply), reply.length) < ATA_PAGE_BYTES)
    return undefined;
  const words = (first: number, count: number): Uint8Array =>
    Uint8Array.from(
      { length: count * 2 },
      (_, at) => reply[IDENTIFY_START + first * 2 + (at ^ 1)] ?? 0,
    );
  const text = (first: number, count: number): string | undefined =>
    decodeText(words(first, count)).trim() || undefined;
  const model = text(27, 20);
  if (!model) return undefined;
  // Word 87 is valid if it starts with 01b, and its bit 8 says that there is a WWN.
  const hasWwn = (numberAt(words(87, 1), 0, 2) & 0xc100) === 0x4100 && words(108, 4).some(Boolean);
  const wwn = hasWwn ? hexBytes(words(108, 4), '') : undefined;
  return { model, serial: text(10, 10), firmware: text(23, 4), wwn };
}

/** All that `serial:` and `wwn:` may call a unit. */
export function namesOf(
  serialPage: Uint8Array | undefined,
  identificationPage: Uint8Array | undefined,
  ata: AtaNames | undefined,
): string[] {
  const named = (kind: string, values: (string | undefined)[]): string[] =>
    values.flatMap((value) => (value ? [`${kind}:${value.trim()}`] : []));
  return [
    ...named('serial', [serialIn(serialPage), ata?.serial]),
    ...named('wwn', [wwnIn(identificationPage), ata?.wwn]),
  ];
}

/** A `serial:` or `wwn:` name as `namesOf` spells it. */
export function normalName(name: string): string {
  const value = name.slice(name.indexOf(':') + 1).trim();
  if (name.startsWith('serial:')) {
    if (value) return `serial:${value}`;
    throw new UsageError('serial: needs a serial number after it', { hint: SCAN_HINT });
  }
  const digits = value.toLowerCase().replace(/^(0x|naa\.|eui\.)|[-: ]/g, '');
  if (/^([\da-f]{8}){2,4}$/.test(digits)) return `wwn:${digits}`;
  throw new UsageError(`${name} is not a WWN, which has 16, 24 or 32 hex digits`, {
    hint: SCAN_HINT,
  });
}

/** The refusal for a name that fits different units. */
export function ambiguous(name: string, units: readonly string[]): UsageError {
  return new UsageError(`${name} fits ${units.length} different units: ${units.join(', ')}`, {
    hint: 'Name the one that you mean.',
  });
}
