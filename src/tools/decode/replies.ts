// Saved replies, which unlike live ones may be anything at all.
import type { Capacity } from '../../driver/capacity.js';
import type { Identity } from '../../driver/device.js';
import { numberAt } from '../../protocol/bytes.js';
import { MalformedError } from '../../protocol/errors.js';
import { hexBytes } from '../../protocol/hex.js';
import { decodeCapacity10, decodeCapacity16 } from '../../protocol/replies/capacity.js';
import {
  DENSITY_BYTES,
  DENSITY_HEADER,
  type DensitySupport,
  decodeDensitySupport,
} from '../../protocol/replies/density.js';
import { decodeInquiry } from '../../protocol/replies/inquiry.js';
import { decodeSense, type Sense } from '../../protocol/sense.js';

export function savedSense(bytes: Uint8Array): Sense {
  const sense = decodeSense(bytes);
  // Any bytes at all would pass for SCSI-1's, were its length not held to.
  if (sense && (sense.format !== 'scsi-1' || bytes.length === 4)) return sense;
  throw new MalformedError(`${opening(bytes)} is not sense data`, {
    hint: 'Sense data starts with 70 to 73, or F0 to F3, and goes on at least to its sense key.',
  });
}

export function decodeInquiryReply(bytes: Uint8Array): Identity {
  const { deviceType, ...rest } = decodeInquiry(bytes);
  if (deviceType === undefined || bytes.length < 5) {
    throw new MalformedError(`${opening(bytes)} is too short for INQUIRY data`, {
      hint: 'Its header has 5 bytes, and its names end at byte 36.',
    });
  }
  const [, page = 0, high, low] = bytes;
  // Both forms state their length. Only a VPD page does so in byte 3.
  if (page >= 0x80 && high === 0 && low === bytes.length - 4 && bytes[4] !== bytes.length - 5) {
    throw new MalformedError(`${opening(bytes)} is a VPD page, not standard INQUIRY data`, {
      hint: 'Use `scsi decode vpd`.',
    });
  }
  return { deviceType, ...rest };
}

/** The length tells the 10-byte command's reply from the 16-byte one's. */
export function decodeCapacityReply(bytes: Uint8Array): Capacity {
  if (bytes.length !== 8 && (bytes.length < 12 || bytes.length > 32)) {
    throw new MalformedError(`a capacity cannot have ${bytes.length} bytes`, {
      hint: 'READ CAPACITY(10) returns 8 bytes, and READ CAPACITY(16) 12 to 32.',
    });
  }
  const reply = bytes.length === 8 ? decodeCapacity10(bytes) : decodeCapacity16(bytes);
  const { blocks, blockSize = 0 } = reply;
  if (blocks === undefined) {
    throw new MalformedError('the reply says only that the unit is too large for 32 bits', {
      hint: 'Decode its reply to READ CAPACITY(16), which `scsi read-capacity --hex` gives.',
    });
  }
  return { ...reply, blocks, blockSize, bytes: blocks * BigInt(blockSize) };
}

export function decodeDensityReply(bytes: Uint8Array): DensitySupport {
  const listed = numberAt(bytes, 0, 2) + 2 - DENSITY_HEADER;
  // The same command can list types of medium, whose descriptors state a length of 52 there.
  const ofMediumTypes = numberAt(bytes, DENSITY_HEADER + 2, 2) === 52;
  if (listed % DENSITY_BYTES !== 0 || ofMediumTypes) {
    throw new MalformedError(`${opening(bytes)} is not a list of densities`, {
      hint: `Each has ${DENSITY_BYTES} bytes. Save the reply without sg_rep_density's --typem.`,
    });
  }
  const support = decodeDensitySupport(bytes);
  if (support.densities.length > 0) return support;
  throw new MalformedError(`${opening(bytes)} holds no whole density`, {
    hint: `The first ends at byte ${DENSITY_HEADER + DENSITY_BYTES}.`,
  });
}

function opening(bytes: Uint8Array): string {
  return `"${hexBytes(bytes.subarray(0, 6))}${bytes.length > 6 ? ' …' : ''}"`;
}
