import { readCapacity16, reassignBlocks } from '../../protocol/commands/block.js';
import { readDefectData10, readDefectData12 } from '../../protocol/commands/diagnostics.js';
import { inquiryVpd, modeSense6, modeSense10 } from '../../protocol/commands/primary.js';
import { unmap } from '../../protocol/commands/provisioning.js';
import { verify10, verify16 } from '../../protocol/commands/verify.js';
import { blockTypes } from '../../protocol/device-type.js';
import { ataProbe } from '../ata/grant-parts.js';
import { reads } from '../copy/grant.js';
import { allow, any, grant } from '../grants/declare.js';

const mediumOnly = { lba: any, blocks: any, byteCheck: 0 } as const;
const anyList = { grown: any, primary: any, format: any, allocationLength: any } as const;
const defectLists = [
  allow(readDefectData10, anyList),
  allow(readDefectData12, { ...anyList, firstIndex: any }),
];
/** The unit's names and write protection before a change, and the blocks after it. */
const checks = [
  allow(inquiryVpd, { page: [0x80, 0x83] }),
  ...[modeSense6, modeSense10].map((each) => allow(each, { page: 0x3f, allocationLength: 192 })),
  ...reads,
];

export const surfaceGrants = {
  // It shows nothing of the data. `--read` needs the grant of `read` too.
  verify: grant({
    devices: { types: blockTypes },
    commands: [
      allow(inquiryVpd, { page: 0x80 }),
      ...ataProbe,
      allow(verify10, mediumOnly),
      allow(verify16, mediumOnly),
    ],
  }),
  defects: grant({
    devices: { types: readDefectData12.declaration.deviceTypes },
    commands: defectLists,
  }),
  reassign: grant({
    devices: { types: reassignBlocks.declaration.deviceTypes },
    commands: [...checks, ...defectLists, allow(reassignBlocks, { longLba: any })],
  }),
  unmap: grant({
    devices: { types: unmap.declaration.deviceTypes },
    commands: [
      ...checks,
      readCapacity16,
      allow(inquiryVpd, { page: 0xb0, allocationLength: 64 }),
      allow(unmap, { parameterListLength: any }),
    ],
  }),
};
