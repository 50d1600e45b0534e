import { formatUnit, read10, write10 } from '../../protocol/commands/block.js';
import { reportOneOpcode } from '../../protocol/commands/opcodes.js';
import { inquiry, modeSense6, requestSense } from '../../protocol/commands/primary.js';
import { ALL_PAGES } from '../../protocol/pages/page.js';
import { allow, any, grant } from '../grants/declare.js';
import { BOOT_SENSE_LENGTH } from './boot-commands.js';
import { DRIVER_SENSE_LENGTH } from './driver-commands.js';

export const checkGrants = {
  check: grant({
    commands: [
      allow(inquiry, { allocationLength: 2 }),
      allow(requestSense, { allocationLength: [BOOT_SENSE_LENGTH, DRIVER_SENSE_LENGTH] }),
      allow(modeSense6, { page: ALL_PAGES, subpage: 0 }),
      allow(read10, { lba: any, blocks: 1 }),
      allow(reportOneOpcode, {
        timeouts: any,
        requestedOpcode: [write10.declaration.opcode, formatUnit.declaration.opcode],
        requestedServiceAction: 0,
      }),
    ],
  }),
};
