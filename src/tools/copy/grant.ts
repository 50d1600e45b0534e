import {
  read10,
  read16,
  synchronizeCache10,
  write10,
  write16,
} from '../../protocol/commands/block.js';
import { synchronizeCache16 } from '../../protocol/commands/cache.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { blockTypes } from '../../protocol/device-type.js';
import { allow, any, grant } from '../grants/declare.js';
import { zoneReport } from '../zones/grant.js';

const anywhere = { lba: any, blocks: any } as const;
export const reads = [allow(read10, anywhere), allow(read16, anywhere)];
export const writes = [
  allow(write10, anywhere),
  allow(write16, anywhere),
  synchronizeCache10,
  synchronizeCache16,
];

export const copyGrants = {
  // The serial number and the WWN tell `--resume` which unit a copy is of.
  read: grant({
    devices: { types: blockTypes },
    commands: [...reads, allow(inquiryVpd, { page: [0x80, 0x83] })],
  }),
  // It reads to verify, and to complete a partial last block.
  write: grant({
    devices: { types: blockTypes },
    commands: [...reads, ...writes, zoneReport],
  }),
};
