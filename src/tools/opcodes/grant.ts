import { reportOneOpcode, reportOpcodes } from '../../protocol/commands/opcodes.js';
import { allow, any, grant } from '../grants/declare.js';
import { MAX_COMMAND_LIST } from './index.js';

export const opcodeGrants = {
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
};
