// READ ATTRIBUTE: the memory chip in a tape cartridge.
import { readField, uint } from '../fields.js';
import { hexBytes } from '../hex.js';
import { decodeText, upToLength } from './layout.js';

const LIST_HEADER = 4;
const ATTRIBUTE_HEADER = 5;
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

/** Decodes the reply to the service action ATTRIBUTE VALUES. */
export function decodeAttributes(reply: Uint8Array): CartridgeMemory {
  const memory: Record<string, unknown> = {};
  let rest = upToLength(reply, uint(0, LIST_HEADER)).subarray(LIST_HEADER);
  while (rest.length >= ATTRIBUTE_HEADER) {
    const end = ATTRIBUTE_HEADER + readField(rest, valueLength);
    // Skip a truncated value, which would decode as a smaller number.
    if (end > rest.length) break;
    const attribute = byIdentifier.get(readField(rest, identifier));
    const value = attribute?.read(rest.subarray(ATTRIBUTE_HEADER, end));
    if (attribute && value !== undefined) memory[attribute.name] = value;
    rest = rest.subarray(end);
  }
  return memory as CartridgeMemory;
}
