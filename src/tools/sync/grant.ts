import { synchronizeCache10 } from '../../protocol/commands/block.js';
import { synchronizeCache16 } from '../../protocol/commands/cache.js';
import { allow, any, grant } from '../grants/declare.js';

const wholeCache = { immediate: any, lba: 0, blocks: 0 } as const;

export const syncGrants = {
  sync: grant({
    commands: [allow(synchronizeCache10, wholeCache), allow(synchronizeCache16, wholeCache)],
  }),
};
