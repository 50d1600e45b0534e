import { blockTypes } from '../../protocol/device-type.js';
import { reads, writes } from '../copy/grant.js';
import { grant } from '../grants/declare.js';
import { rewritableTypes } from './prepare.js';

export const exerciseGrants = {
  exercise: grant({ devices: { types: blockTypes }, commands: reads }),
  // Apart, so that the right to test a drive's reads is not the right to wipe it.
  'exercise-write': grant({
    devices: { types: rewritableTypes },
    verb: ['exercise', '--write'],
    commands: [...reads, ...writes],
  }),
};
