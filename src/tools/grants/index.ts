import { audioGrants } from '../audio/grant.js';
import { ripGrants } from '../audio/rip-grant.js';
import { benchGrants } from '../bench/grant.js';
import { changerGrants } from '../changer/grant.js';
import { checkGrants } from '../check/grant.js';
import { copyGrants } from '../copy/grant.js';
import { enclosureGrants } from '../enclosure/grant.js';
import { exerciseGrants } from '../exercise/grant.js';
import { formatGrants } from '../format/grant.js';
import { geometryGrants } from '../geometry/grant.js';
import { healthGrants } from '../health/grant.js';
import { queryGrants } from '../inquiry/grant.js';
import { logGrants } from '../logs/grant.js';
import { lunGrants } from '../luns/grant.js';
import { modeGrants } from '../modes/grant.js';
import { opcodeGrants } from '../opcodes/grant.js';
import { pathGrants } from '../paths/grant.js';
import { reportGrants } from '../report/grant.js';
import { reservationGrants } from '../reservation/grant.js';
import { selfTestGrants } from '../self-test/grant.js';
import { snapshotGrants } from '../snapshot/grant.js';
import { surfaceGrants } from '../surface/grant.js';
import { syncGrants } from '../sync/grant.js';
import { tapeGrants } from '../tape/grant.js';
import { trayGrants } from '../tray/grant.js';
import { vpdGrants } from '../vpd/grant.js';
import { zoneGrants } from '../zones/grant.js';
import type { Grant } from './declare.js';

/** What `scsi install` can grant, by name. */
export const grants: ReadonlyMap<string, Grant> = new Map(
  Object.entries({
    ...queryGrants,
    ...opcodeGrants,
    ...lunGrants,
    ...pathGrants,
    ...reservationGrants,
    ...syncGrants,
    ...modeGrants,
    ...trayGrants,
    ...audioGrants,
    ...ripGrants,
    ...healthGrants,
    ...reportGrants,
    ...selfTestGrants,
    ...checkGrants,
    ...formatGrants,
    ...geometryGrants,
    ...snapshotGrants,
    ...changerGrants,
    ...tapeGrants,
    ...enclosureGrants,
    ...copyGrants,
    ...benchGrants,
    ...exerciseGrants,
    ...logGrants,
    ...vpdGrants,
    ...zoneGrants,
    ...surfaceGrants,
  }),
);
