import { bit, bits, type Field, fieldEnd, uint, uint64 } from '../fields.js';
import { type Decoded, type Layout, layoutDecoder, records, upToLength } from './layout.js';

export const DefectFormat = {
  shortBlock: 0,
  extendedBytesFromIndex: 1,
  extendedPhysicalSector: 2,
  longBlock: 3,
  bytesFromIndex: 4,
  physicalSector: 5,
} as const;

/** Where a defect is, in the terms of its list's format. */
export interface Defect {
  lba?: bigint;
  cylinder?: number;
  head?: number;
  sector?: number;
  bytesFromIndex?: number;
  /** It runs from here to the place in the next entry. */
  startsRange?: boolean;
}

export interface DefectList {
  /** It includes the defects that the factory found. */
  primary?: boolean;
  /** It includes those found since. */
  grown?: boolean;
  format?: number;
  /** Of the whole list, however little of it arrived. Absent for a vendor's format. */
  count?: number;
  /** The length of a list in a vendor's format that is not empty. */
  uncountedBytes?: number;
  defects: Defect[];
}

interface DefectEntry {
  size: number;
  decode(bytes: Uint8Array): Decoded<Layout>;
}

const entry = (size: number, layout: Layout): DefectEntry => ({
  size,
  decode: layoutDecoder(layout),
});
const track = { cylinder: uint(0, 3), head: uint(3) };
const extended = { ...track, startsRange: bit(4, 7) };
const entries: Readonly<Record<number, DefectEntry>> = {
  [DefectFormat.shortBlock]: entry(4, { lba: uint(0, 4) }),
  [DefectFormat.extendedBytesFromIndex]: entry(8, { ...extended, bytesFromIndex: bits(4, 3, 28) }),
  [DefectFormat.extendedPhysicalSector]: entry(8, { ...extended, sector: bits(4, 3, 28) }),
  [DefectFormat.longBlock]: entry(8, { lba: uint64(0) }),
  [DefectFormat.bytesFromIndex]: entry(8, { ...track, bytesFromIndex: uint(4, 4) }),
  [DefectFormat.physicalSector]: entry(8, { ...track, sector: uint(4, 4) }),
};

function listDecoder(length: Field<number>): (reply: Uint8Array) => DefectList {
  const header = layoutDecoder({
    primary: bit(1, 4),
    grown: bit(1, 3),
    format: bits(1, 2, 3),
    length,
  });
  return (reply) => {
    const { length: bytes, ...flags } = header(reply);
    const kind = entries[flags.format ?? -1];
    if (bytes === undefined) return { ...flags, defects: [] };
    if (!kind)
      return { ...flags, ...(bytes === 0 ? { count: 0 } : { uncountedBytes: bytes }), defects: [] };
    const defects = records(upToLength(reply, length), fieldEnd(length), kind.size)
      .map(kind.decode)
      .map(({ lba, ...place }) => (lba === undefined ? place : { lba: BigInt(lba) }) as Defect);
    return { ...flags, count: Math.floor(bytes / kind.size), defects };
  };
}

export const decodeDefects10 = listDecoder(uint(2, 2));
export const decodeDefects12 = listDecoder(uint(4, 4));
