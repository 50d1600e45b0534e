import { bits, uint, uint64 } from '../fields.js';
import { layoutDecoder, records, upToLength } from './layout.js';

/** A range of blocks, and the target port groups that reach it, each with its ALUA state. */
export interface Referral {
  firstLba: bigint;
  lastLba: bigint;
  portGroups: { portGroup?: number; accessState?: number }[];
}

const SEGMENT_BYTES = 20;
const GROUP_BYTES = 4;
const decodeSegment = layoutDecoder({ groups: uint(3), firstLba: uint64(4), lastLba: uint64(12) });
const decodeGroup = layoutDecoder({ portGroup: uint(2, 2), accessState: bits(0, 3, 4) });

export function decodeReferrals(reply: Uint8Array): Referral[] {
  const referrals: Referral[] = [];
  let rest = upToLength(reply, uint(0, 4)).subarray(4);
  while (rest.length >= SEGMENT_BYTES) {
    const { groups = 0, firstLba = 0n, lastLba = 0n } = decodeSegment(rest);
    const end = SEGMENT_BYTES + groups * GROUP_BYTES;
    const portGroups = records(rest.subarray(0, end), SEGMENT_BYTES, GROUP_BYTES).map(decodeGroup);
    referrals.push({ firstLba, lastLba, portGroups });
    rest = rest.subarray(end);
  }
  return referrals;
}
