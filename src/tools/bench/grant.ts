import { blockTypes } from '../../protocol/device-type.js';
import { reads } from '../copy/grant.js';
import { grant } from '../grants/declare.js';

export const benchGrants = {
  bench: grant({ devices: { types: blockTypes }, commands: reads }),
};
