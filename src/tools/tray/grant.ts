import {
  ataIdleImmediate12,
  ataIdleImmediate16,
  ataStandbyImmediate12,
  ataStandbyImmediate16,
} from '../../protocol/commands/ata.js';
import { startStopUnit } from '../../protocol/commands/block.js';
import { preventAllow } from '../../protocol/commands/primary.js';
import { blockTypes } from '../../protocol/device-type.js';
import { PowerCondition } from '../../protocol/power-condition.js';
import { ataPowerMode, ataProbe } from '../ata/grant-parts.js';
import { allow, any, grant } from '../grants/declare.js';
import { vendorCommands } from '../grants/vendors.js';

const devices = { types: blockTypes, removable: true };
const lockable = { types: [...blockTypes, 'tape', 'changer'], removable: true } as const;

export const trayGrants = {
  eject: grant({
    devices,
    commands: [
      allow(preventAllow, { prevent: false }),
      allow(startStopUnit, { loadEject: true }),
      ...vendorCommands('eject'),
    ],
  }),
  load: grant({ devices, commands: [allow(startStopUnit, { loadEject: true, start: true })] }),
  lock: grant({ devices: lockable, commands: [allow(preventAllow, { prevent: true })] }),
  unlock: grant({ devices: lockable, commands: [allow(preventAllow, { prevent: false })] }),
  spin: grant({
    commands: [
      allow(startStopUnit, { start: any, noFlush: any }),
      // Sleep is left out, since only a reset ends it.
      allow(startStopUnit, {
        powerCondition: Object.values(PowerCondition),
        powerModifier: { min: 0, max: 2 },
        noFlush: any,
      }),
      ...ataProbe,
      ...ataPowerMode,
      ataStandbyImmediate16,
      ataStandbyImmediate12,
      ataIdleImmediate16,
      ataIdleImmediate12,
    ],
  }),
};
