import type { Device } from '../../driver/device.js';
import { UsageError } from '../../protocol/errors.js';
import { driveNames } from '../ata/names.js';
import { slotFinder } from '../enclosure/place.js';
import type { SlotPlace } from '../enclosure/slot-label.js';
import type { Verdict } from '../health/checks.js';
import { health } from '../health/index.js';
import { type EachDeviceOptions, forEachDevice } from '../many/index.js';
import { failedErasures, type Subject, verdictOn } from './findings.js';
import { matchRecords } from './match.js';
import { page } from './page.js';
import type { SavedRecord } from './records.js';

export interface DriveReportOptions extends Omit<EachDeviceOptions, 'withoutOpening'> {
  /** Files that hold what `scsi verify --json` or `scsi erase --json` printed. */
  records?: readonly string[] | undefined;
  /** Told of records that are left out because they are of other drives. */
  onNotice?: ((text: string) => void) | undefined;
}

export interface DriveReport {
  /** The whole page. It has no script, and refers to no other file. */
  html: string;
  drives: (SlotPlace & {
    device: string;
    serial: string | undefined;
    /** The worst of the drive's health and its records. */
    verdict: Verdict;
    /** How many records of each kind are the drive's. */
    scans: number;
    erasures: number;
    /** How many of those erasures ended in an error, or did not pass their check. */
    failedErasures: number;
  })[];
}

/** One page on the named drives. It rejects if a drive cannot be asked, or a file fits none. */
export async function driveReport(
  names: readonly string[],
  { records: paths = [], onNotice, ...options }: DriveReportOptions = {},
): Promise<DriveReport> {
  if (names.length === 0) throw new UsageError('no device was named');
  const { readRecords } = await import('./records.js');
  const files = new Map<string, SavedRecord[]>();
  for (const path of new Set(paths)) files.set(path, await readRecords(path));

  const slotOf = slotFinder();
  const placed = async (device: Device): Promise<Subject> => ({
    ...(await examine(device)),
    place: await slotOf(device),
  });
  const subjects = (await forEachDevice(names, placed, options)).map((result) => {
    if (!result.ok) throw result.error;
    return result.value;
  });
  for (const [path, records] of files) {
    const leftOut = matchRecords(path, records, subjects);
    if (leftOut) onNotice?.(leftOut);
  }
  for (const records of subjects.flatMap(({ scans, erasures }) => [scans, erasures]))
    records.sort((one, other) => Date.parse(one.started) - Date.parse(other.started));
  return {
    html: page(subjects, new Date()),
    drives: subjects.map((subject) => ({
      device: subject.device,
      serial: subject.serial,
      ...subject.place,
      verdict: verdictOn(subject),
      scans: subject.scans.length,
      erasures: subject.erasures.length,
      failedErasures: failedErasures(subject),
    })),
  };
}

/** @internal */
export async function examine(device: Device): Promise<Subject> {
  const found = await health(device);
  const { vendor, product, revision = '' } = device.inquiry;
  return {
    device: device.name,
    model: found.ata?.model ?? [vendor, product].filter(Boolean).join(' '),
    revision: found.ata?.firmware ?? revision,
    serial: (await driveNames(device)).serial,
    capacity: device.capacity,
    health: found,
    scans: [],
    erasures: [],
  };
}
