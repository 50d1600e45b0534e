// The parameter list of EXTENDED COPY(LID1).
import { bits, readFields, uint, uint64 } from '../../../protocol/fields.js';
import { records } from '../../../protocol/replies/layout.js';
import { MAX_TRANSFER_BYTES } from '../block.js';
import { invalidParameter, senses } from '../senses.js';
import { CheckCondition } from '../unit.js';

export const DescriptorType = { blockToBlock: 0x02, identification: 0xe4 } as const;
export const HEADER_BYTES = 16;
const TARGET_BYTES = 32;
const SEGMENT_BYTES = 28;
// A command holds up every other while it runs, so it has limits.
export const MAX_TARGETS = 8;
export const MAX_SEGMENTS = 8;
export const MAX_DESCRIPTOR_BYTES = MAX_TARGETS * TARGET_BYTES + MAX_SEGMENTS * SEGMENT_BYTES;
const ListIdUsage = { reserved: 1, none: 3 } as const;

const header = {
  listId: uint(0),
  usage: bits(1, 4, 2),
  targetBytes: uint(2, 2),
  segmentBytes: uint(8, 4),
  inlineBytes: uint(12, 4),
};
const target = {
  type: uint(0),
  // The three bits above it are obsolete in SPC-4.
  deviceType: bits(1, 4, 5),
  designatorLength: uint(7),
  blockSize: uint(29, 3),
};
const segment = {
  length: uint(2, 2),
  source: uint(4, 2),
  destination: uint(6, 2),
  blocks: uint(10, 2),
  from: uint64(12),
  to: uint64(20),
};

export interface CopyTarget {
  readonly deviceType: number;
  /** As in the Device Identification page, with its header. */
  readonly designator: Uint8Array;
  readonly blockSize: number;
}

export interface CopySegment {
  /** Indexes into the list's targets. */
  readonly source: number;
  readonly destination: number;
  readonly blocks: number;
  readonly from: bigint;
  readonly to: bigint;
}

export interface CopyList {
  /** Undefined if the sender will not ask for the result. */
  readonly listId: number | undefined;
  readonly targets: readonly CopyTarget[];
  readonly segments: readonly CopySegment[];
}

/** Checks the form of the whole list, so that a malformed one copies nothing. */
export function parseCopyList(list: Uint8Array, blockSize: number): CopyList {
  const { listId, usage, targetBytes, segmentBytes, inlineBytes } = readFields(list, header);
  if (usage === ListIdUsage.reserved) throw invalidParameter(1);
  if (usage === ListIdUsage.none && listId !== 0) throw invalidParameter(0);
  const segmentsAt = HEADER_BYTES + targetBytes;
  const end = segmentsAt + segmentBytes;
  if (end + inlineBytes > list.length) throw new CheckCondition(senses.listLength);
  if (inlineBytes > 0) throw new CheckCondition(senses.tooMuchInlineData);
  return {
    listId: usage === ListIdUsage.none ? undefined : listId,
    targets: parseTargets(list.subarray(0, segmentsAt)),
    segments: parseSegments(list.subarray(0, end), segmentsAt, blockSize),
  };
}

function parseTargets(list: Uint8Array): CopyTarget[] {
  const descriptors = records(list, HEADER_BYTES, TARGET_BYTES);
  if (descriptors.length > MAX_TARGETS) throw new CheckCondition(senses.tooManyTargets);
  if ((list.length - HEADER_BYTES) % TARGET_BYTES !== 0) throw invalidParameter(2);
  return descriptors.map((descriptor) => {
    const { type, designatorLength, ...rest } = readFields(descriptor, target);
    if (type !== DescriptorType.identification) throw new CheckCondition(senses.unknownTargetType);
    return { ...rest, designator: descriptor.subarray(4, 8 + designatorLength) };
  });
}

function parseSegments(list: Uint8Array, start: number, blockSize: number): CopySegment[] {
  const segments: CopySegment[] = [];
  for (let at = start; at < list.length; at += SEGMENT_BYTES) {
    if (segments.length === MAX_SEGMENTS) throw new CheckCondition(senses.tooManySegments);
    if (list[at] !== DescriptorType.blockToBlock)
      throw new CheckCondition(senses.unknownSegmentType);
    if (at + SEGMENT_BYTES > list.length) throw new CheckCondition(senses.listLength);
    const { length, ...rest } = readFields(list.subarray(at), segment);
    if (length !== SEGMENT_BYTES - 4) throw invalidParameter(at + 2);
    if (rest.blocks * blockSize > MAX_TRANSFER_BYTES) throw invalidParameter(at + 10);
    segments.push(rest);
  }
  return segments;
}
