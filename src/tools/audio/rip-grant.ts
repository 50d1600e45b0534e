import { SectorType } from '../../protocol/cd-sector.js';
import { readCd, readSubChannel, readToc } from '../../protocol/commands/cdrom.js';
import { allow, any, grant } from '../grants/declare.js';
import { SECTORS_PER_READ } from './sectors.js';

const blocks = { min: 1, max: SECTORS_PER_READ };

/** Audio sectors alone: the drive refuses these reads on a data track. */
export const digitalAudio = [
  allow(readCd, { lba: any, blocks, sectorType: SectorType.audio }),
  allow(readToc, { format: 1, allocationLength: 12 }),
];

export const ripGrants = {
  rip: grant({
    devices: { types: ['cdrom'] },
    brings: ['toc'],
    commands: [
      ...digitalAudio,
      allow(readCd, { lba: any, blocks }),
      allow(readCd, { lba: any, blocks: 1, subChannel: 2 }),
      allow(readSubChannel, { format: 2 }),
      allow(readSubChannel, { format: 3, track: any }),
    ],
  }),
};
