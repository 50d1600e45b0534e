import { audioGrants } from './audio.js';
import { changerGrants } from './changer.js';
import { checkGrants } from './check.js';
import { copyGrants } from './copy.js';
import type { Grant } from './declare.js';
import { exerciseGrants } from './exercise.js';
import { formatGrants } from './format.js';
import { healthGrants } from './health.js';
import { inventoryGrants } from './inventory.js';
import { logGrants } from './logs.js';
import { modeGrants } from './modes.js';
import { queryGrants } from './queries.js';
import { ripGrants } from './rip.js';
import { snapshotGrants } from './snapshot.js';
import { trayGrants } from './tray.js';
import { vpdGrants } from './vpd.js';

/** What `scsi install` can grant, by name. */
export const grants: ReadonlyMap<string, Grant> = new Map(
  Object.entries({
    ...queryGrants,
    ...inventoryGrants,
    ...modeGrants,
    ...trayGrants,
    ...audioGrants,
    ...ripGrants,
    ...healthGrants,
    ...checkGrants,
    ...formatGrants,
    ...snapshotGrants,
    ...changerGrants,
    ...copyGrants,
    ...exerciseGrants,
    ...logGrants,
    ...vpdGrants,
  }),
);
