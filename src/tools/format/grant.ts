import { formatUnit } from '../../protocol/commands/block.js';
import {
  inquiryVpd,
  modeSense6,
  modeSense10,
  requestSense,
} from '../../protocol/commands/primary.js';
import { allow, any, grant } from '../grants/declare.js';
import { descriptorForms } from './descriptor.js';
import { formatTypes } from './index.js';
import { formatHeader } from './plan.js';

export const formatGrants = {
  format: grant({
    devices: { types: formatTypes },
    commands: [
      requestSense,
      allow(inquiryVpd, { page: [0x80, 0x83] }),
      ...[modeSense6, modeSense10].map((command) =>
        allow(command, { page: 0x3f, allocationLength: 192 }),
      ),
      ...[formatHeader(0, true), formatHeader(3, true), formatHeader(3, false)].map((bytes) =>
        allow(
          formatUnit,
          { protection: any, interleave: any, formatData: true },
          { data: { bytes } },
        ),
      ),
      allow(formatUnit, { protection: any, interleave: any, formatData: false }),
      ...descriptorForms.map(({ command, blank, fields }) =>
        allow(
          command,
          { savePages: any, parameterListLength: blank.length },
          { data: { bytes: blank, free: Object.values(fields) } },
        ),
      ),
    ],
  }),
};
