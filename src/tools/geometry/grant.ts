import { modeSense6, modeSense10 } from '../../protocol/commands/primary.js';
import { formatTypes } from '../format/index.js';
import { allow, any, grant } from '../grants/declare.js';

const geometryPages = { page: [0x03, 0x04, 0x05], subpage: 0, pageControl: any } as const;

export const geometryGrants = {
  geometry: grant({
    devices: { types: [...formatTypes, 'worm'] },
    commands: [allow(modeSense6, geometryPages), allow(modeSense10, geometryPages)],
  }),
};
