import { synchronizeCache10 } from '../../protocol/commands/block.js';
import { reportOneOpcode, reportOpcodes } from '../../protocol/commands/opcodes.js';
import { reportLuns } from '../../protocol/commands/primary.js';
import { allow, any, grant } from '../grants/declare.js';
import { MAX_LUN_LIST } from '../luns/index.js';
import { MAX_COMMAND_LIST } from './index.js';

export const inventoryGrants = {
  opcodes: grant({
    commands: [
      allow(reportOpcodes, { timeouts: any, allocationLength: { min: 0, max: MAX_COMMAND_LIST } }),
      allow(reportOneOpcode, {
        timeouts: any,
        reportingOptions: [1, 2],
        requestedOpcode: any,
        requestedServiceAction: any,
      }),
    ],
  }),
  luns: grant({
    commands: [
      allow(reportLuns, {
        selectReport: { min: 0, max: 2 },
        allocationLength: { min: 0, max: MAX_LUN_LIST },
      }),
    ],
  }),
  sync: grant({ commands: [allow(synchronizeCache10, { immediate: any, lba: 0, blocks: 0 })] }),
};
