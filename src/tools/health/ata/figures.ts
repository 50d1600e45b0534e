// The few figures whose meaning is sure. The standard's statistics come before raw attributes.
import type { SmartAttribute } from '../../../protocol/ata/smart.js';
import type { DeviceStatistics } from '../../../protocol/ata/statistics.js';

export interface DiskTraits {
  model: string;
  sectors: number;
  solidState: boolean;
}

/** Almost 14 years. More than this is far likelier to be minutes or seconds. */
const MOST_HOURS = 120_000;
/** Some makers keep a rate in attribute 199, which runs into the millions on a sound link. */
const MOST_CRC_ERRORS = 1_000_000;
/** Makers of whose disks many count attribute 9 in minutes or seconds. */
const OTHER_TIME_UNITS = /^(maxtor|fujitsu) /i;
/** Attributes whose score falls from 100 to 1 as flash wears out. */
const WEAR_SCORES = [177, 233];

export function figuresOf(
  { model, sectors, solidState }: DiskTraits,
  attributes: readonly SmartAttribute[],
  statistics: DeviceStatistics = {},
): { [Name in keyof DeviceStatistics]: number | undefined } & {
  offlineUncorrectable: number | undefined;
} {
  const find = (id: number): SmartAttribute | undefined => attributes.find((a) => a.id === id);
  /** The low `bits` of a raw value, unless they are too large to be a count. */
  const count = (id: number, bits: number, most: number): number | undefined => {
    const raw = find(id)?.raw;
    return raw !== undefined && raw % 2 ** bits <= most ? raw % 2 ** bits : undefined;
  };
  /** Where two sources count the same fault, a zero in one must not hide the other. */
  const larger = (...counts: (number | undefined)[]): number | undefined => {
    const known = counts.filter((each) => each !== undefined);
    return known.length > 0 ? Math.max(...known) : undefined;
  };
  const score = WEAR_SCORES.map((id) => find(id)?.value ?? 0).find((v) => v >= 1 && v <= 100);
  return {
    ...statistics,
    // Makers keep other data in the top two bytes of attributes 5 and 9.
    reallocatedSectors: larger(
      statistics.reallocatedSectors,
      count(5, 32, sectors) ?? count(5, 16, sectors),
    ),
    pendingSectors: larger(statistics.pendingSectors, count(197, 48, sectors)),
    offlineUncorrectable: count(198, 48, sectors),
    uncorrectableErrors: larger(statistics.uncorrectableErrors, count(187, 48, sectors)),
    crcErrors: larger(statistics.crcErrors, count(199, 48, MOST_CRC_ERRORS)),
    powerOnHours:
      statistics.powerOnHours ??
      (OTHER_TIME_UNITS.test(model) ? undefined : count(9, 32, MOST_HOURS)),
    temperatureCelsius: statistics.temperatureCelsius ?? celsius(find(194)) ?? celsius(find(190)),
    percentUsed: statistics.percentUsed ?? (solidState && score ? 100 - score : undefined),
  };
}

/** The low byte. The next is zero or a recorded extreme; otherwise the unit is not degrees. */
function celsius(attribute: SmartAttribute | undefined): number | undefined {
  const raw = attribute?.raw ?? 0;
  const [now = 0, one = 0, other = 0] = [0, 1, 2].map((at) => Math.floor(raw / 256 ** at) % 256);
  const between = other > 0 && now >= Math.min(one, other) && now <= Math.max(one, other);
  return now > 0 && now < 128 && (one === 0 || between) ? now : undefined;
}
