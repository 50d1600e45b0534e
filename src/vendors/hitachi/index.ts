import type { Vendor } from '../vendor.js';
import * as commands from './commands.js';
import { deck } from './deck.js';

const contents = commands.hitachiDiscInformation;
const status = commands.hitachiAudioStatus;
const playMsf = { declaration: commands.hitachiPlayMsf.declaration, anyFields: true };
const playTracks = { declaration: commands.hitachiPlayTracks.declaration, anyFields: true };

export const hitachi: Vendor = {
  driveName: '1988 drive',
  maker: 'HITACHI',
  // Later Hitachi drives speak the standard set, and use these opcodes for other things.
  products: /CDR-?(1650|1750|3650|3750)/,
  grantedProducts: ['CDR-1650S', 'CDR-1750S', 'CDR-3650', 'CDR-3750'],
  declarations: Object.values(commands).map(({ declaration }) => declaration),
  deck,
  needsStartToPlay: true,
  readToc: contents,
  eject: commands.hitachiEject,
  grants: {
    toc: [contents],
    status: [status],
    play: [playMsf, playTracks],
    pause: [commands.hitachiPause],
    resume: [status, contents, playMsf],
    eject: [commands.hitachiEject],
  },
};
