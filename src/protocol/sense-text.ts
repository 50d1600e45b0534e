import { additionalSenseTable } from './additional-sense-table.js';
import { hexBytes, hexNumber } from './hex.js';

const keyNames = [
  'No sense',
  'Recovered error',
  'Not ready',
  'Medium error',
  'Hardware error',
  'Illegal request',
  'Unit attention',
  'Data protect',
  'Blank check',
  'Vendor specific',
  'Copy aborted',
  'Aborted command',
  'Equal',
  'Volume overflow',
  'Miscompare',
  'Completed',
];

const FIRST_VENDOR_CODE = 0x80;

let texts: Map<number, string> | undefined;

function assignedText(asc: number, ascq: number): string | undefined {
  texts ??= new Map(
    additionalSenseTable
      .split('\n')
      .map((line) => [Number.parseInt(line.slice(0, 4), 16), line.slice(5)]),
  );
  return texts.get(asc * 256 + ascq);
}

/** `Illegal request` */
export function senseKeyName(key: number): string {
  return keyNames[key] ?? `Sense key ${hexNumber(key)}`;
}

/** `Invalid field in CDB`. Codes that T10 has not assigned are named by their numbers. */
export function additionalSenseText(asc: number, ascq: number): string {
  const assigned = assignedText(asc, ascq);
  if (assigned) return assigned;
  const qualifier = hexNumber(ascq);
  if (asc === 0x40 && ascq >= 0x80) return `Diagnostic failure on component ${qualifier}`;
  if (asc === 0x4d) return `Tagged overlapped commands, task tag ${qualifier}`;
  if (asc === 0x70) return `Decompression exception short algorithm ID of ${qualifier}`;

  const code = hexBytes([asc, ascq], '/').toUpperCase();
  if (asc >= FIRST_VENDOR_CODE) return `Vendor-specific additional sense ${code}`;
  const kind = ascq >= FIRST_VENDOR_CODE ? 'vendor-specific' : 'unknown';
  // Under ASC 00 the codes have nothing in common, so the first says nothing of the rest.
  const family = asc === 0 ? undefined : assignedText(asc, 0);
  if (family) return `${family} (${kind} qualifier ${qualifier})`;
  return `${kind === 'unknown' ? 'Unknown' : 'Vendor-specific'} additional sense ${code}`;
}

/** `Illegal request: invalid field in CDB` */
export function describeSense(key: number, asc?: number, ascq = 0): string {
  if (asc === undefined || (asc === 0 && ascq === 0)) return senseKeyName(key);
  const text = additionalSenseText(asc, ascq).replace(/^[A-Z](?=[a-z])/, (c) => c.toLowerCase());
  return `${senseKeyName(key)}: ${text}`;
}

/** `05/24/00`, with `--` for a code that the device did not send. */
export function senseCode(sense: { key: number; asc?: number; ascq?: number }): string {
  return [sense.key, sense.asc, sense.ascq]
    .map((code) => (code === undefined ? '--' : hexBytes([code]).toUpperCase()))
    .join('/');
}
