import { blockTypes, DeviceType, isOfType } from '../device-type.js';
import { bit, bits, fieldEnd, uint, uint64 } from '../fields.js';
import { layoutDecoder, records, upToLength } from './layout.js';

export interface BlockDescriptor {
  /** On a disk, or a unit of unknown type, the density byte is part of the block count. */
  blocks: bigint;
  blockSize: number;
  density?: number;
  /** Of a tape whose block size is 0. */
  variableLength?: boolean;
}

export interface ModePage {
  page: number;
  subpage: number;
  savable: boolean;
  /** The page with its header, as far as it arrived. */
  bytes: Uint8Array;
}

export interface ModeData {
  /** Of the whole reply, had the allocation been long enough. */
  length?: number;
  mediumType?: number;
  deviceSpecific?: number;
  writeProtected?: boolean;
  blockDescriptors: BlockDescriptor[];
  pages: ModePage[];
}

const header6 = {
  dataLength: uint(0),
  mediumType: uint(1),
  deviceSpecific: uint(2),
  writeProtected: bit(2, 7),
  descriptorBytes: uint(3),
};
const header10 = {
  dataLength: uint(0, 2),
  mediumType: uint(2),
  deviceSpecific: uint(3),
  writeProtected: bit(3, 7),
  descriptorBytes: uint(6, 2),
};

const forms = {
  6: { header: header6, decode: layoutDecoder(header6) },
  10: { header: header10, decode: layoutDecoder(header10) },
};
const decodeLongLba = layoutDecoder({ longLba: bit(4, 0) });
const decodeShortDescriptor = layoutDecoder({
  density: uint(0),
  blocks: uint(0, 4),
  blockSize: uint(5, 3),
});
const decodeLongDescriptor = layoutDecoder({ blocks: uint64(0), blockSize: uint(12, 4) });
const decodePageHeader = layoutDecoder({
  savable: bit(0, 7),
  hasSubpage: bit(0, 6),
  page: bits(0, 5, 6),
  second: uint(1),
  subpageLength: uint(2, 2),
});

/** The reply to MODE SENSE in its 6 or 10-byte form. */
export function decodeModeData(reply: Uint8Array, form: 6 | 10, deviceType?: number): ModeData {
  const { header, decode } = forms[form];
  const data = upToLength(reply, header.dataLength);
  const { dataLength, descriptorBytes = 0, ...fields } = decode(data);
  const start = fieldEnd(header.descriptorBytes);
  const size = form === 10 && decodeLongLba(data).longLba ? 16 : 8;
  const descriptors = records(data.subarray(0, start + descriptorBytes), start, size);
  return {
    ...(dataLength !== undefined && { length: dataLength + fieldEnd(header.dataLength) }),
    ...fields,
    blockDescriptors: descriptors.map((bytes) => decodeDescriptor(bytes, deviceType)),
    pages: splitModePages(data.subarray(start + descriptorBytes)),
  };
}

function decodeDescriptor(bytes: Uint8Array, type: number = DeviceType.disk): BlockDescriptor {
  const decode = bytes.length === 16 ? decodeLongDescriptor : decodeShortDescriptor;
  const { blocks = 0, blockSize = 0, ...rest } = decode(bytes);
  const isDisk = type !== DeviceType.cdrom && isOfType(type, blockTypes);
  return {
    blocks: isDisk || bytes.length === 16 ? BigInt(blocks) : BigInt(blocks) & 0xffffffn,
    blockSize,
    ...rest,
    ...(type === DeviceType.tape && blockSize === 0 && { variableLength: true }),
  };
}

export function splitModePages(bytes: Uint8Array): ModePage[] {
  const pages: ModePage[] = [];
  for (let rest = bytes; rest.length >= 2; ) {
    const {
      savable = false,
      hasSubpage,
      page = 0,
      second = 0,
      subpageLength,
    } = decodePageHeader(rest);
    if (hasSubpage && subpageLength === undefined) break;
    if (page === 0 && second === 0) break; // Padding.
    const length = hasSubpage ? 4 + (subpageLength ?? 0) : 2 + second;
    pages.push({
      page,
      subpage: hasSubpage ? second : 0,
      savable,
      bytes: Uint8Array.from(rest.subarray(0, length)),
    });
    rest = rest.subarray(length);
  }
  return pages;
}
