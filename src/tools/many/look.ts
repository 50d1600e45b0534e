// The checks that every unit must pass before a destructive job starts on any.
import type { Device } from '../../driver/device.js';
import { readOnlyRefusal } from '../../linux/claim.js';
import { identify } from '../../linux/nodes.js';
import { findUnit } from '../../linux/sysfs.js';
import { inquiryVpd, modeSense6, modeSense10 } from '../../protocol/commands/primary.js';
import { CheckConditionError, ScsiError, UsageError } from '../../protocol/errors.js';
import { IDENTIFICATION_PAGE, wwnIn } from '../../protocol/replies/unit-names.js';
import { type DriveNames, driveNames } from '../ata/names.js';
import { kernelFolder, takesVpd } from '../inquiry/serial.js';
import { ifAvailable } from '../shared/tolerate.js';

export interface NamedUnit {
  device: Device;
  names: DriveNames;
  /** Two handles that share any of these lead to one unit. */
  marks: string[];
}

export async function nameUnit(device: Device): Promise<NamedUnit> {
  const names = await driveNames(device);
  const { serial } = names;
  // A serial number alone will not do: a drive's LUNs may share one.
  const wwn =
    serial &&
    takesVpd(device) &&
    wwnIn(await ifAnswered(device.send(inquiryVpd({ page: IDENTIFICATION_PAGE }))));
  const place = kernelFolder(device.name) ?? device.name;
  return { device, names, marks: wwn ? [place, `${wwn} ${serial}`] : [place] };
}

export function refuseTwins(units: readonly NamedUnit[]): void {
  const seen = new Map<string, string>();
  for (const { device, marks } of units) {
    for (const mark of marks) {
      if (seen.has(mark)) {
        throw new UsageError(`${seen.get(mark)} and ${device.name} are one unit`, {
          hint: 'Name each unit once.',
        });
      }
      seen.set(mark, device.name);
    }
  }
}

/** By the kernel's flag, or by the unit's own word. */
export async function refuseReadOnly(device: Device): Promise<void> {
  const { name } = device;
  const block = kernelFolder(name) && findUnit(identify(name)).block;
  const refusal = block && (await readOnlyRefusal(name, block));
  if (refusal) throw refusal;
  // All pages in 192 bytes is the request that USB bridges are known to survive.
  const allPages = { page: 0x3f, allocationLength: 192 };
  const modes =
    (await ifAnswered(device.send(modeSense10(allPages)))) ??
    (await ifAnswered(device.send(modeSense6(allPages))));
  if (!modes?.writeProtected) return;
  throw new ScsiError('EROFS', `${name} is write-protected`, {
    hint: 'Take its protection off, or leave it out.',
  });
}

/** A drive with an unformatted medium may fail any query, and is still fit to be changed. */
export function ifAnswered<Reply>(sent: Promise<Reply>): Promise<Reply | undefined> {
  return ifAvailable(sent).catch((error: unknown) =>
    error instanceof CheckConditionError ? undefined : Promise.reject(error),
  );
}
