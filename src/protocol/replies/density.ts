// REPORT DENSITY SUPPORT: the recording formats of a tape drive, or of its cartridge.
import { bit, readField, uint } from '../fields.js';
import { layoutDecoder, records, text, upToLength } from './layout.js';

export const DENSITY_HEADER = 4;
export const DENSITY_BYTES = 52;
const length = uint(0, 2);

export interface Density {
  densityCode: number;
  secondaryCode: number;
  writable: boolean;
  /** Another entry has the same code. */
  duplicate: boolean;
  isDefault: boolean;
  bitsPerMm: number;
  widthMm: number;
  trackCount: number;
  /** Nominal, and uncompressed. */
  capacityBytes: bigint;
  organization: string;
  name: string;
  description: string;
}

export interface DensitySupport {
  densities: Density[];
  /** The reply ended before the length that it states. */
  truncated?: boolean;
}

const decodeDescriptor = layoutDecoder({
  densityCode: uint(0),
  secondaryCode: uint(1),
  writable: bit(2, 7),
  duplicate: bit(2, 6),
  isDefault: bit(2, 5),
  bitsPerMm: uint(5, 3),
  tenthsOfMm: uint(8, 2),
  trackCount: uint(10, 2),
  megabytes: uint(12, 4),
  organization: text(16, 8),
  name: text(24, 8),
  description: text(32, 20),
});

/** Decodes the reply that lists densities, not the one that lists types of medium. */
export function decodeDensitySupport(reply: Uint8Array): DensitySupport {
  const densities = records(upToLength(reply, length), DENSITY_HEADER, DENSITY_BYTES).map(
    (record) => {
      const { tenthsOfMm = 0, megabytes = 0, ...rest } = decodeDescriptor(record);
      const capacityBytes = BigInt(megabytes) * 1_000_000n;
      return { ...rest, widthMm: tenthsOfMm / 10, capacityBytes } as Density;
    },
  );
  const truncated = reply.length < 2 + readField(reply, length);
  return { densities, ...(truncated && { truncated }) };
}
