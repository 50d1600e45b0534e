import { blockTypes } from '../../protocol/device-type.js';
import { rewritableTypes } from '../exercise/prepare.js';
import { reads, writes } from './copy.js';
import { grant } from './declare.js';

const reading = grant({ devices: { types: blockTypes }, commands: reads });

export const exerciseGrants = {
  bench: reading,
  exercise: reading,
  // Apart, so that the right to test a drive's reads is not the right to wipe it.
  'exercise-write': grant({
    devices: { types: rewritableTypes },
    verb: ['exercise', '--write'],
    commands: [...reads, ...writes],
  }),
};
