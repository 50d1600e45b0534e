import { reportLuns } from '../../protocol/commands/primary.js';
import { allow, grant } from '../grants/declare.js';
import { MAX_LUN_LIST } from './index.js';

export const lunGrants = {
  luns: grant({
    commands: [
      allow(reportLuns, {
        selectReport: { min: 0, max: 2 },
        allocationLength: { min: 0, max: MAX_LUN_LIST },
      }),
    ],
  }),
};
