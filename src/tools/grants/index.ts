import { audioGrants } from '../audio/grant.js';
import { ripGrants } from '../audio/rip-grant.js';
import { changerGrants } from '../changer/grant.js';
import { checkGrants } from '../check/grant.js';
import { copyGrants } from '../copy/grant.js';
import { exerciseGrants } from '../exercise/grant.js';
import { formatGrants } from '../format/grant.js';
import { healthGrants } from '../health/grant.js';
import { queryGrants } from '../inquiry/grant.js';
import { logGrants } from '../logs/grant.js';
import { modeGrants } from '../modes/grant.js';
import { inventoryGrants } from '../opcodes/grant.js';
import { snapshotGrants } from '../snapshot/grant.js';
import { trayGrants } from '../tray/grant.js';
import { vpdGrants } from '../vpd/grant.js';
import type { Grant } from './declare.js';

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
