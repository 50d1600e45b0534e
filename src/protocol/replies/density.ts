// REPORT DENSITY SUPPORT: the recording formats of a tape drive, or of its cartridge.
import { bit, readField, uint } from '../fields.js';
import type { Terms } from '../terms.js';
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
  return { densities, ...truncation(reply) };
}

const MEDIUM_TYPE_BYTES = 56;
const MAX_DENSITY_CODES = 9;

const decodeMediumType = layoutDecoder({
  mediumType: uint(0),
  codeCount: uint(4),
  tenthsOfMm: uint(14, 2),
  lengthMetres: uint(16, 2),
  organization: text(20, 8),
  name: text(28, 8),
  description: text(36, 20),
});

export interface MediumType
  extends Pick<Density, 'widthMm' | 'organization' | 'name' | 'description'> {
  mediumType: number;
  densityCodes: number[];
  lengthMetres: number;
}

/** Decodes the reply that lists types of medium. */
export function decodeMediumTypes(reply: Uint8Array): {
  mediumTypes: MediumType[];
  truncated?: boolean;
} {
  const mediumTypes = records(upToLength(reply, length), DENSITY_HEADER, MEDIUM_TYPE_BYTES).map(
    (record) => {
      const { codeCount = 0, tenthsOfMm = 0, ...rest } = decodeMediumType(record);
      const densityCodes = [...record.subarray(5, 5 + Math.min(codeCount, MAX_DENSITY_CODES))];
      return { ...rest, densityCodes, widthMm: tenthsOfMm / 10 } as MediumType;
    },
  );
  return { mediumTypes, ...truncation(reply) };
}

function truncation(reply: Uint8Array): { truncated?: boolean } {
  return reply.length < 2 + readField(reply, length) ? { truncated: true } : {};
}

export const densityTerms: Terms = {
  densityCode: { hex: true },
  densityCodes: { hex: true },
  secondaryCode: { hex: true },
  mediumType: { hex: true },
  capacityBytes: { label: 'capacity', unit: 'bytes' },
};
