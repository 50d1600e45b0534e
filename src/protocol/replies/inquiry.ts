import { bit, bits, uint } from '../fields.js';
import { type Decoded, layoutDecoder, records, text, upToLength } from './layout.js';

const layout = {
  /** 0: a unit is there. 3: there is none at this LUN. */
  qualifier: bits(0, 7, 3),
  deviceType: bits(0, 4, 5),
  removable: bit(1, 7),
  version: uint(2),
  normalAca: bit(3, 5),
  hierarchicalLuns: bit(3, 4),
  responseFormat: bits(3, 3, 4),
  additionalLength: uint(4),
  storageController: bit(5, 7),
  targetPortGroups: bits(5, 5, 2),
  thirdPartyCopy: bit(5, 3),
  protection: bit(5, 0),
  enclosureServices: bit(6, 6),
  multiPort: bit(6, 4),
  wideBus: bit(7, 5),
  synchronous: bit(7, 4),
  linkedCommands: bit(7, 3),
  commandQueuing: bit(7, 1),
  vendor: text(8, 8),
  product: text(16, 16),
  revision: text(32, 4),
};

export interface Inquiry extends Decoded<typeof layout> {
  /** The standards that the unit claims to follow, by T10's codes. */
  versionDescriptors?: number[];
}

const decodeFields = layoutDecoder(layout);
const decodeVersion = layoutDecoder({ code: uint(0, 2) });

export function decodeInquiry(reply: Uint8Array): Inquiry {
  // Some USB bridges leave the length at 0 and send all 36 bytes.
  const data = reply[4] ? upToLength(reply, layout.additionalLength) : reply.subarray(0, 36);
  const versions = records(data.subarray(0, 74), 58, 2).map(
    (entry) => decodeVersion(entry).code ?? 0,
  );
  return {
    ...decodeFields(data),
    ...(versions.length > 0 && { versionDescriptors: versions.filter((code) => code !== 0) }),
  };
}
