import { synchronizeCache10 } from '../../protocol/commands/block.js';
import { allow, any, grant } from '../grants/declare.js';

export const syncGrants = {
  sync: grant({ commands: [allow(synchronizeCache10, { immediate: any, lba: 0, blocks: 0 })] }),
};
