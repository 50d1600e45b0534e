import type { Device } from '../../driver/device.js';
import { reportLuns } from '../../protocol/commands/primary.js';
import { MalformedError } from '../../protocol/errors.js';
import type { Lun } from '../../protocol/replies/luns.js';

export const lunSelections = ['ordinary', 'well-known', 'all'] as const;

export interface LunOptions {
  /** Defaults to `ordinary`. */
  select?: (typeof lunSelections)[number] | undefined;
}

/** Room for 131,071 LUNs. */
export const MAX_LUN_LIST = 2 ** 20;
const FIRST_ASKED = reportLuns.declaration.fields.allocationLength.default;

/** The logical units of the target that this unit belongs to. */
export async function listLuns(device: Device, options: LunOptions = {}): Promise<Lun[]> {
  const selectReport = lunSelections.indexOf(options.select ?? 'ordinary');
  let list = await device.send(reportLuns({ selectReport }));
  const size = 8 + 8 * (list.count ?? 0);
  if (size > FIRST_ASKED) {
    const allocationLength = Math.min(size, MAX_LUN_LIST, device.maxTransfer);
    list = await device.send(reportLuns({ selectReport, allocationLength }));
  }
  const { count, luns } = list;
  if (count === undefined || luns.length < count) {
    const extent = count === undefined ? '' : `: ${luns.length} of ${count} came`;
    throw new MalformedError(`the list of LUNs from ${device.name} is cut short${extent}`);
  }
  return luns;
}
