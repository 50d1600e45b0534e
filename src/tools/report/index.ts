import type { Device } from '../../driver/device.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { driveNames } from '../ata/names.js';
import { slotFinder } from '../enclosure/place.js';
import type { SlotPlace } from '../enclosure/slot-label.js';
import type { Verdict } from '../health/checks.js';
import { health } from '../health/index.js';
import { type EachDeviceOptions, forEachDevice } from '../many/index.js';
import { type Subject, verdictOn } from './findings.js';
import { page } from './page.js';
import type { SavedRecord } from './records.js';

export interface DriveReportOptions extends Omit<EachDeviceOptions, 'withoutOpening'> {
  /** Files that hold what `scsi verify --json` or `scsi erase --json` printed. */
  records?: readonly string[] | undefined;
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
  })[];
}

/** One page on the named drives. It rejects if a drive cannot be asked, or a record fits none. */
export async function driveReport(
  names: readonly string[],
  { records: paths = [], ...options }: DriveReportOptions = {},
): Promise<DriveReport> {
  if (names.length === 0) throw new UsageError('no device was named');
  const { readRecords } = await import('./records.js');
  const records: SavedRecord[] = [];
  for (const path of new Set(paths)) records.push(...(await readRecords(path)));
  records.sort((one, other) => Date.parse(one.started) - Date.parse(other.started));

  const slotOf = slotFinder();
  const placed = async (device: Device): Promise<Subject> => ({
    ...(await examine(device)),
    place: await slotOf(device),
  });
  const subjects = (await forEachDevice(names, placed, options)).map((result) => {
    if (!result.ok) throw result.error;
    return result.value;
  });
  for (const record of records) {
    const owner = ownerOf(record, subjects);
    if (record.kind === 'scan') owner.scans.push(record);
    else owner.erasures.push(record);
  }
  return {
    html: page(subjects, new Date()),
    drives: subjects.map((subject) => ({
      device: subject.device,
      serial: subject.serial,
      ...subject.place,
      verdict: verdictOn(subject),
      scans: subject.scans.length,
      erasures: subject.erasures.length,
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

function ownerOf({ path, serial }: SavedRecord, subjects: readonly Subject[]): Subject {
  const refuse = (fault: string, advice: string): ScsiError =>
    new ScsiError('EINVAL', `${path} ${fault}`, { hint: `No page was made. ${advice}` });
  if (!serial?.trim())
    throw refuse('has no serial number, so it cannot be matched to a drive', 'Leave it out.');
  const [owner, rival] = subjects.filter((subject) => subject.serial === serial);
  if (!owner) {
    const known = subjects.map((each) => `${each.device} has ${each.serial ?? 'none'}`).join(', ');
    throw refuse(
      `is for serial number ${serial}, but ${known}`,
      'Name its drive, or leave it out.',
    );
  }
  if (rival) {
    const both = `${owner.device} and ${rival.device}`;
    throw refuse(`is for serial number ${serial}, which ${both} share`, 'Name only its own.');
  }
  return owner;
}
