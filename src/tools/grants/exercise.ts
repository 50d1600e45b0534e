import {
  read10,
  read16,
  synchronizeCache10,
  write10,
  write16,
} from '../../protocol/commands/block.js';
import { blockTypes } from '../../protocol/device-type.js';
import { rewritableTypes } from '../exercise/prepare.js';
import { allow, any, grant } from './declare.js';

const anywhere = { lba: any, blocks: any } as const;
const reads = [allow(read10, anywhere), allow(read16, anywhere)];
const reading = grant({ devices: { types: blockTypes }, commands: reads });

export const exerciseGrants = {
  bench: reading,
  exercise: reading,
  // Apart, so that the right to test a drive's reads is not the right to wipe it.
  'exercise-write': grant({
    devices: { types: rewritableTypes },
    verb: ['exercise', '--write'],
    commands: [...reads, allow(write10, anywhere), allow(write16, anywhere), synchronizeCache10],
  }),
};
