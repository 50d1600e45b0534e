// READ ATTRIBUTE: the memory chip in a tape cartridge.
import { readField, uint } from '../fields.js';
import { hexBytes } from '../hex.js';
import type { Terms } from '../terms.js';
import { decodeText, records, upToLength } from './layout.js';

const LIST_HEADER = 4;
const ATTRIBUTE_HEADER = 5;
const listLength = uint(0, LIST_HEADER);
const identifier = uint(0, 2);
const valueLength = uint(3, 2);

/** Undefined where the value is blank, unknown or of no sensible length. */
type Reader<Value> = (value: Uint8Array) => Value | undefined;

const count: Reader<bigint> = (value) =>
  value.length > 8 || value.every((byte) => byte === 0xff)
    ? undefined
    : BigInt(`0x${hexBytes(value, '')}`);
const small: Reader<number> = (value) => {
  const read = value.length > 4 ? undefined : count(value);
  return read === undefined ? undefined : Number(read);
};
const mebibytes: Reader<bigint> = (value) => {
  const read = count(value);
  return read === undefined ? undefined : read << 20n;
};
const words: Reader<string> = (value) => decodeText(value) || undefined;

const known = {
  remainingBytes: [0x0000, mebibytes],
  capacityBytes: [0x0001, mebibytes],
  loads: [0x0003, count],
  formatDensityCode: [0x0006, small],
  volumeIdentifier: [0x0008, words],
  lastDrive: [0x020a, words],
  lifetimeBytesWritten: [0x0220, mebibytes],
  lifetimeBytesRead: [0x0221, mebibytes],
  lastLoadBytesWritten: [0x0222, mebibytes],
  lastLoadBytesRead: [0x0223, mebibytes],
  manufacturer: [0x0400, words],
  serial: [0x0401, words],
  lengthMeters: [0x0402, small],
  densityCode: [0x0405, small],
  /** YYYYMMDD. */
  manufactureDate: [0x0406, words],
  /** 0 is data, 1 cleaning and 0x80 WORM. */
  mediumType: [0x0408, small],
  applicationVendor: [0x0800, words],
  applicationName: [0x0801, words],
  applicationVersion: [0x0802, words],
  label: [0x0803, words],
  barcode: [0x0806, words],
} as const;

/** What the cartridge does not hold is absent. Capacities are of one partition, uncompressed. */
export type CartridgeMemory = {
  -readonly [Name in keyof typeof known]?: NonNullable<ReturnType<(typeof known)[Name][1]>>;
};

const byIdentifier = new Map(
  Object.entries(known).map(([name, [id, read]]) => [id as number, { name, read }]),
);

/** An attribute as it is sent, in either direction. */
export interface RawAttribute {
  id: number;
  /** Bit 7 is READ ONLY, and the lowest two are the format: binary, ASCII or text. */
  flags: number;
  value: Uint8Array;
}

/** The whole attributes of a list. A truncated value would decode as a smaller number. */
export function splitAttributes(list: Uint8Array): RawAttribute[] {
  const found: RawAttribute[] = [];
  let rest = upToLength(list, listLength).subarray(LIST_HEADER);
  while (rest.length >= ATTRIBUTE_HEADER) {
    const end = ATTRIBUTE_HEADER + readField(rest, valueLength);
    if (end > rest.length) break;
    const value = rest.subarray(ATTRIBUTE_HEADER, end);
    found.push({ id: readField(rest, identifier), flags: readField(rest, uint(2)), value });
    rest = rest.subarray(end);
  }
  return found;
}

/** Decodes the reply to the service action ATTRIBUTE VALUES. */
export function decodeAttributes(reply: Uint8Array): CartridgeMemory {
  const memory: Record<string, unknown> = {};
  for (const { id, value } of splitAttributes(reply)) {
    const attribute = byIdentifier.get(id);
    const read = attribute?.read(value);
    if (attribute && read !== undefined) memory[attribute.name] = read;
  }
  return memory as CartridgeMemory;
}

export const AttributeAction = { values: 0, list: 1, volumes: 2, partitions: 3, supported: 5 };
const FORMAT = 0x03;

/** Which keys it has depends on the action. */
export interface AttributeReport {
  cartridgeMemory?: CartridgeMemory;
  /** Those that `cartridgeMemory` has no name for. */
  otherAttributes?: { id: number; text?: string; data?: Uint8Array }[];
  attributeIds?: number[];
  /** The numbers of the volumes or partitions. */
  numbers?: number[];
  /** The reply to any other action. */
  data?: Uint8Array;
  /** The reply ended before the length that it states. */
  truncated?: boolean;
}

export function decodeAttributeReport(reply: Uint8Array, action: number): AttributeReport {
  const cut = reply.length < LIST_HEADER + readField(reply, listLength) && { truncated: true };
  switch (action) {
    case AttributeAction.values: {
      const otherAttributes = splitAttributes(reply)
        .filter(({ id }) => !byIdentifier.has(id))
        .map(({ id, flags, value }) =>
          flags & FORMAT ? { id, text: decodeText(value) } : { id, data: value },
        );
      return { cartridgeMemory: decodeAttributes(reply), otherAttributes, ...cut };
    }
    case AttributeAction.list:
    case AttributeAction.supported: {
      const ids = records(upToLength(reply, listLength), LIST_HEADER, 2);
      return { attributeIds: ids.map((id) => readField(id, identifier)), ...cut };
    }
    case AttributeAction.volumes:
    case AttributeAction.partitions: {
      const [, , first = 0, length] = reply;
      if (length === undefined) return { truncated: true };
      return { numbers: Array.from({ length }, (_, at) => first + at) };
    }
    default:
      return { data: reply };
  }
}

export const attributeTerms: Terms = {
  id: { hex: true },
  attributeIds: { hex: true },
  densityCode: { hex: true },
  formatDensityCode: { hex: true },
};
