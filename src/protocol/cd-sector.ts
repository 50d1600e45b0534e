/** A whole sector, which is also 1/75 s of audio. */
export const SECTOR_BYTES = 2352;
export const SAMPLE_RATE = 44_100;

/** READ CD's expected sector type. */
export const SectorType = { any: 0, audio: 1, mode1: 2, mode2: 3, form1: 4, form2: 5 } as const;

/** What READ CD sends of each sector. */
export interface SectorSelection {
  sync: boolean;
  subheader: boolean;
  header: boolean;
  userData: boolean;
  errorCorrection: boolean;
  c2: number;
  subChannel: number;
}

export interface SectorPart {
  start: number;
  end: number;
}

const partNames = ['sync', 'header', 'subheader', 'userData', 'errorCorrection'] as const;
const partBytes: Record<number, readonly number[]> = {
  [SectorType.audio]: [0, 0, 0, 2352, 0],
  [SectorType.mode1]: [12, 4, 0, 2048, 288],
  [SectorType.mode2]: [12, 4, 0, 2336, 0],
  [SectorType.form1]: [12, 4, 8, 2048, 280],
  [SectorType.form2]: [12, 4, 8, 2324, 4],
};

/** By the value of the field. A value with no entry is reserved. */
export const C2_BYTES: Readonly<Record<number, number>> = { 0: 0, 1: 294, 2: 296 };
export const SUB_CHANNEL_BYTES: Readonly<Record<number, number>> = { 0: 0, 1: 96, 2: 16, 4: 96 };

/** Where the chosen parts lie in a raw sector. Audio has one part, which any choice selects. */
export function selectedParts(type: number, selection: SectorSelection): SectorPart[] {
  const whole = type === SectorType.audio && partNames.some((name) => selection[name]);
  let end = 0;
  return partNames.flatMap((name, index) => {
    const start = end;
    end += partBytes[type]?.[index] ?? 0;
    return end > start && (whole || selection[name]) ? [{ start, end }] : [];
  });
}

/** The most that READ CD sends for one sector. */
export function bytesPerSector(fields: SectorSelection & { sectorType: number }): number {
  const types = fields.sectorType ? [fields.sectorType] : Object.values(SectorType);
  const sizes = types.map((type) =>
    selectedParts(type, fields).reduce((sum, { start, end }) => sum + end - start, 0),
  );
  return (
    Math.max(...sizes) + (C2_BYTES[fields.c2] ?? 0) + (SUB_CHANNEL_BYTES[fields.subChannel] ?? 0)
  );
}
