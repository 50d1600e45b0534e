import { reportTargetPortGroups } from '../../protocol/commands/port-groups.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { allow, grant } from '../grants/declare.js';
import { IDENTIFICATION, MAX_REPORT_BYTES } from './index.js';

// Only to look: a change of state can cut off every host.
export const pathGrants = {
  paths: grant({
    commands: [
      allow(reportTargetPortGroups, { allocationLength: { min: 0, max: MAX_REPORT_BYTES } }),
      allow(inquiryVpd, IDENTIFICATION),
    ],
  }),
};
