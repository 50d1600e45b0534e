import { hexNumber } from './hex.js';
import { decodeFixedAta } from './sense-ata.js';
import {
  decodeDescriptors,
  decodeKeySpecific,
  decodeStreamFlags,
  type SenseDetails,
} from './sense-details.js';
import { SenseKey } from './sense-key.js';
import { layout } from './sense-layout.js';
import { describeSense, senseKeyName } from './sense-text.js';

export type { AtaStatus } from './sense-details.js';
export { additionalSenseText, senseCode } from './sense-text.js';
export { SenseKey };

/** Why a command ended in CHECK CONDITION. A field that the device did not send is absent. */
export interface Sense extends SenseDetails {
  format: 'fixed' | 'descriptor' | 'scsi-1';
  /** It concerns an earlier command; the one that received it did not run. */
  deferred: boolean;
  key: number;
  asc?: number;
  ascq?: number;
  /** The key and the additional sense in words. */
  description: string;
}

const HEADER_LENGTH = 8;

const word = layout<{ value: number }>(4, (p) => p.uint32be('value'));

const nonExtended = layout<Record<'valid' | 'code' | 'lba', number>>(4, (p) =>
  p.bit1('valid').bit7('code').bit3('vendor').bit21('lba'),
);

/** Null if the bytes are not sense data, or end before the sense key. */
export function decodeSense(bytes: Uint8Array): Sense | null {
  const code = (bytes[0] ?? 0) & 0x7f;
  if (code < 0x70) return decodeNonExtended(bytes);
  const claimed = bytes.subarray(0, HEADER_LENGTH + (bytes[7] ?? 0));
  const deferred = (code & 1) === 1;
  if (code <= 0x71) return decodeFixed(claimed, deferred);
  if (code <= 0x73) return decodeDescriptorFormat(claimed, deferred);
  return null;
}

function summary(key: number, asc?: number, ascq?: number): Omit<Sense, 'format' | 'deferred'> {
  return {
    key,
    ...(asc === undefined ? {} : { asc }),
    ...(ascq === undefined ? {} : { ascq }),
    description: describeSense(key, asc, ascq),
  };
}

function decodeFixed(bytes: Uint8Array, deferred: boolean): Sense | null {
  const [first = 0, , flags] = bytes;
  if (flags === undefined) return null;
  const key = flags & 0x0f;
  const information = first & 0x80 ? word(bytes, 3) : undefined;
  // These two have no valid bit: zero is how a device leaves them out.
  const commandSpecific = word(bytes, 8)?.value;
  const fru = bytes[14];
  return {
    format: 'fixed',
    deferred,
    ...summary(key, bytes[12], bytes[13]),
    ...(information && { information: BigInt(information.value) }),
    ...(commandSpecific ? { commandSpecific: BigInt(commandSpecific) } : {}),
    ...(fru ? { fru } : {}),
    ...(flags & 0x10 ? { overflow: true } : {}),
    ...decodeStreamFlags(flags),
    ...decodeKeySpecific(key, bytes, 15),
    ...decodeFixedAta(key, bytes),
  };
}

function decodeDescriptorFormat(bytes: Uint8Array, deferred: boolean): Sense | null {
  const [, keyByte, asc, ascq, flags = 0] = bytes;
  if (keyByte === undefined) return null;
  const key = keyByte & 0x0f;
  return {
    format: 'descriptor',
    deferred,
    ...summary(key, asc, ascq),
    ...(flags & 0x80 ? { overflow: true } : {}),
    ...decodeDescriptors(key, bytes.subarray(HEADER_LENGTH)),
  };
}

/** SCSI-1's four bytes: an error class and code, which later became the ASC, and an address. */
function decodeNonExtended(bytes: Uint8Array): Sense | null {
  const fields = nonExtended(bytes, 0);
  // More than four bytes that start with zero are a buffer that nothing filled.
  if (!fields || (bytes[0] === 0 && bytes.length > 4)) return null;
  const { valid, code, lba } = fields;
  const key = keyOfErrorCode(code);
  const sense: Sense = { format: 'scsi-1', deferred: false, ...summary(key, code) };
  if (key === SenseKey.vendorSpecific) {
    sense.description = `${senseKeyName(key)}: error code ${hexNumber(code)}`;
  }
  if (valid) sense.information = BigInt(lba);
  return sense;
}

/** Makers differed over these codes, so none is trusted to mean that an error was recovered. */
function keyOfErrorCode(code: number): number {
  if (code === 0x00) return SenseKey.noSense;
  if (code === 0x04) return SenseKey.notReady;
  if (code < 0x10) return SenseKey.hardwareError;
  if (code < 0x20) return SenseKey.mediumError;
  if (code < 0x27) return SenseKey.illegalRequest;
  if (code === 0x27) return SenseKey.dataProtect;
  if (code <= 0x2a) return SenseKey.unitAttention;
  return SenseKey.vendorSpecific;
}
