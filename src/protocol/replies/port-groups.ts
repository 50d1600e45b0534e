import { bit, bits, readField, readFields, uint } from '../fields.js';
import { records, upToLength } from './layout.js';

/** How a group of target ports serves a unit: its asymmetric access state. */
export const accessStates = {
  'active-optimized': 0,
  'active-non-optimized': 1,
  standby: 2,
  unavailable: 3,
  'lba-dependent': 4,
  offline: 14,
  transitioning: 15,
} as const;

const HEADER_BYTES = 4;
const GROUP_BYTES = 8;
const PORT_BYTES = 4;

const group = {
  preferred: bit(0, 7),
  accessState: bits(0, 3, 4),
  supportedStateBits: uint(1),
  portGroup: uint(2, 2),
  statusCode: uint(5),
};

export interface PortGroupReport {
  /** The bytes that follow the header, whether or not they all fitted. */
  length?: number;
  portGroups: {
    preferred: boolean;
    accessState: number;
    /** A mask: bits 0 to 4 for those states, 6 for offline and 7 for transitioning. */
    supportedStateBits: number;
    portGroup: number;
    /** What last changed the state: 1 SET TARGET PORT GROUPS, 2 the target itself. */
    statusCode: number;
    relativePorts: number[];
  }[];
}

export function decodePortGroups(reply: Uint8Array): PortGroupReport {
  const portGroups: PortGroupReport['portGroups'] = [];
  if (reply.length < HEADER_BYTES) return { portGroups };
  let rest = upToLength(reply, uint(0, 4)).subarray(HEADER_BYTES);
  while (rest.length >= GROUP_BYTES) {
    const end = GROUP_BYTES + PORT_BYTES * readField(rest, uint(7));
    const ports = records(rest.subarray(0, end), GROUP_BYTES, PORT_BYTES);
    portGroups.push({
      ...readFields(rest, group),
      relativePorts: ports.map((port) => readField(port, uint(2, 2))),
    });
    rest = rest.subarray(end);
  }
  return { length: readField(reply, uint(0, 4)), portGroups };
}
