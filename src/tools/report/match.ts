// Gives each saved record to its drive. Only serial numbers count: a device's name may pass to another disk.
import { ScsiError } from '../../protocol/errors.js';
import { counted } from '../shared/counted.js';
import type { Subject } from './findings.js';
import type { SavedRecord } from './records.js';

/** Adds one file's records to their subjects. Returns a notice if some were of other drives. */
export function matchRecords(
  path: string,
  records: readonly SavedRecord[],
  subjects: readonly Subject[],
): string | undefined {
  const refuse = (fault: string, advice: string): ScsiError =>
    new ScsiError('EINVAL', `${path} ${fault}`, { hint: `No page was made. ${advice}` });
  const owners = new Set<Subject>();
  const others: SavedRecord[] = [];
  for (const record of records) {
    const { serial } = record;
    const [owner, rival] = subjects.filter((each) => hasSerial(record) && each.serial === serial);
    if (owner && rival) {
      const both = `${owner.device} and ${rival.device}`;
      throw refuse(`is for serial number ${serial}, which ${both} share`, 'Name only its own.');
    }
    if (!owner || record.kind === 'failure') {
      others.push(record);
      continue;
    }
    if (record.kind === 'scan') owner.scans.push(record);
    else owner.erasures.push(record);
    owners.add(owner);
  }

  // A run has one entry for each drive, so a nameless one is not that of a drive that has its own.
  const nameless = others.find((record) => !hasSerial(record));
  const without = subjects.filter((each) => !owners.has(each)).map(({ device }) => device);
  if (nameless && without.length > 0) {
    const what =
      'error' in nameless
        ? `a failure${nameless.device ? ` of ${nameless.device}` : ''} (${nameless.error.message})`
        : 'a record';
    const orWithout = owners.size > 0 ? `, or report without ${without.join(', ')}` : '';
    throw refuse(
      `holds ${what} that has no serial number, so it cannot be matched to a drive`,
      `It may be that of ${without.join(' or ')}. Leave the file out${orWithout}.`,
    );
  }
  const serials = others
    .map((record) => (hasSerial(record) ? record.serial : 'unknown'))
    .join(', ');
  const numbers = `serial number${others.length === 1 ? '' : 's'} ${serials}`;
  if (owners.size === 0) {
    const known = subjects.map((each) => `${each.device} has ${each.serial ?? 'none'}`).join(', ');
    throw refuse(`is for ${numbers}, but ${known}`, 'Name its drive, or leave it out.');
  }
  if (others.length === 0) return undefined;
  return `${path}: left out ${counted(others.length, 'record')} of no named drive (${numbers})`;
}

function hasSerial({ serial }: SavedRecord): boolean {
  return Boolean(serial?.trim());
}
