import { logSense } from '../../protocol/commands/logs.js';
import { allow, any, grant } from '../grants/declare.js';

export const logGrants = {
  logs: grant({ commands: [allow(logSense, { page: any, subpage: any, allocationLength: any })] }),
};
