import { formatUnit } from '../../protocol/commands/block.js';
import {
  inquiryVpd,
  modeSense6,
  modeSense10,
  requestSense,
} from '../../protocol/commands/primary.js';
import { allow, any, grant } from '../grants/declare.js';
import { descriptorForms } from './block-size.js';
import { formatTypes, IMMEDIATE_HEADER } from './index.js';

export const formatGrants = {
  format: grant({
    devices: { types: formatTypes },
    commands: [
      requestSense,
      allow(inquiryVpd, { page: [0x80, 0x83] }),
      ...[modeSense6, modeSense10].map((command) =>
        allow(command, { page: 0x3f, allocationLength: 192 }),
      ),
      allow(
        formatUnit,
        { interleave: any, formatData: true },
        { data: { bytes: IMMEDIATE_HEADER } },
      ),
      allow(formatUnit, { interleave: any, formatData: false }),
      ...descriptorForms.map(({ command, blank, fields }) =>
        allow(
          command,
          { parameterListLength: blank.length },
          { data: { bytes: blank, free: Object.values(fields) } },
        ),
      ),
    ],
  }),
};
