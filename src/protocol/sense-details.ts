// The parts of sense data beyond its key and codes, in the forms that both formats use.

import { hexBytes } from './hex.js';
import { SenseKey } from './sense-key.js';
import { layout } from './sense-layout.js';

/** Where in the CDB, or in the data sent with it, the device found a fault. */
export interface FieldPointer {
  inCdb: boolean;
  byte: number;
  bit?: number;
}

/** The registers that an ATA command left behind. */
export interface AtaStatus {
  extend: boolean;
  error: number;
  count: number;
  lba: number;
  device: number;
  status: number;
  /** Fixed-format sense had no room for the upper bits of `count` or `lba`, which may not be zero. */
  partial?: boolean;
}

export interface SenseDetails {
  /** Usually the LBA that failed. */
  information?: bigint;
  commandSpecific?: bigint;
  /** How far a long operation has come, from 0 to 1. */
  progress?: number;
  fieldPointer?: FieldPointer;
  /** Where a copy failed: in a segment descriptor, or else in the parameter list. */
  segmentPointer?: { inSegment: boolean; byte: number; bit?: number };
  retryCount?: number;
  /** The maker's number for the field-replaceable unit that failed; absent if it names none. */
  fru?: number;
  // The flags are present only when set.
  filemark?: boolean;
  endOfMedium?: boolean;
  incorrectLength?: boolean;
  /** The device had more sense data than it could send. */
  overflow?: boolean;
  /** The device has dropped unit attentions. */
  attentionOverflow?: boolean;
  ataStatus?: AtaStatus;
  /** Operations under way other than the one that the key and codes name. */
  otherProgress?: { key: number; asc: number; ascq: number; progress: number }[];
  /** The sense and status of another device, such as the source of a copy. */
  forwarded?: { source: number; status: number; hex: string }[];
  /** Descriptors that are not decoded, or were cut short: what follows their two-byte header. */
  otherDescriptors?: { type: number; hex: string }[];
}

export const PROGRESS_SCALE = 0x10000;

const wide = layout<{ value: bigint }>(8, (p) => p.uint64be('value'));

const keySpecific = layout<Record<'valid' | 'place' | 'hasBit' | 'bit' | 'value', number>>(3, (p) =>
  p.bit1('valid').bit3('place').bit1('hasBit').bit3('bit').uint16be('value'),
);

const anotherProgress = layout<Record<'key' | 'asc' | 'ascq' | 'progress', number>>(6, (p) =>
  p.uint8('key').uint8('asc').uint8('ascq').seek(1).uint16be('progress'),
);

type AtaRegister = 'flags' | 'error' | 'count' | 'low' | 'mid' | 'high' | 'device' | 'status';

const ataReturn = layout<Record<AtaRegister, number>>(12, (p) =>
  p
    .uint8('flags')
    .uint8('error')
    .uint16be('count')
    .uint16be('low')
    .uint16be('mid')
    .uint16be('high')
    .uint8('device')
    .uint8('status'),
);

/** The three sense-key-specific bytes at `offset`. */
export function decodeKeySpecific(key: number, bytes: Uint8Array, offset: number): SenseDetails {
  const field = keySpecific(bytes, offset);
  if (!field?.valid) return {};
  const pointer = { byte: field.value, ...(field.hasBit ? { bit: field.bit } : {}) };
  switch (key) {
    case SenseKey.illegalRequest:
      return { fieldPointer: { inCdb: (field.place & 4) !== 0, ...pointer } };
    case SenseKey.copyAborted:
      return { segmentPointer: { inSegment: (field.place & 2) !== 0, ...pointer } };
    case SenseKey.noSense:
    case SenseKey.notReady:
      return { progress: field.value / PROGRESS_SCALE };
    case SenseKey.recoveredError:
    case SenseKey.mediumError:
    case SenseKey.hardwareError:
      return { retryCount: field.value };
    case SenseKey.unitAttention:
      return field.bit & 1 ? { attentionOverflow: true } : {};
    default:
      return {};
  }
}

export function decodeStreamFlags(flags: number): SenseDetails {
  return {
    ...(flags & 0x80 ? { filemark: true } : {}),
    ...(flags & 0x40 ? { endOfMedium: true } : {}),
    ...(flags & 0x20 ? { incorrectLength: true } : {}),
  };
}

/** The list of descriptors that follows the header of descriptor-format sense. */
export function decodeDescriptors(key: number, list: Uint8Array): SenseDetails {
  const details: SenseDetails = {};
  for (let at = 0; at + 2 <= list.length; ) {
    const [type = 0, length = 0] = list.subarray(at, at + 2);
    const body = list.subarray(at + 2, at + 2 + length);
    at += 2 + length;
    // Two zeros are padding: an information descriptor is never empty.
    if (type === 0 && length === 0) continue;
    Object.assign(
      details,
      decodeDescriptor(type, body, key, details) ?? {
        otherDescriptors: [...(details.otherDescriptors ?? []), { type, hex: hexBytes(body) }],
      },
    );
  }
  return details;
}

function decodeDescriptor(
  type: number,
  body: Uint8Array,
  key: number,
  earlier: SenseDetails,
): SenseDetails | undefined {
  const [first = 0, second] = body;
  if (second === undefined) return undefined;
  switch (type) {
    case 0x00: {
      const field = wide(body, 2);
      return field && (first & 0x80 ? { information: field.value } : {});
    }
    case 0x01: {
      const field = wide(body, 2);
      return field && { commandSpecific: field.value };
    }
    case 0x02:
      return body.length < 5 ? undefined : decodeKeySpecific(key, body, 2);
    case 0x03:
      return second ? { fru: second } : {};
    case 0x04:
      return decodeStreamFlags(second);
    case 0x05:
      return decodeStreamFlags(second & 0x20);
    case 0x09:
      return decodeAtaReturn(body);
    case 0x0a: {
      const other = anotherProgress(body, 0);
      if (!other) return undefined;
      const scaled = { ...other, progress: other.progress / PROGRESS_SCALE };
      return { otherProgress: [...(earlier.otherProgress ?? []), scaled] };
    }
    case 0x0c: {
      const sense = { source: first & 0x0f, status: second, hex: hexBytes(body.subarray(2)) };
      return { forwarded: [...(earlier.forwarded ?? []), sense] };
    }
    case 0x0d:
      return decodeDirectAccess(key, body);
    default:
      return undefined;
  }
}

function decodeAtaReturn(body: Uint8Array): SenseDetails | undefined {
  const registers = ataReturn(body, 0);
  if (!registers) return undefined;
  const { flags, error, count, low, mid, high, device, status } = registers;
  const extend = (flags & 1) === 1;
  // Each LBA register holds its byte of the upper 24 bits above its byte of the lower 24.
  const half = (shift: number): number =>
    [high, mid, low].reduce((sum, register) => sum * 256 + ((register >> shift) & 0xff), 0);
  const lba = half(0) + (extend ? half(8) * 2 ** 24 : 0);
  return {
    ataStatus: { extend, error, count: extend ? count : count & 0xff, lba, device, status },
  };
}

/** One descriptor that stands for five of the others. */
function decodeDirectAccess(key: number, body: Uint8Array): SenseDetails {
  const [flags = 0, , , , , fru] = body;
  const information = flags & 0x80 ? wide(body, 6) : undefined;
  const commandSpecific = wide(body, 14);
  return {
    ...decodeStreamFlags(flags & 0x20),
    ...decodeKeySpecific(key, body, 2),
    ...(fru ? { fru } : {}),
    ...(information && { information: information.value }),
    ...(commandSpecific?.value ? { commandSpecific: commandSpecific.value } : {}),
  };
}
