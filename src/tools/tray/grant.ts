import { startStopUnit } from '../../protocol/commands/block.js';
import { hitachiEject } from '../../protocol/commands/hitachi.js';
import { preventAllow } from '../../protocol/commands/primary.js';
import { blockTypes } from '../../protocol/device-type.js';
import { allow, any, grant } from '../grants/declare.js';
import { on1988Drives } from '../grants/hitachi.js';

const devices = { types: blockTypes, removable: true };
const lockable = { types: [...blockTypes, 'tape', 'changer'], removable: true } as const;

export const trayGrants = {
  eject: grant({
    devices,
    commands: [
      allow(preventAllow, { prevent: false }),
      allow(startStopUnit, { loadEject: true }),
      allow(hitachiEject, {}, on1988Drives),
    ],
  }),
  load: grant({ devices, commands: [allow(startStopUnit, { loadEject: true, start: true })] }),
  lock: grant({ devices: lockable, commands: [allow(preventAllow, { prevent: true })] }),
  unlock: grant({ devices: lockable, commands: [allow(preventAllow, { prevent: false })] }),
  spin: grant({ commands: [allow(startStopUnit, { start: any })] }),
};
