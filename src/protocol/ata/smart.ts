// The replies to SMART READ DATA and SMART READ THRESHOLDS.
import { attributeName } from './attribute-names.js';
import { hasValidChecksum, littleAt, requireSector, slots } from './sector.js';

export interface SmartAttribute {
  id: number;
  name: string;
  /** The maker's score: lower is worse. */
  value: number;
  worst: number;
  /** Absent if the disk gives none. Zero is never reached. */
  threshold?: number | undefined;
  /** Reaching the threshold predicts failure, rather than old age. */
  preFailure: boolean;
  /** All 48 bits. Their meaning differs by maker. */
  raw: number;
  /** The separate counts, where `raw` packs several; the lowest word comes first. */
  counts?: number[] | undefined;
}

export interface SmartData {
  attributes: SmartAttribute[];
  /** The status byte of the running or last self-test. */
  selfTestStatus: number;
  hasSelfTests: boolean;
  hasErrorLog: boolean;
  /** False if a checksum is wrong. */
  intact: boolean;
}

const COMMAND_TIMEOUTS = 188;
const INVALID_THRESHOLD = 0xfe;

const entries = (bytes: Uint8Array): Uint8Array[] => slots(bytes, 2, 12, 30).filter(([id]) => id);

export function decodeSmartData(
  data: Uint8Array,
  thresholds?: Uint8Array,
  solidState = false,
): SmartData {
  requireSector(data, 'the SMART data');
  if (thresholds) requireSector(thresholds, 'the table of thresholds');
  // The two tables need not be in the same order.
  const limits = new Map(entries(thresholds ?? new Uint8Array()).map(([id, limit]) => [id, limit]));
  return {
    attributes: entries(data).map((entry) => {
      const [id = 0, flags = 0, , value = 0, worst = 0] = entry;
      const threshold = limits.get(id);
      return {
        id,
        name: attributeName(id, solidState),
        value,
        worst,
        threshold: threshold === INVALID_THRESHOLD ? undefined : threshold,
        preFailure: (flags & 1) !== 0,
        raw: littleAt(entry, 5, 6),
        ...(id === COMMAND_TIMEOUTS && { counts: [5, 7, 9].map((at) => littleAt(entry, at, 2)) }),
      };
    }),
    selfTestStatus: littleAt(data, 363, 1),
    hasSelfTests: (littleAt(data, 367, 1) & 0x10) !== 0,
    hasErrorLog: (littleAt(data, 370, 1) & 1) !== 0,
    intact: hasValidChecksum(data) && (!thresholds || hasValidChecksum(thresholds)),
  };
}
